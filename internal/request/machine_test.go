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

// moves is the state diagram of docs/architecture.md.
var moves = map[request.State][]request.State{
	request.Pending:  {request.Approved, request.Denied, request.Cancelled, request.Expired},
	request.Approved: {request.Done, request.Failed, request.Cancelled},
	request.Failed:   {request.Approved, request.Cancelled, request.Expired},
	// A call that was out at the cancellation may end with an unknown outcome.
	request.Cancelled: {request.Failed},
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
	seen      map[request.State]bool
}

func newMachine(t *rapid.T, seen map[request.State]bool) *machine {
	m := &machine{now: time.Date(2027, 1, 1, 0, 0, 0, 0, time.UTC), yes: map[string]bool{}, seen: seen}
	m.policy = request.Policy{
		LearnerApprovals: rapid.IntRange(0, 1).Draw(t, "learner"), AdminApprovals: rapid.IntRange(1, 2).Draw(t, "admin"),
		SelfApproval: rapid.Bool().Draw(t, "self"), RemindAfter: 24 * time.Hour, ExpireAfter: 168 * time.Hour,
	}
	action := rapid.SampledFrom([]request.Action{request.Create, request.Deactivate, request.Reactivate, request.Change, request.Extend}).Draw(t, "action")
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
		m.items = append(m.items, it)
	}
	by := actor("requester", rapid.IntRange(0, 3).Draw(t, "an approver asks") == 0)
	if by.MayApprove && action == request.Deactivate && len(m.items) == 1 {
		m.need, m.yes[by.ID] = 1, true
	}
	m.r = &request.Request{ID: "r", Number: 1, Action: action}
	require.NoError(t, m.r.Submit(by, m.items, m.policy, m.now))
	return m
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
		was := m.r.State
		do(t)
		m.seen[m.r.State] = true
		require.True(t, m.r.State == was || slices.Contains(moves[was], m.r.State), "%s to %s", was, m.r.State)
	}
}

// job takes one item a step further, as the runner may.
func (m *machine) job(t *rapid.T) {
	r, it := m.r, &m.items[rapid.IntRange(0, len(m.items)-1).Draw(t, "row")]
	switch answer := rapid.IntRange(0, 6).Draw(t, "answer"); {
	case it.Status == request.Unverified && answer == 0 && r.Action == request.Create:
		r.CreatedInactive(it, m.now)
	case it.Status == request.Unverified:
		r.Finish(it, "", m.now)
	case !it.Status.InFlight() || answer == 0:
		applied := it.Status == request.ItemDone
		if r.Send(it, true, m.now) {
			require.GreaterOrEqual(t, len(m.yes), m.need, "sent without its approvals")
			require.Equal(t, request.Approved, r.State)
			require.False(t, m.cancelled, "sent after a cancellation")
			require.False(t, applied, "sent twice")
		}
	case answer == 1:
		r.Doubt(it, "", m.now)
	case answer == 2:
		r.Unsent(it)
	case answer == 3:
		r.Fail(it, request.Failure{Cause: rapid.SampledFrom([]request.Cause{request.LoginTaken, request.NoSeats, request.CannotTell}).Draw(t, "cause")}, m.now)
	default:
		r.Applied(it, "id", "", m.now)
	}
	m.settle()
}

func (m *machine) settle() {
	var outlook request.Outlook
	for i := range m.items {
		if it := &m.items[i]; it.Status.InFlight() {
			outlook.Tried = m.r.DueAt(it)
		} else if it.Status == request.Waiting && m.r.MayApply(it) {
			outlook.Untried = m.r.DueAt(it)
		}
	}
	m.r.Settle(outlook, m.policy, m.now)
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
	return m.r.Approve(by, earlier, []string{"subject@example.com"}, m.policy, m.now)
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
		[]int{count[request.Waiting], count[request.Sending], count[request.Checking], count[request.NeedsApprover], count[request.Unverified], count[request.ItemDone], count[request.ItemFailed]},
		[]int{tally.Waiting, tally.Sending, tally.Checking, tally.NeedsApprover, tally.Unverified, tally.Done, tally.Failed})
	require.False(t, r.State == request.Done && tally.Done < len(m.items), "done with an item undone")
	require.False(t, r.State == request.Failed && tally.Done == len(m.items), "failed with every item done")
	require.False(t, r.State == request.Expired && tally.Doubtful() > 0, "expired with an unknown outcome")
	if waitsForIT := r.State == request.Failed && tally.NeedsApprover > 0; r.State.Open() && !waitsForIT || tally.InFlight() > 0 {
		require.False(t, r.NextDue().IsZero(), "an unfinished request is owed no work")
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
			"wait": m.step(func(t *rapid.T) {
				m.now = m.now.Add(time.Duration(rapid.IntRange(1, 100).Draw(t, "hours")) * time.Hour)
				m.r.Tick(m.policy, m.now)
			}),
		})
	})
	require.Len(t, seen, 7, "every state was reached")
}
