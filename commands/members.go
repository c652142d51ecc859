package commands

import (
	"context"
	"errors"
	"time"

	"github.com/registrar/registrar/bot"
	"github.com/registrar/registrar/internal/workflow"
)

const (
	// These two set the pause between listings of the workspace's members. A small workspace is listed often enough
	// to find a leaver within a minute, even if Slack sends no user_change event. A larger one is listed less often,
	// which keeps the bot to a fifth of the calls that Slack allows.
	shortestListingPause  = 30 * time.Second
	listingPausePerMember = 30 * time.Millisecond

	// leaversEvery is how often the stored leavers are checked. A regular check picks up those who had to wait for
	// iSpring, and those whom another replica stored before it stopped.
	leaversEvery = 5 * time.Second
	// leaversSoon is the pause before the first check, and whenever the workflow asks for another one soon.
	leaversSoon = 500 * time.Millisecond
)

// slackMember converts a member for the workflow. ours is false for bots, for people of other organisations,
// and for anyone whom Slack does not know.
func slackMember(m bot.Member) (member workflow.SlackMember, ours bool) {
	member = workflow.SlackMember{ID: m.ID, Email: m.Email, Zone: m.Zone, Deactivated: m.Deactivated, InOrganisation: m.InOrganisation, At: m.At}
	ours = m.Full || m.Guest || m.Deactivated
	return member, ours
}

// followMembers lists the workspace's members again and again until ctx ends. That keeps both the Slack client's
// cache and the stored list current.
func (h *Handlers) followMembers(ctx context.Context) {
	named := false
	for {
		if !named {
			named = h.nameWorkspace(ctx) == nil // a failure is tried again, and the Slack client logs a bad token
		}
		listed, err := h.listMembers(ctx)
		if err != nil && ctx.Err() == nil {
			h.config.Log.Warn("cannot refresh the workspace's members", "error", err)
		}
		if !sleep(ctx, pauseAfterListing(listed, err)) {
			return
		}
	}
}

// nameWorkspace tells the review which workspace it is of.
func (h *Handlers) nameWorkspace(ctx context.Context) error {
	name, err := h.config.Slack.CheckBotToken(ctx)
	if err != nil {
		return err
	}
	return h.config.Review.SetWorkspace(ctx, name)
}

// pauseAfterListing says how long to wait after a listing that found so many members, or failed with err.
func pauseAfterListing(listed int, err error) time.Duration {
	switch {
	case errors.Is(err, bot.ErrSetup):
		return membersEvery // Trying again soon cannot help.
	case err != nil:
		return max(approversEvery, bot.RetryAfter(err))
	}
	pause := time.Duration(listed) * listingPausePerMember
	return min(max(pause, shortestListingPause), membersEvery)
}

// listMembers reads all the workspace's members and stores them. If the listing fails part-way, nothing is stored.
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
	if err := h.flow.UpdateMembers(ctx, people); err != nil {
		return listed, err
	}
	return listed, h.config.Review.OnMembersListed(ctx)
}

// memberChanged stores a member's new state after Slack has announced a change, such as their deactivation.
func (h *Handlers) memberChanged(ctx context.Context, user string) {
	m, err := h.config.Slack.Member(ctx, user, memberAge)
	person, ours := slackMember(m)
	if err == nil && ours {
		err = h.flow.UpdateMember(ctx, person)
	}
	if err != nil {
		h.config.Log.Warn("cannot store a member's change; the next listing will", "user", user, "error", err)
	}
}

// followLeavers has the workflow ask to deactivate the accounts of people who have left Slack, until ctx ends.
func (h *Handlers) followLeavers(ctx context.Context) {
	pause := leaversSoon
	for sleep(ctx, pause) {
		againSoon, err := h.flow.RaiseLeavers(ctx)
		pause = leaversEvery
		switch {
		case err != nil && ctx.Err() == nil:
			h.config.Log.Warn("cannot ask about those who have left Slack; they are kept for the next try", "error", err)
		case againSoon:
			pause = leaversSoon
		}
	}
}
