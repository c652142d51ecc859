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

// minOutsideWindow is how long an outside change stays in the review, however soon that is signed off.
const minOutsideWindow = 90 * 24 * time.Hour

// survey is one look at the directory and the database, from which the review's counts and lists are drawn. Each call
// that shows the review makes a new one. Making it counts the accounts; rows.go builds the rows only when asked.
type survey struct {
	db      store.Reader
	policy  Policy
	now     time.Time
	listing *directory.Snapshot
	// accounts stay the same even if the listing is updated meanwhile. There are none unless it is current.
	accounts directory.AccountList
	// current is false if iSpring did not give the latest listing, or cut it short. Then no account is looked at.
	current bool
	// cutShort is set if the latest listing left out many accounts.
	cutShort    bool
	comparisons comparisonState
	schedule    schedule
	lastSync    store.LastSync
	// absent are the active accounts that the last HR file lacked.
	absent []directory.Account

	// notable holds, by key, the records that bear on any list: see store.NotableAccounts.
	notable map[string]*account.Record

	// keeps and endDays are loaded only where rows need them. They are as store.Keeps and store.EndDays give them.
	keeps   map[string]request.Decision
	endDays map[string]string

	administrators []directory.Account
	// administratorRecords holds their records by userId, as the next comparison will leave them. Only the lists need it.
	administratorRecords map[string]*account.Record
	leavers              []leaver
	// slackListed is set once Slack has listed its members. Until then the leavers are not known.
	slackListed bool
	// idle has the userIds of the idle accounts, which spares their list another pass through all accounts.
	idle []string
	// These count active accounts. neverUsed are among the idle, and roleless are those for which iSpring names no role.
	active, neverUsed, signedIn, roleless int
	// outside counts the outside changes that the review shows.
	outside int
}

// leaver is an active account with a holder who has left Slack.
type leaver struct {
	directory.Account
	member store.Member
	// stillHeld is set if another of its holders has not left.
	stillHeld bool
}

func (r *Review) survey(ctx context.Context) (*survey, error) {
	listed := r.Directory.UsersCurrent()
	s := &survey{db: r.Store.Reader, policy: r.Policy, now: r.Now(), listing: r.Directory.Snapshot()}
	s.cutShort = r.isCutShort(s.listing)
	s.current = listed && !s.cutShort

	var err error
	s.comparisons, err = store.ValueOrZero[comparisonState](ctx, s.db, comparisonStateKey)
	if err != nil {
		return nil, err
	}
	s.schedule, err = store.ValueOrZero[schedule](ctx, s.db, scheduleKey)
	if err != nil {
		return nil, err
	}
	s.lastSync, err = s.db.LastSync(ctx)
	if err != nil {
		return nil, err
	}
	after, since := s.outsideWindow()
	s.outside, err = s.db.CountOutsideChanges(ctx, after, since)
	if err != nil {
		return nil, err
	}
	if !s.current {
		return s, nil
	}
	s.notable, err = s.db.NotableAccounts(ctx)
	if err != nil {
		return nil, err
	}
	s.accounts = s.listing.AccountList()
	for a := range s.activeAccounts {
		s.countActive(a)
	}
	for _, userID := range s.lastSync.Absent {
		if a, _ := s.listing.AccountByID(userID); a.Active {
			s.absent = append(s.absent, a)
		}
	}
	return s, s.findLeavers(ctx)
}

func (s *survey) activeAccounts(yield func(directory.Account) bool) {
	for position := range s.accounts.Len() {
		a := s.accounts.At(position)
		if a.Active && !yield(a) {
			return
		}
	}
}

// listNames returns the lists of findings, in the order in which the review shows them.
func (s *survey) listNames() []findings.ListName {
	names := []findings.ListName{findings.Administrators, findings.Leavers, findings.Idle, findings.Outside}
	if !s.lastSync.At.IsZero() {
		names = append(names, findings.Absent)
	}
	return names
}

func (s *survey) countActive(a directory.Account) {
	s.active++
	hasSignedIn := !a.LastLogin.IsZero()
	if hasSignedIn {
		s.signedIn++
	}
	if s.isIdle(a) {
		s.idle = append(s.idle, a.ID)
		if !hasSignedIn {
			s.neverUsed++
		}
	}
	if len(a.Roles) == 0 {
		s.roleless++
	}
	if a.Administrative() {
		s.administrators = append(s.administrators, a)
	}
}

// notableRecord returns an account's record if that is notable, and otherwise nil.
func (s *survey) notableRecord(a directory.Account) *account.Record {
	if len(s.notable) == 0 {
		return nil
	}
	return s.notable[account.Key(a.ID)]
}

