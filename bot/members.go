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

// slackbotID is the user ID of Slackbot, which Slack does not mark as a bot.
const slackbotID = "USLACKBOT"

// Member is a Slack user, as Slack described them at one moment. For a person of the bot's own
// organisation, exactly one of Full, Guest and Deactivated is set. For a bot, a person from another
// organisation, or an ID that Slack does not know, none is.
type Member struct {
	// Handle is what follows the @. Name is the real name, or else the Handle, or else the ID.
	ID, Handle, Name, FirstName, LastName string
	Email, Title, Phone                   string
	// Zone is the IANA name of their time zone.
	Zone string
	// Full is set for an active member of this organisation who is not a guest.
	Full bool
	// Deactivated is set for a member or guest of this organisation whose account is switched off.
	// Slack may then withhold their address, in which case Email is the last that this process saw, if any.
	Deactivated bool
	// InOrganisation is set for a Deactivated member whom Slack still lists in another workspace of
	// the bot's Enterprise Grid organisation. They may have moved there rather than left.
	InOrganisation bool
	// Guest is set for an active guest of this organisation.
	Guest bool
	// At is when Slack said all this.
	At time.Time
}

// Member describes a user as they were at most maxAge ago. An ID that Slack does not know is no
// error: it gives a Member who is not Full.
func (c *Client) Member(ctx context.Context, id string, maxAge time.Duration) (Member, error) {
	return c.members.get(ctx, id, maxAge, func(ctx context.Context) (Member, error) {
		return c.fetchMember(ctx, id)
	})
}

func (c *Client) fetchMember(ctx context.Context, id string) (Member, error) {
	if err := c.ensureIdentity(ctx); err != nil {
		return Member{}, err
	}
	askedAt := time.Now()
	user, err := c.api.GetUserInfoContext(ctx, id)
	err = c.classify("users.info", err)
	switch {
	case errors.Is(err, ErrGone):
		return Member{ID: id, Name: id}, nil
	case err != nil:
		return Member{}, err
	case user.ID == "":
		return Member{}, errEmptyReply
	}
	return c.newMember(user, askedAt), nil
}

// MemberByHandle finds a user, among those already loaded, by what follows the @.
func (c *Client) MemberByHandle(handle string) (Member, bool) {
	return c.members.find(func(m Member) bool { return strings.EqualFold(m.Handle, handle) })
}

// Listing says how complete the cache of members is. The zero value means that no call of
// LoadMembers has ended yet.
type Listing struct {
	// At is when the last successful LoadMembers began, or zero if none has succeeded.
	At time.Time
	// Err is why the latest LoadMembers failed, or nil.
	Err error
}

// Members yields everyone in the cache, in no order and with no call to Slack.
func (c *Client) Members() (iter.Seq[Member], Listing) {
	return c.members.all, c.lastListing()
}

func (c *Client) lastListing() Listing {
	if listing := c.listing.Load(); listing != nil {
		return *listing
	}
	return Listing{}
}

// LoadMembers fills the cache with the whole workspace. It waits whenever Slack asks it to slow down.
func (c *Client) LoadMembers(ctx context.Context) error {
	started := time.Now()
	if err := c.fetchAllMembers(ctx); err != nil {
		c.listing.Store(&Listing{At: c.lastListing().At, Err: err})
		return err
	}
	c.listing.Store(&Listing{At: started})
	return nil
}

func (c *Client) fetchAllMembers(ctx context.Context) error {
	if err := c.ensureIdentity(ctx); err != nil {
		return err
	}
	previous := c.api.GetUsersPaginated(slack.GetUsersOptionLimit(500))
	for {
		askedAt := time.Now()
		page, err := previous.Next(ctx)
		if page.Done(err) {
			return nil
		}
		if pause := RetryAfter(err); pause > 0 {
			if sleep(ctx, pause) {
				continue
			}
		}
		if err != nil {
			return c.classifyListError("users.list", err)
		}
		isFirstPage := previous.Cursor == ""
		if isFirstPage && page.Users == nil {
			return fmt.Errorf("users.list: %w", errEmptyReply)
		}
		for i := range page.Users {
			user := &page.Users[i]
			c.members.put(user.ID, c.newMember(user, askedAt), askedAt)
		}
		previous = page
	}
}

// cacheChangedMember brings the cache up to date with a MemberChanged, and reports whether the
// Handler should be given the Event.
func (c *Client) cacheChangedMember(ctx context.Context, e *Event) bool {
	if e.changedUser == nil {
		// The event's own copy of the user cannot be trusted. A maxAge of zero makes Member ask Slack.
		if _, err := c.Member(ctx, e.User, 0); err != nil {
			c.config.Log.Warn("cannot read a member who changed; the next listing will", "user", e.User, "error", err)
			return false
		}
		return true
	}
	if !c.isColleague(e.changedUser) {
		return false
	}
	arrived := e.Deadline.Add(-ackTimeout)
	c.members.put(e.User, c.newMember(e.changedUser, arrived), arrived)
	return true
}

// newMember converts a user whom Slack described at the given time.
func (c *Client) newMember(user *slack.User, at time.Time) Member {
	profile := &user.Profile
	m := Member{
		ID:        user.ID,
		Handle:    user.Name,
		Name:      cmp.Or(profile.RealName, user.RealName, user.Name, user.ID),
		FirstName: profile.FirstName,
		LastName:  profile.LastName,
		Email:     profile.Email,
		Title:     profile.Title,
		Phone:     profile.Phone,
		Zone:      user.TZ,
		At:        at,
	}
	isBot := user.IsBot || user.IsAppUser || user.ID == slackbotID
	if isBot || !c.isColleague(user) {
		return m
	}
	switch {
	case user.Deleted:
		m.Deactivated = true
		m.InOrganisation = c.inAnotherWorkspace(user)
		if m.Email == "" {
			m.Email = c.members.last(user.ID).Email
		}
	case user.IsRestricted || user.IsUltraRestricted:
		m.Guest = true
	default:
		m.Full = true
	}
	return m
}

// isColleague reports whether a user belongs to the bot's workspace or to its Enterprise Grid
// organisation. It is false for everyone until the bot's identity is known.
func (c *Client) isColleague(user *slack.User) bool {
	identity := c.identity.Load()
	if identity == nil || user.IsStranger {
		return false
	}
	sameWorkspace := identity.TeamID != "" && user.TeamID == identity.TeamID
	sameOrganisation := identity.EnterpriseID != "" && user.Enterprise.EnterpriseID == identity.EnterpriseID
	return sameWorkspace || sameOrganisation
}

// inAnotherWorkspace reports whether Slack lists a user in an Enterprise Grid workspace other than the bot's.
func (c *Client) inAnotherWorkspace(user *slack.User) bool {
	identity := c.identity.Load()
	if identity == nil {
		return false
	}
	return slices.ContainsFunc(user.Enterprise.Teams, func(team string) bool { return team != identity.TeamID })
}
