package request_test

import (
	"encoding/json"
	"flag"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/request"
)

// The property test is seeded; -rapid.seed and -rapid.checks override these.
func TestMain(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "3000", "rapid.steps": "60", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

// moves is the state diagram of docs/architecture.md, with "in progress" spelt out. A state that is not a key is final.
var moves = map[request.State][]request.State{
	request.Pending:    {request.Approved, request.Scheduled, request.Denied, request.Cancelled, request.Expired},
	request.Approved:   {request.Scheduled, request.Delayed, request.Held, request.Halting, request.Done, request.Failed, request.Stopping, request.Cancelled},
	request.Scheduled:  {request.Approved, request.Held, request.Done, request.Failed, request.Cancelled},
	request.Delayed:    {request.Approved, request.Scheduled, request.Held, request.Halting, request.Done, request.Failed, request.Stopping, request.Cancelled},
	request.Held:       {request.Approved, request.Done, request.Failed, request.Stopping, request.Cancelled},
	request.Halting:    {request.Done, request.Failed, request.Stopping, request.Cancelled},
	request.Failed:     {request.Done, request.Approved, request.Cancelled, request.Expired},
	request.Stopping:   {request.Cancelled, request.Unresolved},
	request.Unresolved: {request.Stopping, request.Cancelled},
}

func actor(id string, approver bool) request.Actor {
	return request.Actor{Person: request.Person{ID: id}, Email: id + "@example.com", Member: true, MayRequest: true, MayApprove: approver}
}

// machine drives one request with people's clicks, iSpring's answers and the clock, in any order.
type machine struct {
	r      *request.Request
	items  []request.Item
	policy request.Policy
	now    time.Time
	// yes holds those whose approval may count, by the test's own reckoning.
	yes       map[string]bool
	need      int
	cancelled bool
	// state is where the request stood when its last move was checked.
	state request.State
	seen  map[request.State]bool
}

func newMachine(t *rapid.T, seen map[request.State]bool) *machine {
	m := &machine{now: time.Date(2027, 1, 1, 0, 0, 0, 0, time.UTC), yes: map[string]bool{}, seen: seen}
	m.policy = request.Policy{
		LearnerApprovals: rapid.IntRange(0, 1).Draw(t, "learner"), AdminApprovals: rapid.IntRange(1, 2).Draw(t, "admin"),
		SelfApproval: rapid.Bool().Draw(t, "self"), RemindAfter: 24 * time.Hour, ExpireAfter: 168 * time.Hour,
	}
	action := rapid.SampledFrom([]request.Action{request.Create, request.Deactivate, request.Reactivate, request.Change}).Draw(t, "action")
	if m.need = m.policy.LearnerApprovals; action != request.Create {
		m.need = 1
	}
	role := func() request.Role {
		if rapid.IntRange(0, 5).Draw(t, "role") > 0 {
			return request.Role{Kind: account.Learner}
		}
		m.need = m.policy.AdminApprovals
		return request.Role{Kind: account.AccountAdmin}
	}
	for row := range rapid.IntRange(1, 3).Draw(t, "accounts") {
		it := request.Item{Row: row + 1, Account: request.Account{Email: "subject@example.com", Role: role()}}
		if action != request.Create {
			it.UserID, it.Before = "id", &request.Existing{Account: request.Account{Role: role()}}
		}
		if rapid.IntRange(0, 2).Draw(t, "has a date") == 0 {
			it.Dates = laterDates(action, m.now.Add(100*time.Hour))
		}
		m.items = append(m.items, it)
	}
	m.r = &request.Request{ID: "r", Number: 1}
	if action == request.Deactivate && rapid.IntRange(0, 2).Draw(t, "an end date has come") == 0 {
		m.need = 0
		m.r.SubmitForEndDates(&request.Request{ID: "authority"}, m.items, m.now)
		m.state = m.r.State
		return m
	}
	by := actor("requester", rapid.IntRange(0, 3).Draw(t, "an approver asks") == 0)
	if by.MayApprove && action == request.Deactivate && len(m.items) == 1 {
		m.need, m.yes[by.ID] = 1, true
	}
	m.r.Action = action
	m.r.Source = request.FromPerson
	require.NoError(t, m.r.Submit(by, m.items, m.policy, m.now))
	m.state = m.r.State
	m.setLastDays()
	return m
}

// laterDates gives a deactivation a Last day, and any other action a start date.
func laterDates(action request.Action, at time.Time) request.Dates {
	if action == request.Deactivate {
		return request.Dates{End: at.Format(time.DateOnly), EndAt: at}
	}
	return request.Dates{Start: at.Format(time.DateOnly), StartAt: at}
}

// setLastDays does what the workflow does once a request is approved.
func (m *machine) setLastDays() {
	if !m.r.Authorised() || !m.r.SetsEndDates() {
		return
	}
	for i := range m.items {
		m.r.SetEndDate(&m.items[i])
	}
}

// click has someone act. A refusal must change nothing, and a change must be recorded.
func (m *machine) click(do func(*rapid.T, request.Actor) error) func(*rapid.T) {
	return m.step(func(t *rapid.T) {
		by := actor(rapid.SampledFrom([]string{"it1", "it2", "requester", "subject"}).Draw(t, "who"), rapid.IntRange(0, 3).Draw(t, "approver") > 0)
		by.Member = rapid.IntRange(0, 7).Draw(t, "member") > 0
		before, doubtful, was := m.snapshot(t), m.r.Tally.Doubtful(), m.r.State
		if err := do(t, by); err != nil {
			require.Equal(t, before, m.snapshot(t))
			return
		}
		require.True(t, by.Member)
		require.NotEmpty(t, m.r.TakeEvents())
		require.False(t, doubtful > 0 && was.Open() && !m.r.State.Open() && !by.MayApprove, "only an approver closes an unknown outcome")
	})
}

func (m *machine) snapshot(t *rapid.T) string {
	data, err := json.Marshal(request.Detail{Request: m.r, Items: m.items})
	require.NoError(t, err)
	return string(data)
}

func (m *machine) step(do func(*rapid.T)) func(*rapid.T) {
	return func(t *rapid.T) {
		m.r.TakeEvents()
		do(t)
		m.checkMove(t)
	}
}

// checkMove fails unless the table allows the request's move since the last call.
func (m *machine) checkMove(t *rapid.T) {
	from, to := m.state, m.r.State
	if from == to {
		return
	}
	require.Contains(t, moves[from], to, "%s to %s", from, to)
	m.seen[from] = true
	m.seen[to] = true
	m.state = to
}

func (m *machine) anyItem(t *rapid.T) *request.Item {
	return &m.items[rapid.IntRange(0, len(m.items)-1).Draw(t, "row")]
}

// dueAt is when the runner would next take an item up, or zero for never.
func (m *machine) dueAt(it *request.Item) time.Time {
	if it.Status == request.Waiting && !m.r.Authorised() {
		return time.Time{}
	}
	return m.r.DueAt(it)
}

func (m *machine) isDue(it *request.Item) bool {
	at := m.dueAt(it)
	return !at.IsZero() && !at.After(m.now)
}

// job takes one item a step further, as the runner may. It also offers Send items that are not due, which it must refuse.
func (m *machine) job(t *rapid.T) {
	r, it := m.r, m.anyItem(t)
	if m.isDue(it) {
		r.Resume(m.now)
		m.checkMove(t)
	}
	switch answer := rapid.IntRange(0, 6).Draw(t, "answer"); {
	case it.Status == request.Unverified && answer == 0 && r.Action == request.Create:
		r.CreatedInactive(it, m.now)
	case it.Status == request.Unverified:
		r.Finish(it, "", m.now)
	case !it.Status.InFlight() || answer == 0:
		m.send(t, it)
	case answer == 1:
		r.Doubt(it, "", m.now)
	case answer == 2:
		r.Unsent(it)
	case answer == 3:
		r.Fail(it, request.Failure{Cause: rapid.SampledFrom([]request.Cause{request.LoginTaken, request.NoSeats, request.CannotTell}).Draw(t, "cause")}, m.now)
	default:
		r.Applied(it, "id", "", m.now)
	}
	m.settle(t)
}

func (m *machine) send(t *rapid.T, it *request.Item) {
	was := it.Status
	if !m.r.Send(it, true, m.now) {
		return
	}
	require.GreaterOrEqual(t, len(m.yes), m.need, "sent without its approvals")
	require.Contains(t, []request.State{request.Approved, request.Delayed}, m.r.State)
	require.False(t, m.cancelled, "sent after a cancellation")
	require.NotEqual(t, request.ItemDone, was, "sent twice")
	require.NotEqual(t, request.CalledOff, was, "sent after it was called off")
	require.False(t, it.Dates.StartAt.After(m.now), "sent before its start date")
	require.Empty(t, it.End.State, "sent, although its Last day is left to the account's record")
}

// trouble keeps the runner from a due item: the settings lead to another iSpring account, or iSpring is silent.
func (m *machine) trouble(t *rapid.T) {
	it := m.anyItem(t)
	if !m.isDue(it) {
		return
	}
	if rapid.IntRange(0, 2).Draw(t, "trouble") == 0 {
		m.r.Hold("another account", m.now)
		m.settle(t)
		return
	}
	m.r.Resume(m.now)
	m.checkMove(t)
	triesAgain := m.r.Delay("no answer", 0, m.now)
	callIsOut := it.Status == request.Sending || it.Status == request.Checking
	if !triesAgain && callIsOut {
		m.r.GiveUpOn(it, "no answer", m.now)
	}
	m.settle(t)
}

// endDateGoes takes an item's end date off its account's record, because it is spent or has been replaced.
func (m *machine) endDateGoes(t *rapid.T) {
	it := m.anyItem(t)
	state := rapid.SampledFrom([]request.EndState{request.EndReached, request.EndUnneeded, request.EndReplaced}).Draw(t, "why")
	switch {
	case m.r.Source == request.FromEndDate && m.r.State.Open():
		m.r.EndDateGone(it, state, m.now)
	case it.End.State.Ahead():
		m.r.UpdateEndDates(m.items[it.Row-1:it.Row], request.EndHistory{State: state}, request.Person{}, m.now)
	default:
		return
	}
	m.settle(t)
}

func (m *machine) settle(t *rapid.T) {
	m.checkMove(t)
	var due request.DueTimes
	for i := range m.items {
		it := &m.items[i]
		at := m.dueAt(it)
		switch {
		case it.Status.InFlight():
			due.Tried = at
		case at.IsZero():
		case due.Untried.IsZero() || at.Before(due.Untried):
			due.Untried = at
		}
	}
	m.r.Settle(due, m.policy, m.now)
}

// approve has someone say yes, when any of those who did before may have lost the right.
func (m *machine) approve(t *rapid.T, by request.Actor) error {
	var earlier []request.Actor
	for _, approval := range m.r.Approvals {
		earlier = append(earlier, actor(approval.By.ID, rapid.IntRange(0, 3).Draw(t, "still an approver") > 0))
	}
	concerned := by.ID == "requester" || by.ID == "subject"
	if by.Member && by.MayApprove && m.r.State == request.Pending && !m.yes[by.ID] && (!concerned || m.policy.SelfApproval) {
		for _, a := range earlier {
			if !a.MayApprove {
				delete(m.yes, a.ID)
			}
		}
		m.yes[by.ID] = true
	}
	err := m.r.Approve(by, earlier, request.Holders{Addresses: []string{"subject@example.com"}}, m.policy, m.now)
	m.setLastDays()
	return err
}

func (m *machine) retry(_ *rapid.T, by request.Actor) error {
	left := slices.DeleteFunc(slices.Clone(m.items), func(it request.Item) bool {
		return it.Status != request.ItemFailed && it.Status != request.NeedsApprover
	})
	err := m.r.Retry(by, left, m.now)
	for _, a := range left {
		m.items[a.Row-1] = a
	}
	return err
}

func (m *machine) check(t *rapid.T) {
	count := map[request.Status]int{}
	for _, a := range m.items {
		count[a.Status]++
	}
	r, tally := m.r, m.r.Tally
	require.Equal(t,
		[]int{count[request.Waiting], count[request.Sending], count[request.Checking], count[request.NeedsApprover], count[request.Unverified], count[request.ItemDone], count[request.ItemFailed], count[request.CalledOff]},
		[]int{tally.Waiting, tally.Sending, tally.Checking, tally.NeedsApprover, tally.Unverified, tally.Done, tally.Failed, tally.CalledOff})
	require.False(t, r.State == request.Done && tally.Done+tally.CalledOff < len(m.items), "done with an item undone")
	require.False(t, r.State == request.Failed && tally.Done == len(m.items), "failed with every item done")
	require.False(t, r.State == request.Expired && tally.Doubtful() > 0, "expired with an unknown outcome")
	require.False(t, r.State == request.Expired && r.Source == request.FromEndDate, "an end date that has come has expired")
	require.False(t, r.State.Closed() && tally.InFlight() > 0, "closed with a call out")
	require.False(t, r.State == request.Unresolved && tally.NeedsApprover == 0, "unresolved with nothing to resolve")

	hasLastDaysLeft := r.SetsLastDays() && tally.Waiting > 0
	waitsForIT := r.State.NeedsApprover() && (tally.NeedsApprover > 0 || r.Source == request.FromEndDate || hasLastDaysLeft)
	waitsForLastDay := r.LastDaysAhead() > 0 && (r.State == request.Scheduled || r.State == request.Failed)
	needsTheBot := !r.State.Closed() && !waitsForIT && !waitsForLastDay
	if needsTheBot || tally.InFlight() > 0 {
		require.False(t, r.NextDue().IsZero(), "an unfinished request has no work due")
	}
}

func TestTheStateMachineKeepsItsPromisesInAnyOrderOfEvents(t *testing.T) {
	seen := map[request.State]bool{}
	rapid.Check(t, func(t *rapid.T) {
		m := newMachine(t, seen)
		t.Repeat(map[string]func(*rapid.T){
			"":        m.check,
			"approve": m.click(m.approve),
			"close": m.click(func(t *rapid.T, by request.Actor) error {
				switch rapid.IntRange(0, 9).Draw(t, "how") {
				case 7:
					return m.r.Deny(by, "no", m.now)
				case 8:
					err := m.r.Cancel(by, m.now)
					m.cancelled = m.cancelled || err == nil
					return err
				case 9:
					return m.r.Replace(by, &request.Request{ID: "next", Number: 2}, m.now)
				}
				return m.retry(t, by)
			}),
			"job": m.step(m.job), "job again": m.step(m.job),
			"trouble":  m.step(m.trouble),
			"end date": m.step(m.endDateGoes),
			"wait": m.step(func(t *rapid.T) {
				m.now = m.now.Add(time.Duration(rapid.IntRange(1, 100).Draw(t, "hours")) * time.Hour)
				m.r.Tick(m.policy, m.now)
			}),
		})
	})
	require.Len(t, seen, 13, "every state was reached")
}
