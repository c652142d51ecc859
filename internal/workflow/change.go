package workflow

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/soap"
)

// SubmitChange stores a request to give an account the department, roles and groups of chosen, and an end date or none.
func (w *Workflow) SubmitChange(ctx context.Context, by request.Actor, f Form, userID string, chosen request.Account, end string) (*request.Request, error) {
	return w.openAbout(ctx, by, f, request.Change, userID, nil, func(existing *request.Existing) (request.Item, request.Problems) {
		dates := request.Dates{End: end}
		var dateProblems request.Problems
		if end != existing.EndDay() {
			dates, dateProblems = datesFor(by, "", end, w.Now())
		}
		it, problems := request.NewChange(existing, chosen, dates, w.Directory.Snapshot())
		return it, slices.Concat(problems, dateProblems, w.checkCanChange(&it))
	})
}

// checkCanChange refuses what this iSpring account is known not to allow.
func (w *Workflow) checkCanChange(it *request.Item) request.Problems {
	inISpring := slices.ContainsFunc(it.Changes(), func(d request.Difference) bool { return d.Input != request.InputEnd })
	switch {
	case inISpring && !w.LMS.CanChange():
		return request.Problems{{Text: "iSpring does not let Registrar change accounts. IT can do it in iSpring."}}
	case it.NeedsWholeUpdate() && len(it.Before.Groups) > 0 && !w.Directory.Snapshot().Groups.Listed():
		return request.Problems{{Text: "iSpring does not list its groups, so Registrar cannot tell which of this account's it must send back. IT can make the change in iSpring."}}
	case it.Moves() && len(it.OtherRoles) > 0 && w.Directory.Snapshot().UsersAPI() == "SOAP":
		// Without REST there is no call that only moves an account.
		return request.Problems{{Input: request.InputDepartment, Text: it.WhyNotUpdate()}}
	}
	return nil
}

func (w *Workflow) changeAction() action {
	return action{judge: w.judgeChange, mustReadBack: true, intend: w.intendUpdate, apply: w.applyChange, record: recordChange}
}

func recordChange(o outcome) error {
	o.credit()
	if o.done() {
		o.replaceEndDates()
	}
	return nil
}

const inactiveByNow = "it is inactive, and /adduser brings an account back"

func (w *Workflow) judgeChange(ctx context.Context, r *request.Request, it *request.Item, seen observation) (finding, error) {
	if seen.found && !seen.user.Active && it.Status == request.Waiting {
		return failed(request.NotAsShown, inactiveByNow), nil
	}
	if !it.OnlyMovesEndDate() {
		return w.judgeUpdate(ctx, r, it, seen), nil
	}
	stop := w.checkAsShown(it, seen)
	if !stop.callsForApply() {
		return stop, nil
	}
	return finding{done: true}, nil
}

// judgeUpdate judges a change or a reactivation. Both must leave the account active, with the item's values.
func (w *Workflow) judgeUpdate(ctx context.Context, r *request.Request, it *request.Item, seen observation) finding {
	if !seen.found {
		return notFound(it, seen)
	}
	if it.Status == request.Waiting {
		return w.judgeBeforeUpdate(ctx, it, seen.user)
	}
	return w.judgeAfterUpdate(r, it, seen.user)
}

const endDateHasPassed = "the end date has passed"

// judgeBeforeUpdate decides whether the item's calls may be made, and whether they are needed.
func (w *Workflow) judgeBeforeUpdate(ctx context.Context, it *request.Item, user soap.User) finding {
	now := w.existingOf(user)
	unexpected := unexpectedDifferences(it, now)
	if wouldDropRole(it, now) {
		unexpected = append(unexpected, request.Difference{Label: "Role", From: it.Before.RoleName(), To: now.RoleName()})
	}
	switch {
	case len(unexpected) > 0:
		return failed(request.NotAsShown, request.Describe(unexpected))
	case it.Dates.Ended(w.Now()):
		return failed(request.Outdated, endDateHasPassed)
	case !now.Inactive && len(now.Differences(&it.Account)) == 0:
		return finding{done: true}
	}
	return finding{failure: w.checkStillListed(ctx, it)}
}

