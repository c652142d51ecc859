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
	// EndZones counts, for a request with many items, their end dates by time zone.
	EndZones []Count `json:"end_zones,omitempty"`
	// Courses sums up the courses that the items ask for.
	Courses CourseSummary `json:"courses,omitzero"`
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
	// Doubts are found by the workflow, which sets them before it calls Submit.
	Doubts Doubts `json:"doubts,omitzero"`
	// WithEndDate counts the items that have an end date or a Last day.
	WithEndDate int `json:"with_end_date,omitempty"`
	// Postponed counts the items that would keep an account active past its present end date.
	Postponed int `json:"postponed,omitempty"`
	// ActiveAccounts is how many iSpring had when many were asked to be deactivated.
	ActiveAccounts int `json:"active_accounts,omitempty"`
	// Existing counts the skipped rows that are already as asked. Returners counts those skipped as HasInactiveAccount:
	// people who have an inactive account or, in a request about leavers, whose Slack account is active again.
	Existing  int `json:"existing,omitempty"`
	Returners int `json:"returners,omitempty"`
}

// Submit opens r, whose ID, Number, Action, Source, Route and Reason are set, for items that have been validated.
// Where the policy asks for no approval, it is approved at once.
func (r *Request) Submit(by Actor, items []Item, p Policy, now time.Time) error {
	return r.SubmitWithPresets(by, items, p, AdvanceFacts{}, now)
}

// SubmitWithPresets is Submit for a request that a preset's advance approval may cover.
func (r *Request) SubmitWithPresets(by Actor, items []Item, p Policy, facts AdvanceFacts, now time.Time) error {
	if err := by.CheckRequester(); err != nil {
		return err
	}
	if !r.Action.Known() {
		return refuse(unknownAction)
	}
	r.State = Pending
	r.Requester = by.Person
	r.CreatedAt = now
	r.RemindAt = now.Add(p.RemindAfter)
	r.ExpireAt = now.Add(p.ExpireAfter)
	r.summarise(by, items, p)
	r.requireApprovals(p)

	approvedByAsking := r.isApprovedByAsking(by)
	if approvedByAsking {
		r.Needed = 1
		// The route has nothing to decide, so it is not shown the reason. The card goes to the approvers.
		r.Route = Route{}
	}
	inAdvance := r.takeAdvanceApproval(items, p, facts, now)
	r.record(r.requestedEvent(items))

	switch {
	case approvedByAsking:
		r.Approvals = []Decision{{By: by.Person, At: now, Self: true}}
		r.markApproved(Event{At: now, By: by.Person, Outcome: "by the approver who asked, which is enough to deactivate a single account"})
	case inAdvance:
		r.recordAdvanceApproval(now)
	case r.Needed == 0:
		r.markApproved(Event{At: now, Outcome: "by policy, which asks for no approval for a learner"})
	}
	return nil
}

// isApprovedByAsking reports whether r is an approver's request to deactivate one account, which needs nobody else,
// because shutting someone out can be urgent. Letting them stay past their end date never is, and nor is a sync.
func (r *Request) isApprovedByAsking(by Actor) bool {
	deactivatesOne := r.rules().deactivates && r.AboutOneAccount()
	return by.MayApprove && deactivatesOne && r.Summary.Postponed == 0 && r.Source != FromHRFile
}

// requestedEvent is the first event of a request that has just been opened.
func (r *Request) requestedEvent(items []Item) Event {
	e := Event{Type: EventRequested, At: r.CreatedAt, By: r.Requester, Note: r.Reason, Outcome: r.rules().asked(r)}
	if !r.SeveralRows() {
		e.Item = &items[0]
		e.Outcome += e.Item.Dates.describe()
	} else if r.Summary.Administrative > 0 {
		e.Outcome += fmt.Sprintf(", %d with an administrative role", r.Summary.Administrative)
	}
	if r.Source == FromLeaver {
		e.Outcome += ", raised by Registrar on word from Slack"
	}
	if r.Source == FromHRFile {
		e.Outcome += ", found by a sync with the HR file whose SHA-256 is " + r.FileDigest
	}
	if r.Replaces.ID != "" {
		e.Outcome += fmt.Sprintf(", in place of request #%d", r.Replaces.Number)
	}
	e.Outcome += "; needs " + plural.Of(r.Needed, "approval")
	if r.NotInAdvance != "" {
		e.Outcome += "; not approved in advance, since " + r.NotInAdvance
	}
	if r.Route != (Route{}) {
		e.Outcome += "; " + r.Route.describe()
	}
	return e
}

const unknownAction = "This request asks for something that this version of Registrar does not know, so nothing was done. Ask IT to upgrade it."

