package modeltest

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/roster"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/workflow"
)

// This file has the steps in which people ask for something, and those in which they press a card's buttons.

type roleSet struct{ ids, manages []string }

// roleSets are what an account may be given. A form takes only the first role of a set.
var roleSets = []roleSet{
	{ids: []string{fakelms.LearnerRoleID}},
	{ids: []string{fakelms.LearnerRoleID}},
	{ids: []string{fakelms.AccountAdministratorRoleID}},
	{ids: []string{fakelms.AccountAdministratorRoleID, fakelms.PublisherRoleID}},
	{ids: []string{fakelms.DepartmentAdministratorRoleID}, manages: []string{sales}},
	{ids: []string{fakelms.DepartmentAdministratorRoleID}, manages: []string{sales, engineering}},
}

var groups = []string{fakelms.NewStartersGroupID, fakelms.SafetyGroupID}

func isRefusal(err error) bool {
	return errors.As(err, new(*request.Refusal)) || errors.As(err, new(request.Problems)) ||
		errors.As(err, new(*workflow.BelongsToInactiveAccount)) || errors.Is(err, workflow.ErrStaleDraft)
}

// answer tells the story of an attempt. The rules may refuse it, but any other error fails the test.
func (w *world) answer(err error, format string, args ...any) outcome {
	w.say(format, args...)
	if isRefusal(err) {
		w.say("      refused: %v", err)
		return refused
	}
	w.ok(err)
	return tookEffect
}

func (w *world) form() workflow.Form {
	w.forms++
	return workflow.Form{Origin: fmt.Sprint("form", w.forms), Channel: "CGENERAL", Reason: "A sample reason."}
}

// someone is usually a member who suits the step, and otherwise anyone.
func (w *world) someone(suits func(*member) bool) *member {
	suited := slices.DeleteFunc(slices.Clone(w.members), func(p *member) bool { return p.left() || !suits(p) })
	if len(suited) == 0 || w.oneIn(6) {
		return pick(w, w.members)
	}
	return pick(w, suited)
}

func (w *world) requester() *member {
	if w.oneIn(3) {
		return pick(w, w.members)
	}
	return w.someone(func(p *member) bool { return p.id == "MANAGER" })
}

func isApprover(p *member) bool { return p.approver }

func (w *world) someDay() string { return w.now.AddDate(0, 0, w.dice.IntN(6)).Format(time.DateOnly) }

func (w *world) someDayOrNone(noneOneIn int) string {
	if w.oneIn(noneOneIn) {
		return ""
	}
	return w.someDay()
}

func (w *world) startDay() string {
	if w.oneIn(6) {
		return w.now.Add(day).Format(time.DateOnly)
	}
	return ""
}

func (w *world) chooseRole(chosen *request.Account) {
	roles := pick(w, roleSets)
	chosen.Role = request.Role{ID: roles.ids[0]}
	chosen.LearnerToo = false
	chosen.Manages = nil
	for _, id := range roles.manages {
		chosen.Manages = append(chosen.Manages, request.Ref{ID: id})
	}
}

func (w *world) choosePlace(chosen *request.Account) {
	if w.oneIn(2) {
		chosen.Department = request.Ref{ID: pick(w, departments)}
	}
	if w.oneIn(3) {
		chosen.Groups = []request.Ref{{ID: pick(w, groups)}}[:w.dice.IntN(2)]
	}
}

// submitted tells the model of a request that names its accounts afresh, if it was accepted.
func (w *world) submitted(r *request.Request, err error, by *member, what string, wishes ...*wish) outcome {
	for _, wish := range wishes {
		wish.account.erased = false
	}
	return w.submittedUnnamed(r, err, by, what, wishes...)
}

func (w *world) submittedUnnamed(r *request.Request, err error, by *member, what string, wishes ...*wish) outcome {
	result := w.answer(err, "%s asks %s", by.id, what)
	if result == tookEffect {
		w.asked(r.Number, by, wishes...)
	}
	return result
}

