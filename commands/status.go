package commands

import (
	"slices"

	"github.com/registrar/registrar/bot"
	"github.com/registrar/registrar/internal/audit"
	"github.com/registrar/registrar/internal/paging"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/modals"
)

const listed = 10

// status answers /adduser status.
func (h *Handlers) status(v *interaction, query string) error {
	if query == "" {
		list, page, err := h.flow.Open(v.ctx, h.requester(v.ctx, v.User), paging.Page{Size: listed})
		if err != nil {
			return err
		}
		return v.Reply(v.later, modals.OpenRequests(list, page.More))
	}
	by := h.reader(v.ctx, v.User)
	sought := query
	if mention := userPattern.FindStringSubmatch(query); mention != nil {
		if m, err := h.config.Slack.Member(v.ctx, mention[1], memberAge); err == nil && m.Email != "" {
			query, sought = m.Name, m.Email
		}
	}
	found, rows, err := h.flow.Search(v.ctx, by, sought, listed+1)
	switch {
	case err != nil:
		return err
	case len(found) == 0:
		// Whether someone else's request exists is not given away.
		return v.Reply(v.later, modals.Text("No request that you can see matches “"+query+"”. Try its number, or the person's name, login or userId."))
	}
	if rows[0] != 0 {
		story, events, page, err := h.flow.Story(v.ctx, found[0].ID, by, rows[0], paging.Page{Size: modals.StoryPage})
		if err != nil {
			return err
		}
		beyondOneRequest := len(story) > 1 || slices.ContainsFunc(events, func(e audit.Event) bool { return e.Request == 0 })
		if beyondOneRequest && includesAll(story, found) {
			message, _ := modals.Story(story, events, page)
			return v.Reply(v.later, message)
		}
	}
	if len(found) > 1 {
		return v.Reply(v.later, modals.Matches(found[:min(len(found), listed)], rows, len(found) > listed))
	}
	return h.history(v, by, modals.Target{ID: found[0].ID, N: rows[0]})
}

func includesAll(story, found []request.Detail) bool {
	return !slices.ContainsFunc(found, func(d request.Detail) bool {
		return !slices.ContainsFunc(story, func(told request.Detail) bool { return told.ID == d.ID })
	})
}

func (h *Handlers) showStory(v *interaction) error {
	story, events, page, err := h.flow.Story(v.ctx, v.target.ID, h.reader(v.ctx, v.User), v.target.N, paging.Page{Number: v.target.Page, Size: modals.StoryPage})
	if err != nil {
		return err
	}
	if len(story) == 0 {
		return h.showHistory(v) // the person has been forgotten since
	}
	_, view := modals.Story(story, events, page)
	return v.Show(v.later, view)
}

func (h *Handlers) showHistory(v *interaction) error {
	return h.history(v, h.reader(v.ctx, v.User), v.target)
}

func (h *Handlers) history(v *interaction, by request.Actor, t modals.Target) error {
	d, events, page, err := h.flow.History(v.ctx, t.ID, by, t.N, paging.Page{Number: t.Page, Size: modals.HistoryPage})
	if err != nil {
		return err
	}
	message, view := modals.History(d, events, t.N, page)
	if v.Kind == bot.Command {
		return v.Reply(v.later, message)
	}
	return v.Show(v.later, view)
}
