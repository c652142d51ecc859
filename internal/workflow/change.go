package workflow

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/soap"
)

// SubmitChange stores a request to give an account the department, roles and groups of chosen, and an end date or none.
func (w *Workflow) SubmitChange(ctx context.Context, by request.Actor, f Form, userID string, chosen request.Account, end string) (*request.Request, error) {
	return w.openAbout(ctx, by, f, request.Change, userID, nil, func(account *request.Existing) (request.Item, request.Problems) {
		dates, dateProblems := request.Dates{End: end}, request.Problems(nil)
		if end != account.End {
			dates, dateProblems = datesFor(by, "", end, w.Now())
		}
		it, problems := request.NewChange(account, chosen, dates, w.Directory.Snapshot())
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
	}
	return nil
}

func (w *Workflow) judgeChange(ctx context.Context, r *request.Request, it *request.Item, seen observation) (finding, error) {
	if seen.found && !seen.user.Active && it.Status == request.Waiting {
		return failed(request.NotAsShown, "it is inactive"), nil
	}
	return w.judgeUpdate(ctx, r, it, seen), nil
}

// judgeUpdate judges an item that leaves its account active, with other values.
func (w *Workflow) judgeUpdate(ctx context.Context, r *request.Request, it *request.Item, seen observation) finding {
	if !seen.found {
		return unreadable(it, seen)
	}
	now := existingOf(w.Directory.Snapshot(), seen.user)
	toDo, unasked := now.Differences(&it.Account), surprises(it, now)
	if it.Status != request.Waiting {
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
	case begun && !r.MayApply(it):
		return failed(request.CannotTell, "it was cancelled part of the way through: "+request.Describe(toDo))
	case it.Status == request.Waiting:
		return finding{failure: w.checkStillListed(ctx, it)}
	}
	return finding{}
}

// checkStillListed looks for what the item adds to its account. It trusts the directory's copy to pass that, but not to fail it.
func (w *Workflow) checkStillListed(ctx context.Context, it *request.Item) request.Failure {
	if added := it.Additions(); added.CheckListed(w.Directory.Snapshot()).Cause != "" {
		return added.CheckListed(w.Directory.Relist(ctx))
	}
	return request.Failure{}
}

// rememberProfile keeps the profile from before the first call, since an update may lose or alter any of it.
func rememberProfile(it *request.Item, seen observation) {
	if it.Profile == nil {
		it.Profile = profileOf(seen.user)
	}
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
	rest := *it // the same change, from where the account stands now
	rest.Before = existingOf(w.Directory.Snapshot(), user)
	leaving := request.Without(rest.Before.Groups, it.Groups)
	user.DepartmentID, user.Groups = it.Department.ID, ids(it.Groups)
	if rest.ChangesRole() {
		user.Roles = rolesOf(&it.Account)
	}
	for _, step := range []struct {
		needed bool
		name   string
		call   func() error
	}{
		{!strings.EqualFold(it.Department.ID, rest.Before.Department.ID), "moving it", func() error { return w.LMS.MoveUser(ctx, it.UserID, it.Department.ID) }},
		{len(leaving) > 0, "taking it out of groups", func() error { return w.LMS.LeaveGroups(ctx, it.UserID, ids(leaving)) }},
		{rest.NeedsWholeUpdate(), "updating its roles and groups", func() error { return w.LMS.UpdateUser(ctx, user) }},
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