func (w *world) askToCreate() outcome {
	a := w.accounts[2]
	if a.userID != "" {
		return notPossible
	}
	chosen := request.Account{Login: a.login, Email: a.address, Department: request.Ref{ID: sales}, ByEmail: true}
	chosen.Set(request.FieldFirstName, "Sample")
	chosen.Set(request.FieldLastName, a.surname)
	w.chooseRole(&chosen)
	w.choosePlace(&chosen)
	by, start, end := w.requester(), w.startDay(), w.someDayOrNone(3)
	wish := &wish{account: a, wanted: append(accessOnForm(chosen), active), end: endOf(end)}
	w.chooseCourses(&chosen, wish)
	r, err := w.flow.SubmitNewAccount(w.ctx, actor(by), w.form(), chosen, start, end)
	return w.submitted(r, err, by, fmt.Sprintf("to create %s as %v from %q until %q", a.login, wish.wanted, start, end), wish)
}

// shownAccount picks an account that a form shows as active, or as inactive. It mostly avoids one with an open request.
func (w *world) shownAccount(inactive bool) (*account, *request.Existing) {
	a := pick(w, w.accounts)
	shown := w.onForm(a)
	isBusy := w.hasRow(a, func(c card, _ row) bool { return c.pending })
	if shown == nil || shown.Inactive != inactive || isBusy && !w.oneIn(5) {
		return nil, nil
	}
	return a, shown
}

func (w *world) askToChange() outcome {
	a, shown := w.shownAccount(false)
	if a == nil {
		return notPossible
	}
	chosen, end := shown.Account, shown.EndDay()
	w.choosePlace(&chosen)
	if w.oneIn(2) {
		w.chooseRole(&chosen)
	}
	wish := &wish{account: a, shown: accessOnForm(shown.Account), wanted: accessOnForm(chosen)}
	if !w.oneIn(3) {
		end = w.someDayOrNone(5)
	}
	if end != shown.EndDay() {
		wish.end = endOf(end)
		wish.postpones = shown.EndDay() != "" && (end == "" || end > shown.EndDay())
		wish.replaceEnds()
	}
	by := w.requester()
	w.chooseCourses(&chosen, wish)
	r, err := w.flow.SubmitChange(w.ctx, actor(by), w.form(), a.userID, chosen, end)
	return w.submitted(r, err, by, fmt.Sprintf("to change %s from %v until %q to %v until %q", a.login, wish.shown, shown.EndDay(), wish.wanted, end), wish)
}

func (w *world) askToReactivate() outcome {
	a, shown := w.shownAccount(true)
	if a == nil {
		return notPossible
	}
	chosen := shown.Account
	w.choosePlace(&chosen)
	by, start, end := w.requester(), w.startDay(), w.someDayOrNone(3)
	wish := &wish{account: a, shown: accessOnForm(shown.Account), wanted: append(accessOnForm(chosen), active), end: endOf(end)}
	wish.replaceEnds()
	w.chooseCourses(&chosen, wish)
	r, err := w.flow.SubmitReactivation(w.ctx, actor(by), w.form(), a.userID, chosen, start, end)
	return w.submitted(r, err, by, fmt.Sprintf("to reactivate %s as %v from %q until %q", a.login, wish.wanted, start, end), wish)
}

func wishToDeactivate(a *account, shown *request.Existing, lastDay string) *wish {
	wish := &wish{account: a, end: endOf(lastDay)}
	if shown.EndDay() != "" && lastDay > shown.EndDay() {
		wish.postpones = true
		wish.replaceEnds()
	}
	return wish
}

func (w *world) askToDeactivate(lastDay string) outcome {
	a, shown := w.shownAccount(false)
	if a == nil {
		return notPossible
	}
	by := w.requester()
	r, err := w.flow.SubmitDeactivation(w.ctx, actor(by), w.form(), a.userID, lastDay)
	return w.submitted(r, err, by, fmt.Sprintf("to deactivate %s after %q", a.login, lastDay), wishToDeactivate(a, shown, lastDay))
}

func (w *world) uploadLeavers() outcome {
	lastDay := w.someDayOrNone(3)
	lines := []string{"Login", "nobody"}
	var wishes []*wish
	for _, a := range w.accounts {
		if shown := w.onForm(a); shown != nil && !w.oneIn(4) {
			lines = append(lines, a.login)
			wishes = append(wishes, wishToDeactivate(a, shown, lastDay))
		}
	}
	if len(wishes) == 0 {
		return notPossible
	}
	by := w.someone(isApprover)
	var r *request.Request
	_, draft, err := w.flow.PreviewDeactivations(w.ctx, actor(by), strings.NewReader(strings.Join(lines, "\n")), roster.Options{End: lastDay})
	if err == nil {
		r, err = w.flow.SubmitDeactivations(w.ctx, actor(by), w.form(), draft)
	}
	return w.submitted(r, err, by, fmt.Sprintf("to deactivate the file %v after %q", lines[1:], lastDay), wishes...)
}