// requireApprovals raises Needed to what the policy asks for now. It never lowers it.
func (r *Request) requireApprovals(p Policy) {
	r.Needed = max(r.Needed, p.approvals(r.Summary.Administrative > 0), r.rules().leastApprovals)
	if r.Source == FromHRFile {
		// Nobody has looked at what a sync asks for, whatever the policy is for a form.
		r.Needed = max(r.Needed, 1)
	}
}

// summarise fills in r's Tally and Summary from its items. It also gives each item its first status, and flags its address.
func (r *Request) summarise(by Actor, items []Item, p Policy) {
	// The tally comes first, because SeveralRows reads it.
	for i := range items {
		items[i].Status = cmp.Or(items[i].Status, Waiting)
		r.Tally.Add(items[i].Status, 1)
	}
	domains := p.Domains
	if len(domains) == 0 && r.HasRequester() {
		domains = []string{Domain(CleanEmail(by.Email))}
	}
	for i := range items {
		it := &items[i]
		if it.Status == Skipped {
			r.Summary.countSkipped(it)
			continue
		}
		r.flagAddress(it, by.Email, domains)
		r.countItem(it)
		if it.Password != "" {
			r.Secrets = true
		}
	}
	r.Summary.Courses = summariseCourses(items)
	if r.SeveralRows() {
		r.Summary.group(items)
	}
}

// flagAddress marks an address that is the requester's own, or is not in the organisation's domains. Approvers are
// warned of that only where the request gives access. domains is empty if there is neither a setting nor a requester.
func (r *Request) flagAddress(it *Item, requesterEmail string, domains []string) {
	if r.rules().deactivates {
		it.Own = false
		it.Outside = false
		return
	}
	it.Own = sameMailbox(it.Email, requesterEmail)
	it.Outside = it.Email != "" && len(domains) > 0 && !slices.Contains(domains, Domain(it.Email))
}

func (s *Summary) countSkipped(it *Item) {
	switch it.Failure.Cause {
	case AlreadyExists, AlreadyInactive:
		s.Existing++
	case HasInactiveAccount:
		s.Returners++
	}
}

// countItem adds an item that is not skipped to r's Summary.
func (r *Request) countItem(it *Item) {
	s := &r.Summary
	s.FirstAt = earliest(s.FirstAt, r.DueAt(it))
	if it.Administrative() {
		s.Administrative++
		if r.SeveralRows() && len(s.AdminRows) < Highlights {
			s.AdminRows = append(s.AdminRows, it.Row)
		}
	}
	if it.Dates.End != "" {
		s.WithEndDate++
	}
	if it.PostponesEnd() {
		s.Postponed++
	}
	if it.ByEmail || it.BySMS {
		s.Invited++
	}
	if it.PasswordSource == Generated {
		s.Generated++
	}
	if it.Own {
		s.Own++
	}
	if it.Outside {
		s.Outside++
	}
}

// group counts the items that are not skipped by department, role, start date and end date.
func (s *Summary) group(items []Item) {
	departments, roles := map[string]int{}, map[string]int{}
	starts, ends := map[string]int{}, map[string]int{}
	endZones := map[string]int{}
	for i := range items {
		it := &items[i]
		if it.Status == Skipped {
			continue
		}
		departments[it.Department.Name]++
		roles[it.RoleName()]++
		starts[it.Dates.Start]++
		ends[it.Dates.End]++
		if it.Dates.End != "" {
			endZones[it.Dates.Zone]++
		}
	}
	delete(starts, "")
	delete(ends, "")

	s.Departments = firstFew(departments, largestFirst)
	s.Roles = firstFew(roles, largestFirst)
	s.Starts = firstFew(starts, inOrderOfName)
	s.Ends = firstFew(ends, inOrderOfName)
	s.EndZones = firstFew(endZones, largestFirst)
}

func inOrderOfName(a, b Count) int { return cmp.Compare(a.Name, b.Name) }

func largestFirst(a, b Count) int { return cmp.Or(b.N-a.N, inOrderOfName(a, b)) }

// firstFew keeps the first groups in an order and sums the rest, so that a request stays small.
func firstFew(byName map[string]int, order func(a, b Count) int) []Count {
	const keep = 12
	var counts []Count
	for name, n := range byName {
		counts = append(counts, Count{name, n})
	}
	slices.SortFunc(counts, order)
	// A single group over the limit is shown by name, since "1 others" would take as much room.
	if len(counts) <= keep+1 {
		return counts
	}
	rest := Count{Name: fmt.Sprintf("%d others", len(counts)-keep)}
	for _, c := range counts[keep:] {
		rest.N += c.N
	}
	return append(counts[:keep], rest)
}
