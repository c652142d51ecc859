package request

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/registrar/registrar/internal/plural"
)

// Count is how many items share a department, a role or a date.
type Count struct {
	Name string `json:"name"`
	N    int    `json:"n"`
}

// Summary is what approvers must know of the items without reading each.
type Summary struct {
	// These four are set only for a request with many items. Starts and Ends count by yyyy-mm-dd, in order.
	Departments []Count `json:"departments,omitempty"`
	Roles       []Count `json:"roles,omitempty"`
	Starts      []Count `json:"starts,omitempty"`
	Ends        []Count `json:"ends,omitempty"`
	// FirstAt is the earliest moment at which any item needs the runner.
	FirstAt time.Time `json:"first_at,omitzero"`

	Administrative int `json:"administrative,omitempty"`
	// AdminRows are the rows of the first few administrative accounts.
	AdminRows []int `json:"admin_rows,omitempty"`
	Invited   int   `json:"invited,omitempty"`
	Generated int   `json:"generated,omitempty"`
	// Own and Outside count addresses that are the requester's, or not the organisation's.
	Own     int `json:"own,omitempty"`
	Outside int `json:"outside,omitempty"`
	// WithEndDate counts the items that have an end date or a Last day.
	WithEndDate int `json:"with_end_date,omitempty"`
	// Postponed counts the items that would keep an account active past its present end date.
	Postponed int `json:"postponed,omitempty"`
	// ActiveAccounts is how many iSpring had when many were asked to be deactivated.
	ActiveAccounts int `json:"active_accounts,omitempty"`
	// Existing counts the skipped rows that are already as asked, and Returners those that an inactive account has.
	Existing  int `json:"existing,omitempty"`
	Returners int `json:"returners,omitempty"`
}

// Submit opens r, whose ID, Number, Action, Source, Route and Reason are set, for items that have been validated.
// Where the policy asks for no approval, it is approved at once.
func (r *Request) Submit(by Actor, items []Item, p Policy, now time.Time) error {
	if err := by.CheckRequester(); err != nil {
		return err
	}
	if !r.Action.Known() {
		return refuse(unknownAction)
	}
	r.State, r.Requester, r.CreatedAt = Pending, by.Person, now
	r.summarise(by, items, p)
	// Shutting someone out is sometimes urgent. Letting them stay past their end date never is.
	alone := r.rules().deactivates && r.AboutOneAccount() && by.MayApprove && r.Summary.Postponed == 0
	r.requireApprovals(p)
	if alone {
		// A route has nothing to decide, so it is not shown the reason, and the approvers see the card.
		r.Needed, r.Route = 1, Route{}
	}
	r.RemindAt, r.ExpireAt = now.Add(p.RemindAfter), now.Add(p.ExpireAfter)

	e := Event{Type: EventRequested, At: now, By: by.Person, Note: r.Reason, Outcome: r.rules().asked(r)}
	if !r.SeveralRows() {
		e.Item = &items[0]
		e.Outcome += e.Item.Dates.describe()
	} else if r.Summary.Administrative > 0 {
		e.Outcome += fmt.Sprintf(", %d with an administrative role", r.Summary.Administrative)
	}
	if r.Source == FromLeaver {
		e.Outcome += ", raised by Registrar on word from Slack"
	}
	if r.Replaces.ID != "" {
		e.Outcome += fmt.Sprintf(", in place of request #%d", r.Replaces.Number)
	}
	e.Outcome += "; needs " + plural.Of(r.Needed, "approval")
	if r.Route != (Route{}) {
		e.Outcome += "; " + r.Route.describe()
	}
	r.record(e)
	switch {
	case alone:
		r.Approvals = []Decision{{By: by.Person, At: now, Self: true}}
		r.grant(Event{At: now, By: by.Person, Outcome: "by the approver who asked, which is enough to deactivate a single account"})
	case r.Needed == 0:
		r.grant(Event{At: now, Outcome: "by policy, which asks for no approval for a learner"})
	}
	return nil
}

const unknownAction = "This request asks for something that this version of Registrar does not know, so nothing was done. Ask IT to upgrade it."

// requireApprovals raises Needed to what the policy asks for now. It never lowers it.
func (r *Request) requireApprovals(p Policy) {
	r.Needed = max(r.Needed, p.approvals(r.Summary.Administrative > 0), r.rules().leastApprovals)
}

func (r *Request) summarise(by Actor, items []Item, p Policy) {
	for i := range items {
		items[i].Status = cmp.Or(items[i].Status, Waiting)
		r.Tally.Add(items[i].Status, 1)
	}
	domains := p.Domains
	if len(domains) == 0 {
		domains = []string{Domain(CleanEmail(by.Email))}
	}
	departments, roles, starts, ends := map[string]int{}, map[string]int{}, map[string]int{}, map[string]int{}
	s := &r.Summary
	for i := range items {
		it := &items[i]
		if it.Status == Skipped {
			s.Existing += one(it.Failure.Cause == AlreadyExists || it.Failure.Cause == AlreadyInactive)
			s.Returners += one(it.Failure.Cause == HasInactiveAccount)
			continue
		}
		departments[it.Department.Name]++
		roles[it.RoleName()]++
		starts[it.Dates.Start]++
		ends[it.Dates.End]++
		s.FirstAt = earliest(s.FirstAt, r.DueAt(it))
		s.Administrative += one(it.Administrative())
		if it.Administrative() && r.SeveralRows() && len(s.AdminRows) < Highlights {
			s.AdminRows = append(s.AdminRows, it.Row)
		}
		s.WithEndDate += one(it.Dates.End != "")
		s.Postponed += one(it.PostponesEnd())
		s.Invited += one(it.ByEmail || it.BySMS)
		s.Generated += one(it.PasswordSource == Generated)
		// Approvers are told whose address an account has only where the request gives access.
		if !r.rules().deactivates {
			it.Own, it.Outside = sameMailbox(it.Email, by.Email), it.Email != "" && !slices.Contains(domains, Domain(it.Email))
		} else {
			it.Own, it.Outside = false, false
		}
		s.Own += one(it.Own)
		s.Outside += one(it.Outside)
		r.Secrets = r.Secrets || it.Password != ""
	}
	if r.SeveralRows() {
		largestFirst := func(a, b Count) int { return cmp.Or(b.N-a.N, cmp.Compare(a.Name, b.Name)) }
		byName := func(a, b Count) int { return cmp.Compare(a.Name, b.Name) }
		delete(starts, "")
		delete(ends, "")
		s.Departments, s.Roles = firstFew(departments, largestFirst), firstFew(roles, largestFirst)
		s.Starts, s.Ends = firstFew(starts, byName), firstFew(ends, byName)
	}
}

func one(b bool) int {
	if b {
		return 1
	}
	return 0
}

// firstFew keeps the first groups in an order and sums the rest, so that a request stays small.
func firstFew(byName map[string]int, order func(a, b Count) int) []Count {
	const keep = 12
	var counts []Count
	for name, n := range byName {
		counts = append(counts, Count{name, n})
	}
	slices.SortFunc(counts, order)
	if len(counts) <= keep+1 {
		return counts
	}
	rest := Count{Name: fmt.Sprintf("%d others", len(counts)-keep)}
	for _, c := range counts[keep:] {
		rest.N += c.N
	}
	return append(counts[:keep], rest)
}