func (w *world) askForLaterDate() outcome {
	c, found := w.someCard(w.hasEndAhead)
	if !found || w.asks[c.number] == nil || len(c.rows) == 0 {
		return notPossible
	}
	row := pick(w, c.rows)
	a := w.accountWithID(row.userID)
	if a == nil {
		return notPossible
	}
	by := w.someone(func(p *member) bool { return p == w.asks[c.number].requester })
	end := w.now.AddDate(0, 0, 3+w.dice.IntN(5)).Format(time.DateOnly)
	wish := &wish{account: a, end: endOf(end), postpones: true}
	wish.replaceEnds()
	r, err := w.flow.AskForLaterDate(w.ctx, c.id, row.number, actor(by), w.form(), end)
	return w.submittedUnnamed(r, err, by, fmt.Sprintf("on #%d to keep %s until %s", c.number, a.login, end), wish)
}

func (w *world) hasEndAhead(c card) bool {
	return slices.ContainsFunc(w.accounts, func(a *account) bool { return a.ends[c.number].After(w.now) })
}

// someCard is usually a card that suits the step. Now and then it is any, since old messages keep their buttons.
func (w *world) someCard(suits func(card) bool) (card, bool) {
	cards := slices.DeleteFunc(slices.Clone(w.cards), func(c card) bool { return !suits(c) })
	if len(cards) == 0 {
		return card{}, false
	}
	if w.oneIn(10) {
		cards = w.cards
	}
	return pick(w, cards), true
}

func isPending(c card) bool { return c.pending }

// decider is usually someone who is shown the card, and who has neither asked for it nor approved it.
func (w *world) decider(c card) *member {
	r := w.asks[c.number]
	return w.someone(func(p *member) bool {
		hasSpoken := r != nil && (p == r.requester || slices.Contains(r.approvers, p))
		inRoute := c.channel != "" && p.channel == c.channel
		return !hasSpoken && (p.approver || inRoute)
	})
}

func (w *world) approve() outcome {
	c, found := w.someCard(isPending)
	if !found {
		return notPossible
	}
	by := w.decider(c)
	rightsOf := func(p request.Person) request.Actor { return actor(w.memberWithID(p.ID)) }
	result := w.answer(w.flow.Approve(w.ctx, c.id, actor(by), rightsOf), "%s approves #%d", by.id, c.number)
	if result == tookEffect {
		w.approved(c.number, by)
	}
	return result
}

func (w *world) deny() outcome {
	c, found := w.someCard(isPending)
	if !found {
		return notPossible
	}
	by := w.decider(c)
	return w.answer(w.flow.Deny(w.ctx, c.id, actor(by), "A sample reason."), "%s denies #%d", by.id, c.number)
}

func (w *world) cancel() outcome {
	c, found := w.someCard(func(c card) bool { return c.open && (!c.pending || w.oneIn(4)) })
	if !found {
		return notPossible
	}
	by := w.someone(func(p *member) bool { return p.approver || w.asks[c.number] != nil && w.asks[c.number].requester == p })
	return w.answer(w.flow.Cancel(w.ctx, c.id, actor(by)), "%s cancels #%d", by.id, c.number)
}

func (w *world) retry() outcome {
	c, found := w.someCard(func(c card) bool { return c.failed })
	if !found {
		return notPossible
	}
	by := w.someone(isApprover)
	return w.answer(w.flow.Retry(w.ctx, c.id, actor(by)), "%s retries #%d", by.id, c.number)
}

func (w *world) deactivateNow() outcome {
	c, found := w.someCard(func(c card) bool { return c.open && w.hasEndAhead(c) })
	if !found {
		return notPossible
	}
	by := w.someone(isApprover)
	several, err := w.flow.DeactivateNow(w.ctx, c.id, actor(by))
	result := w.answer(err, "%s presses Deactivate now on #%d", by.id, c.number)
	if result == refused || len(several) > 0 {
		return refused
	}
	w.broughtForward(c.number)
	return tookEffect
}
