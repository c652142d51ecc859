package commands

import (
	"slices"

	"github.com/registrar/registrar/bot"
	"github.com/registrar/registrar/internal/audit"
	"github.com/registrar/registrar/internal/paging"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/modals"
)

// maxListed is the most requests that an answer to /adduser status lists.
const maxListed = 10

// status answers /adduser status. With no query it lists the person's open requests. With one, it shows the first
// of these that applies: the story of the one account that all the matches are about, a list of the matches, or
// the history of the only match.
func (h *Handlers) status(in *interaction, query string) error {
	if query == "" {
		return h.listOpenRequests(in)
	}
	by := h.auditor(in.ctx, in.User)
	shown, sought := h.resolveMention(in, query)
	// rows[i] is the row of found[i] that matched, or 0 if the request matched as a whole.
	found, rows, err := h.flow.Search(in.ctx, by, sought, maxListed+1)
	if err != nil {
		return err
	}
	if len(found) == 0 {
		// The answer is the same whether or not someone else has a request that matches.
		return in.Reply(in.longCtx, modals.Text("No request that you can see matches “"+shown+"”. Try its number, or the person's name, login or userId."))
	}
	if rows[0] != 0 {
		story, events, page, err := h.flow.Story(in.ctx, found[0].ID, by, rows[0], paging.Page{Size: modals.StoryPage})
		if err != nil {
			return err
		}
		hasNoRequest := func(e audit.Event) bool { return e.Request == 0 }
		beyondOneRequest := len(story) > 1 || slices.ContainsFunc(events, hasNoRequest)
		if beyondOneRequest && includesAll(story, found) {
			message, _ := modals.Story(story, events, page)
			return in.Reply(in.longCtx, message)
		}
	}
	if len(found) > 1 {
		more := len(found) > maxListed
		return in.Reply(in.longCtx, modals.Matches(found[:min(len(found), maxListed)], rows, more))
	}
	return h.history(in, by, modals.Target{ID: found[0].ID, N: rows[0]})
}

func (h *Handlers) listOpenRequests(in *interaction) error {
	list, page, err := h.flow.Open(in.ctx, h.requester(in.ctx, in.User), paging.Page{Size: maxListed})
	if err != nil {
		return err
	}
	return in.Reply(in.longCtx, modals.OpenRequests(list, page.More))
}

// resolveMention turns a mention into the member's name, to show, and their address, to search for.
// Any other query is returned as both.
func (h *Handlers) resolveMention(in *interaction, query string) (shown, sought string) {
	mention := userPattern.FindStringSubmatch(query)
	if mention == nil {
		return query, query
	}
	member, err := h.config.Slack.Member(in.ctx, mention[1], memberAge)
	if err != nil || member.Email == "" {
		return query, query
	}
	return member.Name, member.Email
}

// includesAll reports whether every request in found is also in story.
func includesAll(story, found []request.Detail) bool {
	inStory := map[string]bool{}
	for _, d := range story {
		inStory[d.ID] = true
	}
	for _, d := range found {
		if !inStory[d.ID] {
			return false
		}
	}
	return true
}

// showStory shows a page of an account's story, which is its events across all its requests.
func (h *Handlers) showStory(in *interaction) error {
	story, events, page, err := h.flow.Story(in.ctx, in.target.ID, h.auditor(in.ctx, in.User), in.target.N, paging.Page{Number: in.target.Page, Size: modals.StoryPage})
	if err != nil {
		return err
	}
	if len(story) == 0 {
		return h.showHistory(in) // The person's data has been erased since the button was drawn.
	}
	_, view := modals.Story(story, events, page)
	return in.Show(in.longCtx, view)
}

func (h *Handlers) showHistory(in *interaction) error {
	return h.history(in, h.auditor(in.ctx, in.User), in.target)
}

// history shows a page of one request's events: as a private reply to a slash command, and otherwise in a modal.
func (h *Handlers) history(in *interaction, by request.Actor, t modals.Target) error {
	d, events, page, err := h.flow.History(in.ctx, t.ID, by, t.N, paging.Page{Number: t.Page, Size: modals.HistoryPage})
	if err != nil {
		return err
	}
	message, view := modals.History(d, events, t.N, page)
	if in.Kind == bot.Command {
		return in.Reply(in.longCtx, message)
	}
	return in.Show(in.longCtx, view)
}

// routeStatus is the part of route for paging through rows, histories and Home.
func (h *Handlers) routeStatus(id modals.Action) handler {
	switch id {
	case modals.ShowRows:
		return h.showRows
	case modals.ShowHistory:
		return h.showHistory
	case modals.ShowStory:
		return h.showStory
	case modals.TurnHome:
		return h.openHome
	}
	return nil
}
