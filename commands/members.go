package commands

import (
	"context"
	"errors"
	"time"

	"github.com/registrar/registrar/bot"
	"github.com/registrar/registrar/internal/workflow"
)

const (
	// A small workspace is listed often enough to find a leaver within a minute, even with no user_change event.
	// A larger one is listed less often, which keeps to a fifth of the calls that Slack allows.
	shortestListing = 30 * time.Second
	perMemberListed = 30 * time.Millisecond
	// leaversEvery finds what waited for another request or for iSpring, and what a replica left behind when it stopped.
	leaversEvery = 5 * time.Second
	leaversSoon  = 500 * time.Millisecond
)

// slackMember is false for bots, people of other organisations, and anyone whom Slack does not know.
func slackMember(m bot.Member) (_ workflow.SlackMember, ours bool) {
	return workflow.SlackMember{ID: m.ID, Email: m.Email, Deactivated: m.Deactivated, InOrganisation: m.InOrganisation, At: m.At}, m.Full || m.Guest || m.Deactivated
}

// followMembers keeps the cache and the stored list of members current until ctx ends.
func (h *Handlers) followMembers(ctx context.Context) {
	for {
		listed, err := h.listMembers(ctx)
		pause := min(max(time.Duration(listed)*perMemberListed, shortestListing), membersEvery)
		if err != nil && ctx.Err() == nil {
			h.config.Log.Warn("cannot refresh the workspace's members", "error", err)
			if pause = max(approversEvery, bot.RetryAfter(err)); errors.Is(err, bot.ErrSetup) {
				pause = membersEvery
			}
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(pause):
		}
	}
}

// listMembers reads the whole workspace, and stores it only if the list came to its end.
func (h *Handlers) listMembers(ctx context.Context) (listed int, err error) {
	if err := h.config.Slack.LoadMembers(ctx); err != nil {
		return 0, err
	}
	var people []workflow.SlackMember
	members, _ := h.config.Slack.Members()
	for m := range members {
		listed++
		if person, ours := slackMember(m); ours {
			people = append(people, person)
		}
	}
	return listed, h.flow.UpdateMembers(ctx, people)
}

// memberChanged stores what Slack has announced of a person.
func (h *Handlers) memberChanged(ctx context.Context, user string) {
	m, err := h.config.Slack.Member(ctx, user, memberAge)
	if person, ours := slackMember(m); err == nil && ours {
		err = h.flow.UpdateMember(ctx, person)
	}
	if err != nil {
		h.config.Log.Warn("cannot store a member's change; the next listing will", "user", user, "error", err)
	}
}

// followLeavers raises the requests for leavers until ctx ends.
func (h *Handlers) followLeavers(ctx context.Context) {
	for pause := leaversSoon; ; {
		select {
		case <-ctx.Done():
			return
		case <-time.After(pause):
		}
		soon, err := h.flow.RaiseLeavers(ctx)
		switch pause = leaversEvery; {
		case err != nil && ctx.Err() == nil:
			h.config.Log.Warn("cannot ask about those who have left Slack; they are kept for the next try", "error", err)
		case soon:
			pause = leaversSoon
		}
	}
}