// judgeAfterUpdate decides what the item's calls have done. Either iSpring accepted them, or one had no clear answer.
func (w *Workflow) judgeAfterUpdate(r *request.Request, it *request.Item, user soap.User) finding {
	now := w.existingOf(user)
	sideEffects := w.sideEffects(it, now, user)
	toDo := now.DifferencesFromSent(&it.Account)
	switch {
	case len(sideEffects) > 0:
		return failed(request.SideEffect, request.Describe(sideEffects))
	case now.Inactive && it.Dates.Ended(w.Now()):
		return failed(request.Outdated, endDateHasPassed)
	case len(toDo) == 0 && !now.Inactive:
		return finding{done: true}
	case it.Status == request.Unverified:
		return acceptedButNotDone(it, now, toDo)
	}

	// A call had no clear answer. If the account has changed at all, that call got through.
	soFar := changedSoFar(it, now)
	refusal := it.Refusal()
	switch {
	case len(soFar) > 0 && refusal.Cause != "":
		return failed(request.PartlyDone, request.Describe(soFar)+". Then: "+cmp.Or(refusal.Text, string(refusal.Cause)))
	case len(soFar) > 0 && !r.Authorised():
		return failed(request.CannotTell, "it was cancelled part of the way through: "+request.Describe(toDo))
	}
	return finding{}
}

// acceptedButNotDone fails an item whose calls iSpring accepted, although the account is not as approved.
func acceptedButNotDone(it *request.Item, now *request.Existing, toDo []request.Difference) finding {
	if now.Inactive {
		return failed(request.NoSeats, "iSpring left the account inactive")
	}
	if soFar := changedSoFar(it, now); len(soFar) > 0 {
		return failed(request.PartlyDone, request.Describe(soFar)+". iSpring accepted the rest, but "+request.Describe(toDo))
	}
	return failed(request.Rejected, "iSpring accepted the change, but "+request.Describe(toDo))
}

// sideEffects lists what is different after the item's calls although nobody asked for it.
func (w *Workflow) sideEffects(it *request.Item, now *request.Existing, user soap.User) []request.Difference {
	found := append(unexpectedDifferences(it, now), w.profileChanges(it.Profile, user)...)
	if now.Inactive && !it.Before.Inactive {
		found = append(found, request.Difference{Label: "Status", From: "active", To: "inactive"})
	}
	return found
}

// changedSoFar lists how the account differs from what the approvers were shown.
func changedSoFar(it *request.Item, now *request.Existing) []request.Difference {
	changed := now.Differences(&it.Before.Account)
	if it.Before.Inactive && !now.Inactive {
		changed = slices.Insert(changed, 0, request.Difference{Label: "Status", From: "inactive", To: "active"})
	}
	return changed
}

// wouldDropRole reports whether sending the account whole would take away a role that its card did not show.
// That is a Course Author role which iSpring has added by itself, and which unexpectedDifferences therefore ignores.
func wouldDropRole(it *request.Item, now *request.Existing) bool {
	hasGainedRole := len(now.OtherRoles) > len(it.Before.OtherRoles)
	willSendRoles := it.NeedsWholeUpdate() && len(now.Differences(&it.Account)) > 0
	return hasGainedRole && willSendRoles && it.Role.Administrative()
}

// checkStillListed fails if a department, group or role that the item adds is no longer in iSpring. The directory's
// copy may be out of date, so before it fails an item it reads the lists again.
func (w *Workflow) checkStillListed(ctx context.Context, it *request.Item) request.Failure {
	added := it.Additions()
	if added.CheckListed(w.Directory.Snapshot()).Cause == "" {
		return request.Failure{}
	}
	return added.CheckListed(w.Directory.Relist(ctx))
}

// intendUpdate notes, before the first call, which parts of the account's access are still to be changed.
// It keeps the profile too, since an update may lose or alter any of it.
func (w *Workflow) intendUpdate(it *request.Item, seen observation) {
	if it.Profile == nil {
		it.Profile = profileOf(seen.user)
	}
	now := w.existingOf(seen.user)
	if now.Inactive {
		it.Intent.Status = account.Active
	}
	if !strings.EqualFold(now.Department.ID, it.Department.ID) {
		it.Intent.DepartmentID = it.Department.ID
	}
	if rolesDiffer(it, now) {
		it.Intent.Roles = it.Roles()
	}
}

