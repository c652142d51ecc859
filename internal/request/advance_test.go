package request

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// advanceCase is a request that a preset's advance approval covers, until a test changes something.
type advanceCase struct {
	request Request
	by      Actor
	giver   Actor
	items   []Item
	policy  Policy
	presets Presets
	facts   AdvanceFacts
	now     time.Time
}

func newAdvanceCase(t *testing.T) *advanceCase {
	c := &advanceCase{
		request: Request{Action: Create, Source: FromPerson, Route: Route{Channel: "C0SALES"}},
		by:      Actor{Person: Person{ID: "U0MANAGER", Name: "Manager"}, Email: "manager@example.com", Member: true, MayRequest: true},
		giver:   Actor{Person: Person{ID: "U0IT", Name: "IT"}, Email: "it@example.com", Member: true, MayRequest: true, MayApprove: true},
		policy:  Policy{LearnerApprovals: 1, AdminApprovals: 1},
		facts:   AdvanceFacts{AccountsKnown: true, AskedToday: AdvancesPerDay - 1},
		now:     time.Date(2027, 3, 1, 9, 0, 0, 0, time.UTC),
	}
	preset := Preset{
		ID: "P1", Name: "Sales starter", Department: Ref{ID: "sales"},
		Groups: []Ref{{ID: "g1"}, {ID: "g2"}}, Courses: []Ref{{ID: "c1"}}, DueDays: 30,
	}
	_, err := c.presets.Save(c.giver, preset, "A1", c.now)
	require.NoError(t, err)
	learner := Account{Login: "new@example.com", Email: "new@example.com", ByEmail: true, Role: Role{Kind: "learner"}}
	preset.Fill(&learner)
	c.items = []Item{{Row: 1, Account: learner}}
	return c
}

func (c *advanceCase) submit(t *testing.T) *Request {
	c.facts.Presets = c.presets.Concerning(c.items, "P1")
	c.facts.Givers = map[string]Actor{c.giver.ID: c.giver}
	require.NoError(t, c.request.SubmitWithPresets(c.by, c.items, c.policy, c.facts, c.now))
	return &c.request
}

func (c *advanceCase) address(email string) {
	c.items[0].Email = email
	c.items[0].Login = email
}

func TestWhatAnAdvanceApprovalCovers(t *testing.T) {
	for name, change := range map[string]func(*advanceCase){
		"the preset's values":           func(*advanceCase) {},
		"groups in another order":       func(c *advanceCase) { c.items[0].Groups = []Ref{{ID: "G2"}, {ID: "g1"}} },
		"a job title":                   func(c *advanceCase) { c.items[0].Set(FieldJobTitle, "Trainee") },
		"the last day of its year":      func(c *advanceCase) { c.now = c.now.AddDate(1, 0, -1) },
		"its giver, with self-approval": func(c *advanceCase) { c.by, c.policy.SelfApproval = c.giver, true },
	} {
		t.Run(name, func(t *testing.T) {
			c := newAdvanceCase(t)
			change(c)
			r := c.submit(t)
			assert.Equal(t, Approved, r.State, r.NotInAdvance)
			assert.True(t, r.ApprovedInAdvance())
			assert.Empty(t, r.Route.Channel)
			approved := r.TakeEvents()[1]
			assert.Equal(t, c.giver.Person, approved.By)
			assert.Contains(t, approved.Outcome, "in advance for the preset “Sales starter”")
		})
	}
}

