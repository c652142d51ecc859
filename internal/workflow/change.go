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
	if stop := w.checkAsShown(it, seen); !stop.callsForApply() {
		return stop, nil
	}
	return finding{done: true}, nil
}

// judgeUpdate judges an item that leaves its account active, with other values.
func (w *Workflow) judgeUpdate(ctx context.Context, r *request.Request, it *request.Item, seen observation) finding {
	if !seen.found {
		return notFound(it, seen)
	}
	now := w.existingOf(seen.user)
	toDo := now.Differences(&it.Account)
	unasked := surprises(it, now)
	if it.Status == request.Waiting && wouldDropRole(it, now) {
		unasked = append(unasked, request.Difference{Label: "Role", From: it.Before.RoleName(), To: now.RoleName()})
	}
	if it.Status != request.Waiting {
		toDo = now.DifferencesFromSent(&it.Account)
		unasked = append(unasked, w.profileChanges(it.Profile, seen.user)...)
		if now.Inactive && !it.Before.Inactive {
			unasked = append(unasked, request.Difference{Label: "Status", From: "active", To: "inactive"})
		}
	}
	soFar := now.Differences(&it.Before.Account)
	if it.Before.Inactive && !now.Inactive {
		soFar = slices.Insert(soFar, 0, request.Difference{Label: "Status", From: "inactive", To: "active"})
	}
	begun := it.Status != request.Waiting && len(soFar) > 0
	switch {
	case len(unasked) > 0 && it.Status == request.Waiting:
		return failed(request.NotAsShown, request.Describe(unasked))
	case len(unasked) > 0:
		return failed(request.SideEffect, request.Describe(unasked))
	case it.Dates.Ended(w.Now()) && (it.Status == request.Waiting || now.Inactive):
		return failed(request.Outdated, "the end date has passed")
	case len(toDo) == 0 && !now.Inactive:
		return finding{done: true}
	case it.Status == request.Unverified && now.Inactive:
		return failed(request.NoSeats, "iSpring left the account inactive")
	case it.Status == request.Unverified && begun:
		return failed(request.PartlyDone, request.Describe(soFar)+". iSpring accepted the rest, but "+request.Describe(toDo))
	case it.Status == request.Unverified:
		return failed(request.Rejected, "iSpring accepted the change, but "+request.Describe(toDo))
	case begun && it.Refusal().Cause != "":
		// An earlier call got through, though its answer never came.
		return failed(request.PartlyDone, request.Describe(soFar)+". Then: "+cmp.Or(it.Refusal().Text, string(it.Refusal().Cause)))
	case begun && !r.Authorised():
		return failed(request.CannotTell, "it was cancelled part of the way through: "+request.Describe(toDo))
	case it.Status == request.Waiting:
		return finding{failure: w.checkStillListed(ctx, it)}
	}
	return finding{}
}

// wouldDropRole reports whether sending the account whole would take away a role that its card did not show.
// Such a role is a Course Author that iSpring has added since, which is otherwise no surprise.
func wouldDropRole(it *request.Item, now *request.Existing) bool {
	hasMore := len(now.OtherRoles) > len(it.Before.OtherRoles)
	return hasMore && it.NeedsWholeUpdate() && it.Role.Administrative() && len(now.Differences(&it.Account)) > 0
}

// checkStillListed looks for what the item adds to its account. It trusts the directory's copy to pass that, but not to fail it.
func (w *Workflow) checkStillListed(ctx context.Context, it *request.Item) request.Failure {
	if added := it.Additions(); added.CheckListed(w.Directory.Snapshot()).Cause != "" {
		return added.CheckListed(w.Directory.Relist(ctx))
	}
	return request.Failure{}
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

// update makes the calls that take user to what the item asks for: the narrow ones where they exist, and
// otherwise the whole account. done names the steps that have already been taken.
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
	for _, step := range []struct {
		needed bool
		name   string
		call   func() error
	}{
		{moves, "moving it", func() error { return w.LMS.MoveUser(ctx, it.UserID, it.Department.ID) }},
		{len(leaving) > 0, "taking it out of groups", func() error { return w.LMS.LeaveGroups(ctx, it.UserID, request.IDs(leaving)) }},
		{changesRoles || joins, "updating its roles and groups", func() error { return w.LMS.UpdateUser(ctx, user) }},
	} {
		if !step.needed {
			continue
		}
		if err := step.call(); err != nil {
			return partWay(done, step.name, w.nameWhatIsGone(ctx, it.Additions(), err))
		}
		done = append(done, step.name)
	}
	return nil
}

// partWay keeps an error from saying that nothing was done, when earlier steps were.
func partWay(done []string, failedStep string, err error) error {
	if len(done) == 0 {
		return err
	}
	how := strings.Join(done, " and ") + " worked, but " + failedStep + " did not: "
	if !refused(err) {
		return errors.New(how + err.Error()) // of no kind, so that the outcome counts as unknown
	}
	return request.Failure{Cause: request.PartlyDone, Text: how + failureOf(err).Error()}
}
