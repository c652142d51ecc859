package workflow

import (
	"context"
	"slices"
	"time"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
)

const (
	// clockSlack is how far replicas' clocks may differ. A stored time further ahead means that the clock was set back.
	clockSlack = time.Minute
	// membersAtOnce keeps a transaction small, so that people's forms get in between.
	membersAtOnce = 500
)

// SlackMember is what Slack said of one of the workspace's people at one moment.
type SlackMember struct {
	ID, Email string
	// Zone is the IANA name of their time zone, or empty.
	Zone        string
	Deactivated bool
	// InOrganisation is set for a deactivated member who is still in another workspace of the same organisation.
	InOrganisation bool
	// At is by the machine's clock, never by Workflow.Now.
	At time.Time
}

// UpdateMembers stores a complete list of the workspace's people. Only being marked as deactivated makes
// someone a leaver, never being absent. The leavers of the very first list are left to the review.
func (w *Workflow) UpdateMembers(ctx context.Context, members []SlackMember) error {
	listed, err := store.ValueOrZero[bool](ctx, w.Store.Reader, store.MembersListedKey)
	if err != nil {
		return err
	}
	for part := range slices.Chunk(members, membersAtOnce) {
		if err := w.updateMembers(ctx, part, !listed); err != nil {
			return err
		}
	}
	if listed || len(members) == 0 {
		return nil
	}
	return w.Store.Update(ctx, func(tx *store.Tx) error { return tx.SetValue(store.MembersListedKey, true, time.Time{}) })
}

// UpdateMember stores what Slack has just announced of one person.
func (w *Workflow) UpdateMember(ctx context.Context, m SlackMember) error {
	return w.updateMembers(ctx, []SlackMember{m}, false)
}

// updateMembers stores what has changed of these members, and acts on anyone's leaving or coming back. firstList is set
// for the very first list, whose leavers get no card.
func (w *Workflow) updateMembers(ctx context.Context, members []SlackMember, firstList bool) error {
	if err := w.updateMemberZones(ctx, members); err != nil {
		return err
	}
	// Usually nothing has changed. Finding that out first saves a transaction, for which other writers would wait.
	changes, err := w.memberChanges(ctx, w.Store.Reader, members, firstList)
	if err != nil || len(changes) == 0 {
		return err
	}
	return w.Store.Update(ctx, func(tx *store.Tx) error {
		changes, err := w.memberChanges(ctx, tx.Reader, members, firstList)
		if err != nil {
			return err
		}
		rows := make([]store.Member, len(changes))
		for i, c := range changes {
			rows[i] = c.now
		}
		if err := tx.SaveMembers(rows...); err != nil {
			return err
		}
		if err := tx.LinkHolders(w.matchesOf(changes)); err != nil {
			return err
		}
		if err := w.markRequesterChanges(ctx, tx, changes); err != nil {
			return err
		}
		return w.withdrawForReturningMembers(ctx, tx, changes)
	})
}

func memberIDsOf(members []SlackMember) []string {
	ids := make([]string, len(members))
	for i, m := range members {
		ids[i] = m.ID
	}
	return ids
}

// memberChange is one member as stored, which is the zero value for a new one, and as they are now.
type memberChange struct{ was, now store.Member }

// memberChanges compares members with what is stored. It ignores a report that is older than the stored one.
func (w *Workflow) memberChanges(ctx context.Context, db store.Reader, members []SlackMember, firstList bool) (changes []memberChange, err error) {
	stored, err := db.Members(ctx, memberIDsOf(members))
	if err != nil {
		return nil, err
	}
	for _, m := range members {
		was := stored[m.ID]
		outdated := m.At.Before(was.SeenAt) && time.Until(was.SeenAt) < clockSlack
		now := w.memberAfter(was, m, firstList)
		if now != was && !outdated {
			now.SeenAt = m.At
			changes = append(changes, memberChange{was, now})
		}
	}
	return changes, nil
}

// memberAfter returns what is to be stored of a member, given what was stored and what Slack now says.
func (w *Workflow) memberAfter(was store.Member, m SlackMember, firstList bool) store.Member {
	if m.Deactivated && was.Left() {
		// Their address is not taken again, so that one which has been erased stays so.
		was.InOrganisation = m.InOrganisation
		return was
	}
	now := store.Member{ID: m.ID, Email: was.Email, SeenAt: was.SeenAt}
	if m.Email != "" {
		now.Email = request.CleanEmail(m.Email)
	}
	if !m.Deactivated {
		return now
	}
	now.LeftAt = w.Now()
	now.InOrganisation = m.InOrganisation
	now.Matching = store.MatchNow
	if firstList && was.ID == "" {
		now.BeforeRegistrar = true
		now.Matching = store.MatchForReview
	}
	return now
}

// matchesOf finds the accounts that have the changed members' addresses. The address that a present member has just
// given up counts too, since the account may be newer than the last listing.
func (w *Workflow) matchesOf(changes []memberChange) []store.AddressMatch {
	var members []store.Member
	for _, c := range changes {
		if !c.was.Left() {
			members = append(members, c.was)
		}
		members = append(members, c.now)
	}
	return store.MatchAddresses(members, w.Directory.Snapshot().UserIDsWithAddress)
}
