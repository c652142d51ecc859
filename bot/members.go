package bot

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"
	"time"

	"github.com/slack-go/slack"
)

// Member is a Slack user.
type Member struct {
	ID, Handle, Name, FirstName, LastName string
	Email, Title, Phone                   string
	// Zone is an IANA name.
	Zone string
	// Full is false for bots, guests, deactivated accounts and people from other organisations.
	Full bool
	// Deactivated is set for a member or guest of this organisation whose account is switched off.
	// Slack may then withhold Email, which is the last that this process saw, if any.
	Deactivated bool
	// InOrganisation is set for a Deactivated member whom Slack still lists in another workspace of
	// the bot's Enterprise Grid organisation. They may have moved there rather than left.
	InOrganisation bool
	// Guest is set for an active guest of this organisation.
	Guest bool
	// At is when Slack said all this.
	At time.Time
}

// ours reports whether a user belongs to the bot's workspace or organisation.
func (c *Client) ours(u *slack.User) bool {
	me := c.identity.Load()
	return me != nil && !u.IsStranger && (me.TeamID != "" && u.TeamID == me.TeamID || me.EnterpriseID != "" && u.Enterprise.EnterpriseID == me.EnterpriseID)
}

// inAnotherWorkspace reports whether Slack lists a user in an Enterprise Grid workspace other than the bot's.
func (c *Client) inAnotherWorkspace(u *slack.User) bool {
	me := c.identity.Load()
	return me != nil && slices.ContainsFunc(u.Enterprise.Teams, func(team string) bool { return team != me.TeamID })
}

func (c *Client) member(u *slack.User, at time.Time) Member {
	person := c.ours(u) && !u.IsBot && !u.IsAppUser && u.ID != "USLACKBOT"
	guest := u.IsRestricted || u.IsUltraRestricted
	p := &u.Profile
	m := Member{
		ID: u.ID, Handle: u.Name, Name: cmp.Or(p.RealName, u.RealName, u.Name, u.ID), FirstName: p.FirstName, LastName: p.LastName,
		Email: p.Email, Title: p.Title, Phone: p.Phone, Zone: u.TZ,
		Full: person && !guest && !u.Deleted, Guest: person && guest && !u.Deleted, Deactivated: person && u.Deleted, At: at,
	}
	m.InOrganisation = m.Deactivated && c.inAnotherWorkspace(u)
	if m.Deactivated && m.Email == "" {
		m.Email = c.members.last(u.ID).Email
	}
	return m
}

// noteChange puts a MemberChanged into the cache, and reports whether the Handler should hear of it.
func (c *Client) noteChange(ctx context.Context, e *Event) bool {
	if e.changed == nil {
		_, err := c.Member(ctx, e.User, 0)
		if err != nil {
			c.config.Log.Warn("cannot read a member who changed; the next listing will", "user", e.User, "error", err)
		}
		return err == nil
	}
	if !c.ours(e.changed) {
		return false
	}
	arrived := e.Deadline.Add(-ackWindow)
	c.members.put(e.User, c.member(e.changed, arrived), arrived)
	return true
}

// signedIn makes sure that the workspace is known, without which nobody could be told to belong to it.
func (c *Client) signedIn(ctx context.Context) error {
	if c.identity.Load() != nil {
		return nil
	}
	if _, err := c.CheckBotToken(ctx); c.identity.Load() == nil {
		return err
	}
	return nil
}

// Member describes a user as they were at most maxAge ago. One whom Slack does not know is not Full.
func (c *Client) Member(ctx context.Context, id string, maxAge time.Duration) (Member, error) {
	return c.members.get(ctx, id, maxAge, func(ctx context.Context) (Member, error) {
		if err := c.signedIn(ctx); err != nil {
			return Member{}, err
		}
		at := time.Now()
		u, err := c.api.GetUserInfoContext(ctx, id)
		switch err = c.sorted("users.info", err); {
		case errors.Is(err, ErrGone):
			return Member{ID: id, Name: id}, nil
		case err != nil:
			return Member{}, err
		case u.ID == "":
			return Member{}, errNoAnswer
		}
		return c.member(u, at), nil
	})
}

// MemberByHandle finds a user, among those already loaded, by what follows the @.
func (c *Client) MemberByHandle(handle string) (Member, bool) {
	c.members.mu.RLock()
	defer c.members.mu.RUnlock()
	for _, e := range c.members.entries {
		if strings.EqualFold(e.value.Handle, handle) {
			return e.value, true
		}
	}
	return Member{}, false
}

// Listing says how complete the cache of members is. The zero value means that LoadMembers has not yet ended.
type Listing struct {
	// At is when the last listing that reached its end began, or zero if none has.
	At time.Time
	// Err is why the latest one failed, or nil.
	Err error
}

// Members yields everyone in the cache, in no order and with no call to Slack.
func (c *Client) Members() (iter.Seq[Member], Listing) {
	return c.members.all, *cmp.Or(c.listing.Load(), &Listing{})
}

// LoadMembers fills the cache with the whole workspace.
func (c *Client) LoadMembers(ctx context.Context) error {
	listing := Listing{At: time.Now()}
	if listing.Err = c.listMembers(ctx); listing.Err != nil {
		_, before := c.Members()
		listing.At = before.At
	}
	c.listing.Store(&listing)
	return listing.Err
}

func (c *Client) listMembers(ctx context.Context) error {
	if err := c.signedIn(ctx); err != nil {
		return err
	}
	for page := c.api.GetUsersPaginated(slack.GetUsersOptionLimit(500)); ; {
		at := time.Now()
		next, err := page.Next(ctx)
		switch {
		case next.Done(err):
			return nil
		case RetryAfter(err) > 0 && sleep(ctx, RetryAfter(err)):
			continue
		case err != nil:
			return c.listingError("users.list", err)
		case next.Users == nil && page.Cursor == "":
			return fmt.Errorf("users.list: %w", errNoAnswer)
		}
		for i := range next.Users {
			c.members.put(next.Users[i].ID, c.member(&next.Users[i], at), at)
		}
		page = next
	}
}

// Channel is what matters of a channel before posting in it.
type Channel struct {
	Name                      string
	Private, Archived, HasBot bool
	// Shared is set when another organisation is in it, or has been invited.
	Shared bool
}

// Channel describes a channel as it was at most maxAge ago. It fails with ErrNoAccess for one that the bot cannot see.
func (c *Client) Channel(ctx context.Context, id string, maxAge time.Duration) (Channel, error) {
	return c.channels.get(ctx, id, maxAge, func(ctx context.Context) (Channel, error) {
		info, err := c.api.GetConversationInfoContext(ctx, &slack.GetConversationInfoInput{ChannelID: id})
		if answer, _ := errors.AsType[slack.SlackErrorResponse](err); answer.Err == "missing_scope" {
			// A group conversation, which the bot has no scope to read.
			return Channel{}, ErrNoAccess
		}
		if err == nil && info.ID == "" {
			err = errNoAnswer
		}
		if err != nil {
			return Channel{}, c.sorted("conversations.info", err)
		}
		return Channel{Name: info.Name, Private: info.IsPrivate, Archived: info.IsArchived, HasBot: info.IsMember, Shared: info.IsExtShared || info.IsPendingExtShared}, nil
	})
}