// rolesDiffer reports whether the account has other roles, or manages other departments, than the item asks for.
func rolesDiffer(it *request.Item, now *request.Existing) bool {
	return slices.ContainsFunc(now.Differences(&it.Account), request.Difference.IsOfRoles)
}

func profileOf(u soap.User) (values []request.Value) {
	for _, f := range u.Fields {
		// Login and email are compared with what approvers saw.
		if name := strings.ToLower(f.Name); name != request.FieldLogin && name != request.FieldEmail {
			values = append(values, request.Value{Name: name, Text: f.Value})
		}
	}
	return values
}

// profileChanges lists the profile fields in which u differs from the values that intendUpdate kept.
func (w *Workflow) profileChanges(before []request.Value, u soap.User) (changes []request.Difference) {
	if before == nil {
		return nil
	}
	was, is := request.Account{Values: before}, request.Account{Values: profileOf(u)}
	labels := map[string]string{}
	for _, f := range w.Directory.Snapshot().Fields() {
		labels[strings.ToLower(f.Name)] = f.Label
	}
	for _, v := range slices.Concat(was.Values, is.Values) {
		from, to := was.Value(v.Name), is.Value(v.Name)
		if from != to && !slices.ContainsFunc(changes, func(d request.Difference) bool { return d.Input == v.Name }) {
			changes = append(changes, request.Difference{Input: v.Name, Label: cmp.Or(labels[v.Name], v.Name), From: cmp.Or(from, "empty"), To: cmp.Or(to, "empty")})
		}
	}
	return changes
}

func (w *Workflow) applyChange(ctx context.Context, _ *request.Request, it *request.Item, seen observation) (string, error) {
	return it.UserID, w.update(ctx, it, seen.user, nil)
}

// update makes the calls that take user to what the item asks for. It uses the narrow calls where they exist, and
// otherwise sends the whole account. The argument done names the steps that have already been taken.
func (w *Workflow) update(ctx context.Context, it *request.Item, user soap.User, done []string) error {
	now := w.existingOf(user)
	moves := !strings.EqualFold(it.Department.ID, now.Department.ID)
	leaving := request.Without(now.Groups, it.Groups)
	joins := len(request.Without(it.Groups, now.Groups)) > 0
	changesRoles := rolesDiffer(it, now)

	user.DepartmentID = it.Department.ID
	user.Groups = request.IDs(it.Groups)
	if changesRoles {
		user.Roles = rolesOf(&it.Account)
	}
	steps := []struct {
		needed bool
		name   string
		call   func() error
	}{
		{moves, "moving it", func() error { return w.LMS.MoveUser(ctx, it.UserID, it.Department.ID) }},
		{len(leaving) > 0, "taking it out of groups", func() error { return w.LMS.LeaveGroups(ctx, it.UserID, request.IDs(leaving)) }},
		{changesRoles || joins, "updating its roles and groups", func() error { return w.LMS.UpdateUser(ctx, user) }},
	}
	for _, step := range steps {
		if !step.needed {
			continue
		}
		if err := step.call(); err != nil {
			return errorAfterSteps(done, step.name, w.explainRefusal(ctx, it.Additions(), err))
		}
		done = append(done, step.name)
	}
	return nil
}

// errorAfterSteps is the error for an update in which one step failed. If earlier steps worked, it must not be a plain
// refusal or "never sent", because the runner takes those to mean that the account is unchanged.
func errorAfterSteps(done []string, failedStep string, err error) error {
	if len(done) == 0 {
		return err
	}
	how := strings.Join(done, " and ") + " worked, but " + failedStep + " did not: "
	if !refused(err) {
		return errors.New(how + err.Error()) // of no kind, so that the outcome counts as unknown
	}
	return request.Failure{Cause: request.PartlyDone, Text: how + failureOf(err).Error()}
}
