package request

import (
	"cmp"
	"fmt"
	"slices"
	"time"
)

// An approver can approve a preset in advance. That counts as their one approval of any plain request for a new learner
// with exactly the preset's values. AdvanceFacts.obstacle has the conditions.

// AdvancesPerDay is how many of a requester's requests for new accounts on one day can be approved in advance.
const AdvancesPerDay = 20

// Advance is one approver's advance approval of a preset.
type Advance struct {
	// ID is random. It ties a request's approval to this Advance, and to no later one of the same preset.
	ID string    `json:"id"`
	By Person    `json:"by"`
	At time.Time `json:"at"`
	// Lapsed is set if it was ended early, and says when, as in "when the preset was edited".
	Lapsed string `json:"lapsed,omitempty"`
}

const (
	lapsedByEdit    = "when the preset was edited"
	lapsedByRestore = "when the database was restored"
	lapsedByAge     = "after a year"
)

// Until is when the approval lapses by age.
func (a Advance) Until() time.Time { return a.At.AddDate(1, 0, 0) }

// Stands reports whether the approval was given, and has not lapsed. Whether its giver is still an approver is checked
// at each request.
func (a Advance) Stands(now time.Time) bool { return a.ID != "" && a.WhenLapsed(now) == "" }

// WhenLapsed completes "It lapsed …". It is empty if the approval stands, or was never given.
func (a Advance) WhenLapsed(now time.Time) string {
	if a.ID != "" && a.Lapsed == "" && !now.Before(a.Until()) {
		return lapsedByAge
	}
	return a.Lapsed
}

// LapseAfterRestore ends every advance approval, since any of them may have been withdrawn after the backup.
// It returns an event for each.
func (list Presets) LapseAfterRestore(now time.Time) (events []Event) {
	for i := range list {
		p := &list[i]
		if !p.Advance.Stands(now) {
			continue
		}
		p.Advance.Lapsed = lapsedByRestore
		outcome := fmt.Sprintf("“%s”: the advance approval of %s lapsed %s", p.Name, p.Advance.By.Name, lapsedByRestore)
		events = append(events, Event{Type: EventAdvanceLapsed, At: now, Outcome: outcome})
	}
	return events
}

// Concerning returns the presets whose advance approval the requester of these items may expect to apply: the one that
// they chose, whose ID may be empty, and any whose values an item has. Presets that never had one are left out.
func (list Presets) Concerning(items []Item, chosen string) (found Presets) {
	for _, p := range list {
		if p.Advance.ID == "" {
			continue
		}
		hasValues := func(it Item) bool { return it.Status != Skipped && p.Matches(&it.Account) }
		if p.ID == chosen || slices.ContainsFunc(items, hasValues) {
			found = append(found, p)
		}
	}
	return found
}

// AdvanceFacts is what has to be known, beside the request itself, to tell whether it is approved in advance.
// The zero value approves nothing.
type AdvanceFacts struct {
	// Presets are those that Presets.Concerning returned.
	Presets Presets
	// ChosenIsDeleted is set if the preset that the requester chose was deleted while their form was open.
	ChosenIsDeleted bool
	// Givers are the approvers who gave their advance approvals, by ID, with the rights that they have now.
	Givers map[string]Actor
	// AccountsKnown is set if iSpring's accounts have been listed, so that a namesake would have been noticed.
	AccountsKnown bool
	// WasDenied is set if a request for the same address has been denied.
	WasDenied bool
	// EditsStopped is set if the request takes the place of one that someone else denied or cancelled. Cancel is an
	// approver's only way to say no to a request that had no card, so pressing Edit must not undo it.
	EditsStopped bool
	// AskedToday counts the requester's earlier requests for new accounts on their present day.
	AskedToday int
	// NoSeat is set if there is a limit on seats, and the account is not known to fit within it.
	NoSeat bool
}

// takeAdvanceApproval gives a new request the advance approval that covers it, and reports whether there is one.
// If a preset is concerned and none does, it sets NotInAdvance.
func (r *Request) takeAdvanceApproval(items []Item, p Policy, facts AdvanceFacts, now time.Time) bool {
	if r.Needed == 0 || r.Source != FromPerson {
		return false
	}
	if facts.ChosenIsDeleted {
		r.NotInAdvance = "the preset that was chosen has been deleted"
	}
	for _, preset := range facts.Presets {
		obstacle := facts.obstacle(r, &items[0], &preset, p, now)
		if obstacle != "" {
			r.NotInAdvance = cmp.Or(r.NotInAdvance, obstacle)
			continue
		}
		giver := facts.Givers[preset.Advance.By.ID]
		r.NotInAdvance = ""
		r.Approvals = []Decision{{
			By: preset.Advance.By, At: now, Self: r.isOwnTo(giver, &items[0]), Preset: preset.Name, AdvanceID: preset.Advance.ID,
		}}
		if r.ApprovedInAdvance() {
			r.Route = Route{} // The route has nothing to decide.
		}
		return true
	}
	return false
}

