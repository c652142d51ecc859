package review

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/plural"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/review/findings"
	"github.com/registrar/registrar/internal/store"
)

// leastWindow is how long an outside change stays in the review, however soon that is signed off.
const leastWindow = 90 * 24 * time.Hour

// survey is one look at the directory and the database, from which counts and lists are drawn.
type survey struct {
	db      store.Reader
	policy  Policy
	now     time.Time
	listing *directory.Snapshot
	// current is false if iSpring did not give the latest listing, or cut it short. Then no account is looked at.
	current, cutShort bool
	reading           reading
	schedule          schedule

	// notable holds, by key, the records that bear on any list: see store.NotableAccounts.
	notable map[string]*account.Record

	administrators []directory.Account
	// administratorRecords holds their records by userId, as the next comparison will leave them. Only the lists need it.
	administratorRecords map[string]*account.Record
	leavers              []leaver
	slackListed          bool
	// These count active accounts. neverUsed is a part of idle.
	active, idle, neverUsed, signedIn, roleless int
	outside                                     int
}

// leaver is an active account with a holder who has left Slack.
type leaver struct {
	directory.Account
	member store.Member
	// stillHeld is set if another of its holders has not left.
	stillHeld bool
}

func (r *Review) survey(ctx context.Context) (s *survey, err error) {
	s = &survey{db: r.Store.Reader, policy: r.Policy, now: r.Now(), current: r.Directory.UsersCurrent(), listing: r.Directory.Snapshot()}
	s.cutShort = r.isCutShort(s.listing)
	s.current = s.current && !s.cutShort
	if s.reading, err = store.ValueOrZero[reading](ctx, s.db, readingKey); err != nil {
		return nil, err
	}
	if s.schedule, err = store.ValueOrZero[schedule](ctx, s.db, scheduleKey); err != nil {
		return nil, err
	}
	after, since := s.outsideWindow()
	if s.outside, err = s.db.CountOutsideChanges(ctx, after, since); err != nil || !s.current {
		return s, err
	}
	if s.notable, err = s.db.NotableAccounts(ctx); err != nil {
		return nil, err
	}
	for a := range s.listing.Accounts() {
		if !a.Active {
			continue
		}
		idle := s.isIdle(a)
		s.active++
		s.idle += one(idle)
		s.neverUsed += one(idle && a.LastLogin.IsZero())
		s.signedIn += one(!a.LastLogin.IsZero())
		s.roleless += one(len(a.Roles) == 0)
		if a.Administrative() {
			s.administrators = append(s.administrators, a)
		}
	}
	return s, s.findLeavers(ctx)
}

// isIdle gives an account that is new, or that a request has brought back, as long to be used as any other.
// Someone on leave is not idle.
func (s *survey) isIdle(a directory.Account) bool {
	last := a.LastLogin
	if last.IsZero() {
		last = a.Added
	}
	if !a.Active || a.OnLeave || s.now.Sub(last) <= s.policy.IdleAfter {
		return false
	}
	record := s.notableRecord(a)
	return record == nil || s.now.Sub(record.ReactivatedAt()) > s.policy.IdleAfter
}

// notableRecord returns an account's record if that is notable, and otherwise nil.
func (s *survey) notableRecord(a directory.Account) *account.Record {
	if len(s.notable) == 0 {
		return nil
	}
	return s.notable[account.Key(a.ID)]
}

func (s *survey) findLeavers(ctx context.Context) (err error) {
	if s.slackListed, err = store.ValueOrZero[bool](ctx, s.db, store.MembersListedKey); err != nil {
		return err
	}
	held, err := s.accountsOfLeavers(ctx)
	if err != nil {
		return err
	}
	position := map[string]int{}
	for _, h := range held {
		listed, _ := s.listing.AccountByID(h.UserID)
		if _, seen := position[h.UserID]; listed.Active && !seen {
			position[h.UserID] = len(s.leavers)
			s.leavers = append(s.leavers, leaver{Account: listed, member: h.Member})
		}
	}
	holders, err := s.db.HoldersOf(ctx, slices.Collect(maps.Keys(position))...)
	for _, h := range holders {
		if !h.Member.Left() {
			s.leavers[position[h.UserID]].stillHeld = true
		}
	}
	return err
}