func TestWhatAnAdvanceApprovalDoesNotCover(t *testing.T) {
	for _, test := range []struct {
		why    string
		change func(*advanceCase)
	}{
		{"differ", func(c *advanceCase) { c.items[0].Department.ID = "other" }},
		{"differ", func(c *advanceCase) { c.items[0].Groups = c.items[0].Groups[:1] }},
		{"differ", func(c *advanceCase) { c.items[0].Courses = append(c.items[0].Courses, Ref{ID: "c2"}) }},
		{"differ", func(c *advanceCase) { c.items[0].DueDays = 0 }},
		{"one person at a time", func(c *advanceCase) { c.items = append(c.items, c.items[0]) }},
		{"only the Learner role", func(c *advanceCase) { c.items[0].Role.Kind = "administrator" }},
		{"no email address", func(c *advanceCase) { c.items[0].Email = "" }},
		{"requester's own", func(c *advanceCase) { c.address("manager+2@example.com") }},
		{"outside", func(c *advanceCase) { c.address("new@example.org") }},
		{"only new accounts", func(c *advanceCase) { c.request.Action = Reactivate }},
		{"an approver stopped", func(c *advanceCase) { c.facts.EditsStopped = true }},
		{"denied before", func(c *advanceCase) { c.facts.WasDenied = true }},
		{"email only", func(c *advanceCase) { c.items[0].BySMS = true }},
		{"email only", func(c *advanceCase) { c.items[0].ByEmail = false }},
		{"password", func(c *advanceCase) { c.items[0].PasswordSource = Typed }},
		{"login", func(c *advanceCase) { c.items[0].Login = "new" }},
		{"read iSpring's accounts", func(c *advanceCase) { c.facts.AccountsKnown = false }},
		{"warning", func(c *advanceCase) { c.request.Summary.Doubts.Namesakes.Add(1) }},
		{"warning", func(c *advanceCase) { c.request.Summary.Doubts.LeftSlack.Add(1) }},
		{"seats", func(c *advanceCase) { c.facts.NoSeat = true }},
		{"20 requests", func(c *advanceCase) { c.facts.AskedToday = AdvancesPerDay }},
		{"no longer an approver", func(c *advanceCase) { c.giver.MayApprove = false }},
		{"would not say", func(c *advanceCase) { c.giver.MayApprove, c.giver.Unconfirmed = false, true }},
		{"their own request", func(c *advanceCase) { c.by = c.giver }},
		{"their own request", func(c *advanceCase) { c.address(c.giver.Email) }},
		{"after a year", func(c *advanceCase) { c.now = c.now.AddDate(1, 0, 0) }},
		{"was restored", func(c *advanceCase) { c.presets.LapseAfterRestore(c.now) }},
		{"was edited", func(c *advanceCase) { _, _ = c.presets.Save(c.giver, c.presets[0], "", c.now) }},
	} {
		t.Run(test.why, func(t *testing.T) {
			c := newAdvanceCase(t)
			test.change(c)
			r := c.submit(t)
			assert.Equal(t, Pending, r.State)
			assert.Empty(t, r.Approvals)
			assert.Contains(t, r.NotInAdvance, test.why)
		})
	}
}

func TestASyncIsNeverApprovedInAdvance(t *testing.T) {
	c := newAdvanceCase(t)
	c.request.Source = FromHRFile
	assert.Empty(t, c.submit(t).Approvals)
}

func TestAnAdvanceApprovalIsOneOfTwo(t *testing.T) {
	deputy := Actor{Person: Person{ID: "U0DEPUTY"}, Member: true, MayApprove: true}
	for edited, want := range map[bool]State{false: Approved, true: Pending} {
		c := newAdvanceCase(t)
		c.policy.LearnerApprovals = 2
		r := c.submit(t)
		require.Equal(t, Pending, r.State)
		require.ErrorContains(t, r.Approve(c.giver, nil, Holders{}, c.policy, c.now), "already approved")
		if edited {
			// Approving the edited preset afresh is not an approval of the earlier values.
			_, err := c.presets.Save(c.giver, c.presets[0], "A2", c.now)
			require.NoError(t, err)
		}
		c.facts.Presets = c.presets
		r.DropLapsedAdvance(&c.items[0], c.facts, c.policy, c.now)
		require.NoError(t, r.Approve(deputy, []Actor{c.giver}, Holders{}, c.policy, c.now))
		assert.Equal(t, want, r.State)
		assert.False(t, r.ApprovedInAdvance())
	}
}

func TestASaveFromAnOutdatedFormIsRefused(t *testing.T) {
	c := newAdvanceCase(t)
	opened := c.presets[0]
	_, err := c.presets.Save(c.giver, opened, "", c.now)
	require.NoError(t, err)
	_, err = c.presets.Save(c.giver, opened, "A2", c.now)
	require.ErrorContains(t, err, "has been saved since")

	_, err = c.presets.Save(c.giver, Preset{ID: "P2", Name: "SALES  stárter"}, "", c.now)
	require.ErrorContains(t, err, "Another preset has this name")

	_, err = c.presets.Delete(c.by, "P1", c.now)
	require.ErrorContains(t, err, "Only approvers")
	_, err = c.presets.Delete(c.giver, "P1", c.now)
	require.NoError(t, err)
	_, err = c.presets.Save(c.giver, opened, "A2", c.now)
	require.ErrorIs(t, err, ErrPresetGone)
}