// obstacle says why a preset's advance approval does not cover r, whose first item is it. It returns "" if it does.
func (facts AdvanceFacts) obstacle(r *Request, it *Item, preset *Preset, p Policy, now time.Time) string {
	named := "the preset “" + preset.Name + "”"
	giverName := preset.Advance.By.Name
	giver, lookedUp := facts.Givers[preset.Advance.By.ID]
	switch {
	case !r.Action.MakesAccount():
		return named + " covers only new accounts"
	case !preset.Advance.Stands(now):
		return "the advance approval of " + named + " lapsed " + preset.Advance.WhenLapsed(now)
	case r.SeveralRows():
		return named + " covers one person at a time, and this file has more"
	case it.Administrative():
		return named + " covers only the Learner role"
	case !preset.Matches(&it.Account):
		return "the department, groups, courses or due period differ from those of " + named
	case it.Email == "":
		return "the person has no email address"
	case it.Own:
		return "the address is the requester's own"
	case it.Outside:
		return "the address is outside the organisation's domains"
	case facts.WasDenied:
		return "a request for this address has been denied before"
	case facts.EditsStopped:
		return fmt.Sprintf("it takes the place of request #%d, which an approver stopped", r.Replaces.Number)
	case !it.ByEmail || it.BySMS:
		return "the invitation is not by email only"
	case it.PasswordSource != "":
		return "the account has a password"
	case it.Login != it.Email:
		return "the login is not the email address"
	case !facts.AccountsKnown:
		return "Registrar has not been able to read iSpring's accounts"
	case r.Summary.Doubts.Any() || r.RequesterLeft:
		return "the request carries a warning"
	case facts.NoSeat:
		return "the account may not fit within the plan's seats"
	case facts.AskedToday >= AdvancesPerDay:
		return fmt.Sprintf("the requester has already made %d requests for new accounts today", AdvancesPerDay)
	case !lookedUp || (giver.Unconfirmed && !giver.MayApprove):
		return "Slack would not say whether " + giverName + ", who approved " + named + ", is still an approver"
	case giver.CheckApprover() != nil:
		return giverName + ", who approved " + named + ", is no longer an approver"
	case r.isOwnTo(giver, it) && !p.SelfApproval:
		return giverName + " approved " + named + ", and cannot approve their own request or account"
	}
	return ""
}

// isOwnTo reports whether an approver made r, or has the address of its new account.
func (r *Request) isOwnTo(approver Actor, it *Item) bool {
	return r.IsOwn(approver.ID, approver.Email, Holders{Addresses: []string{it.Email}})
}

// recordAdvanceApproval records the approval that takeAdvanceApproval has given, and moves r on if that is enough.
func (r *Request) recordAdvanceApproval(now time.Time) {
	approval := r.Approvals[0]
	e := Event{Type: EventApproval, At: now, By: approval.By}
	e.Outcome = fmt.Sprintf("approval 1 of %d, given in advance for the preset “%s”", r.Needed, approval.Preset)
	if approval.Self {
		e.Outcome += " (self-approval)"
	}
	if r.ApprovedInAdvance() {
		r.markApproved(e)
		return
	}
	r.record(e)
}

// ApprovedInAdvance reports whether an advance approval was all that r needed, so that nobody had a card to decide.
func (r *Request) ApprovedInAdvance() bool {
	_, found := r.AdvanceApproval()
	return found && r.Needed == 1
}

// AdvanceApproval returns the approval that r has from a preset. It reports false if there is none.
func (r *Request) AdvanceApproval() (Decision, bool) {
	if len(r.Approvals) == 0 || r.Approvals[0].AdvanceID == "" {
		return Decision{}, false
	}
	return r.Approvals[0], true
}

// WithAdvance returns the preset whose latest advance approval has this ID, or nil.
func (list Presets) WithAdvance(id string) *Preset {
	return list.find(func(p Preset) bool { return p.Advance.ID == id })
}

// DropLapsedAdvance takes out a pending request's advance approval if that would not cover the request now. it is the
// request's item, and facts.Presets are all the presets.
//
// Call it before Approve, because an approval counts only if it would still be allowed when the last one is given.
func (r *Request) DropLapsedAdvance(it *Item, facts AdvanceFacts, p Policy, now time.Time) {
	approval, found := r.AdvanceApproval()
	if r.State != Pending || !found {
		return
	}
	obstacle := "the advance approval of the preset “" + approval.Preset + "” has lapsed"
	if preset := facts.Presets.WithAdvance(approval.AdvanceID); preset != nil {
		obstacle = facts.obstacle(r, it, preset, p, now)
	}
	if obstacle == "" {
		return
	}
	r.Approvals = r.Approvals[1:]
	r.NotInAdvance = obstacle
	r.record(Event{Type: EventLapsed, At: now, Outcome: "the approval that was given in advance does not count, since " + obstacle})
}

// AdvanceSummary is the state of the approvers' daily summary of the requests that were approved in advance.
type AdvanceSummary struct {
	// Unreported are the numbers of the requests that no summary has shown yet.
	Unreported []int64 `json:"unreported,omitempty"`
	// DueAt is when the next summary is sent. It is zero while none is planned.
	DueAt time.Time `json:"due_at,omitzero"`
}

// Add puts a request in the next summary. The first request since the last summary sets that for a day later.
func (s *AdvanceSummary) Add(number int64, now time.Time) {
	s.Unreported = append(s.Unreported, number)
	if s.DueAt.IsZero() {
		s.DueAt = now.Add(24 * time.Hour)
	}
}