// accountsOfLeavers adds to the stored links those that this listing is about to bring. registrar review stores none.
func (s *survey) accountsOfLeavers(ctx context.Context) ([]store.HeldAccount, error) {
	held, err := s.db.AccountsOfLeavers(ctx)
	if err != nil {
		return nil, err
	}
	unmatched, err := s.db.UnmatchedLeavers(ctx)
	if err != nil {
		return nil, err
	}
	for _, m := range unmatched {
		holders, err := s.db.NewHolders(ctx, store.MatchAddresses([]store.Member{m}, s.listing.UserIDsWithAddress))
		if err != nil {
			return nil, err
		}
		for _, holder := range holders {
			held = append(held, store.HeldAccount{Holder: holder, Member: m})
		}
	}
	return held, nil
}

// outsideWindow selects the changes after the last sign-off's event, and those found since a time.
func (s *survey) outsideWindow() (after int64, since time.Time) {
	if s.schedule.Last != nil {
		after = s.schedule.Last.Event
	}
	return after, s.now.Add(-max(s.policy.Every, leastWindow))
}

// readAt is when the last good reading began, on any replica, or zero if there has been none.
func (s *survey) readAt() time.Time {
	if at := s.listing.UsersAt(); s.current || !s.cutShort && at.After(s.reading.At) {
		return at
	}
	return s.reading.At
}

func (s *survey) heading(name findings.ListName) findings.Heading {
	h := findings.Heading{Name: name}
	unknown := func(why string) findings.Heading { return findings.Heading{Name: name, Unknown: true, About: why} }
	switch {
	case !s.current && s.readAt().IsZero():
		return unknown("iSpring has not listed its accounts. There has been no good reading yet.")
	case !s.current:
		return unknown("iSpring has not listed its accounts. The last good reading was on " + findings.Moment(s.readAt()) + ".")
	case name == findings.Administrators && s.roleless > 0 && s.roleless == s.active:
		return unknown("iSpring's reading of " + findings.Moment(s.readAt()) + " names nobody's role.")
	case name == findings.Administrators:
		h.Count, h.About = len(s.administrators), "Active accounts with any role but Learner."
		if s.roleless > 0 {
			h.About += " iSpring names no role for " + plural.Of(s.roleless, "other account") + "."
		}
	case name == findings.Leavers && !s.slackListed:
		return unknown("Slack has not yet listed its members.")
	case name == findings.Leavers:
		h.Count, h.About = len(s.leavers), "Active accounts of people who have left Slack."
	case name == findings.Idle:
		h.Count, h.About = s.idle, fmt.Sprintf("No sign-in for %s; %d never used.", findings.Span(s.policy.IdleAfter), s.neverUsed)
		if s.idle > 0 && s.signedIn == 0 {
			h.About += " iSpring shows no sign-in for anyone, so it may be withholding them."
		}
	case s.reading.BaselineAt.IsZero():
		return unknown("The bot has yet to store a first reading to compare with.")
	default:
		h.Count, h.About = s.outside, "Made in iSpring with no request, since "+findings.Day(s.outsideFrom())+"."
	}
	return h
}

func (s *survey) outsideFrom() time.Time {
	_, since := s.outsideWindow()
	last := s.schedule.Last
	if last != nil && last.At.Before(since) {
		since = last.At
	}
	if last == nil || since.Before(s.reading.BaselineAt) {
		return s.reading.BaselineAt
	}
	return since
}

func (s *survey) counts() findings.Counts {
	c := findings.Counts{
		ReadAt: s.readAt(), Seats: request.Seats{Used: s.active, Plan: s.policy.Seats}, SeatsUnknown: !s.current,
		SignOff: s.schedule.Last, Awaited: s.schedule.Asked && s.policy.Every > 0,
	}
	if !c.Awaited && !s.schedule.From.IsZero() {
		c.NextAsk = s.schedule.due(s.policy)
	}
	for _, name := range findings.ListNames() {
		c.Headings = append(c.Headings, s.heading(name))
	}
	return c
}