// findLeavers fills s.leavers with one entry for each active account that has a holder who has left Slack.
func (s *survey) findLeavers(ctx context.Context) (err error) {
	s.slackListed, err = store.ValueOrZero[bool](ctx, s.db, store.MembersListedKey)
	if err != nil {
		return err
	}
	held, err := s.accountsOfLeavers(ctx)
	if err != nil {
		return err
	}
	position := map[string]int{} // in s.leavers, by userId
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

// accountsOfLeavers returns the accounts whose holders have left Slack. It adds to the stored links those that
// linkHolders would make from this listing, because the command "registrar review" lists accounts and stores nothing.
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

// outsideWindow says which outside changes the review shows. It returns the number of the last sign-off's event, or 0
// if there is none, and a time. A change is shown if it comes after that event, or was found since that time.
func (s *survey) outsideWindow() (after int64, since time.Time) {
	if s.schedule.Last != nil {
		after = s.schedule.Last.Event
	}
	return after, s.now.Add(-max(s.policy.Every, minOutsideWindow))
}

// readAt is when the last good reading began, on any replica, or zero if there has been none.
func (s *survey) readAt() time.Time {
	at := s.listing.UsersAt()
	newerThanStored := !s.cutShort && at.After(s.comparisons.At)
	if s.current || newerThanStored {
		return at
	}
	return s.comparisons.At
}

// heading gives a list's count and the sentence under its title, or says why the list cannot be drawn up.
func (s *survey) heading(name findings.ListName) findings.Heading {
	if why := s.whyUnknown(name); why != "" {
		return findings.Heading{Name: name, Unknown: true, About: why}
	}
	h := findings.Heading{Name: name}
	switch name {
	case findings.Administrators:
		h.Count = len(s.administrators)
		h.About = "Active accounts with any role but Learner."
		if s.roleless > 0 {
			h.About += " iSpring names no role for " + plural.Of(s.roleless, "other account") + "."
		}
	case findings.Leavers:
		h.Count = len(s.leavers)
		h.About = "Active accounts of people who have left Slack."
	case findings.Idle:
		h.Count = len(s.idle)
		h.About = fmt.Sprintf("No sign-in for %s; %d never used.", findings.Span(s.policy.IdleAfter), s.neverUsed)
		if h.Count > 0 && s.signedIn == 0 {
			h.About += " iSpring shows no sign-in for anyone, so it may be withholding them."
		}
	case findings.Outside:
		h.Count = s.outside
		h.About = "Made in iSpring with no request, since " + findings.Day(s.outsideFrom()) + "."
	case findings.Absent:
		h.Count = len(s.absent)
		h.About = "Active accounts that were not in the file of the last sync, on " + findings.Day(s.lastSync.At) + "."
	case findings.Accounts:
		h.Count = s.active
		h.About = "Everyone who can sign in, and on whose word."
	}
	return h
}

// whyUnknown says why a list cannot be drawn up. It returns "" if it can.
func (s *survey) whyUnknown(name findings.ListName) string {
	noRolesNamed := s.roleless > 0 && s.roleless == s.active
	switch {
	case !s.current && s.readAt().IsZero():
		return "iSpring has not listed its accounts. There has been no good reading yet."
	case !s.current:
		return "iSpring has not listed its accounts. The last good reading was on " + findings.Moment(s.readAt()) + "."
	case name == findings.Administrators && noRolesNamed:
		return "iSpring's reading of " + findings.Moment(s.readAt()) + " names nobody's role."
	case name == findings.Leavers && !s.slackListed:
		return "Slack has not yet listed its members."
	case name == findings.Outside && s.comparisons.BaselineAt.IsZero():
		return "The bot has yet to store a first reading to compare with."
	}
	return ""
}

// outsideFrom is the earliest time that outsideWindow covers. It is never before the first stored listing.
func (s *survey) outsideFrom() time.Time {
	_, since := s.outsideWindow()
	last := s.schedule.Last
	if last != nil && last.At.Before(since) {
		since = last.At
	}
	if last == nil || since.Before(s.comparisons.BaselineAt) {
		return s.comparisons.BaselineAt
	}
	return since
}

func (s *survey) counts() findings.Counts {
	c := findings.Counts{
		ReadAt: s.readAt(), SyncedAt: s.lastSync.At, Seats: request.Seats{Used: s.active, Plan: s.policy.Seats}, SeatsUnknown: !s.current,
		SignOff: s.schedule.Last, Awaited: s.schedule.isOpen(s.policy),
	}
	if !c.Awaited && !s.schedule.From.IsZero() {
		c.NextAsk = s.schedule.due(s.policy)
	}
	for _, name := range s.listNames() {
		c.Headings = append(c.Headings, s.heading(name))
	}
	return c
}
