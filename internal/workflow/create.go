package workflow

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/soap"
)

func (w *Workflow) createAction() action {
	return action{judge: w.judgeCreate, apply: w.applyCreate, record: recordCreation}
}

// recordCreation starts the record of a new account, as soon as its userId is known.
func recordCreation(o outcome) error {
	access := account.Access{Status: account.Active, DepartmentID: o.item.Department.ID, Roles: o.item.Roles()}
	switch {
	case o.item.Inactive:
		o.record.Confirm(account.Access{Status: account.Inactive}, o.origin)
		return nil
	case o.item.ByHand:
		// The userId may be someone else's, so nobody is linked to it yet.
		o.record.Unconfirmed = &account.Unconfirmed{Access: access, Origin: o.origin, TypedRow: o.item.Row}
		return nil
	}
	o.record.Create(access, o.origin)
	return o.tx.LinkNewAccount(o.item, o.request.CreatedAt)
}

func (w *Workflow) judgeCreate(ctx context.Context, r *request.Request, it *request.Item, seen observation) (finding, error) {
	switch {
	case it.Status == request.Unverified:
		// Out of seats, iSpring may create an account inactive instead of refusing.
		return finding{done: true, inactive: seen.found && !seen.user.Active}, nil
	case it.Status == request.Waiting && seen.found:
		return failed(request.LoginTaken, ""), nil
	case it.Status == request.Waiting:
		return finding{failure: w.checkCurrent(ctx, it)}, nil

	// From here on, a call has had no clear answer.
	case it.Attempt.Claimed != "":
		return w.judgeClaim(ctx, r, it, seen)
	case seen.found:
		return w.judgeFound(ctx, r, it, seen.user)
	case seen.isUnreadable() && (!it.Attempt.Resend || !r.Authorised()):
		return failed(request.CannotTell, "iSpring would not look the login up"), nil
	case it.Failure.Cause == request.LoginTaken, it.Failure.Cause == request.EmailTaken:
		return failed(request.CannotTell, "iSpring says that the login or the email address is taken, but does not list the login"), nil
	}
	return finding{}, nil
}

// checkCurrent trusts the directory's copy to pass an account, but not to fail one.
func (w *Workflow) checkCurrent(ctx context.Context, it *request.Item) request.Failure {
	lists := w.Directory.Snapshot()
	if it.Dates.Start != "" {
		lists = w.Directory.Fresh(ctx)
	}
	if it.CheckCurrent(lists, w.Now()).Cause == "" {
		return request.Failure{}
	}
	return it.CheckCurrent(w.Directory.Relist(ctx), w.Now())
}

// judgeClaim checks a userId that an approver entered.
func (w *Workflow) judgeClaim(ctx context.Context, r *request.Request, it *request.Item, seen observation) (finding, error) {
	others, err := w.Store.OtherCreators(ctx, r, it.Login, it.Attempt.Claimed)
	switch {
	case err != nil:
		return finding{}, err
	case others.Recorded:
		return failed(request.CannotTell, "the userId that was entered belongs to another request"), nil
	case seen.isUnreadable():
		return finding{done: true, userID: it.Attempt.Claimed, byHand: true, how: ", on an approver's word, since iSpring does not show accounts"}, nil
	case !seen.found:
		return failed(request.CannotTell, "iSpring has no user with this login and the userId that was entered"), nil
	case !hasLogin(seen.user, it.Login):
		return failed(request.CannotTell, "the userId that was entered has another login"), nil
	}
	return finding{done: true, userID: seen.user.ID, inactive: !seen.user.Active, how: ", entered by an approver"}, nil
}

// judgeFound tells whether an account that has our login came of our own call.
func (w *Workflow) judgeFound(ctx context.Context, r *request.Request, it *request.Item, u soap.User) (finding, error) {
	others, err := w.Store.OtherCreators(ctx, r, it.Login, u.ID)
	if err != nil {
		return finding{}, err
	}
	// iSpring may give the day alone, in a time zone that it does not name.
	const zones = 15 * time.Hour
	earliest, latest := it.Attempt.First.UTC().Add(-zones).Truncate(24*time.Hour), it.Attempt.Last.Add(zones)
	older := !u.Added.IsZero() && u.Added.Before(earliest)
	inTime := !u.Added.IsZero() && !u.Added.After(latest)

	misfits := w.misfits(it, u)
	differs := func(inputs ...string) bool {
		return slices.ContainsFunc(misfits, func(d request.Difference) bool { return slices.Contains(inputs, d.Input) })
	}
	namedOtherwise := func(field string) bool { return fieldOf(u, field) != "" && differs(field) }
	anotherPerson := (namedOtherwise(request.FieldFirstName) || namedOtherwise(request.FieldLastName)) && differs(request.FieldEmail, request.InputDepartment)
	switch {
	case others.Recorded, older, anotherPerson:
		return failed(request.LoginTaken, ""), nil
	case len(misfits) > 0:
		return failed(request.CannotTell, "an account has this login, but not all that the bot sent: "+request.Describe(misfits)), nil
	case !it.Attempt.Observed, !inTime, others.InFlight:
		return failed(request.CannotTell, "an account has this login, but it cannot be shown to be the one that the bot sent"), nil
	}
	return finding{done: true, userID: u.ID, inactive: !u.Active, how: ", found by its login after an unclear answer"}, nil
}

// misfits lists everything that was sent and that u has otherwise.
func (w *Workflow) misfits(it *request.Item, u soap.User) []request.Difference {
	lists := w.Directory.Snapshot()
	found := w.existingOf(u)
	if !lists.Groups.Listed() {
		// Smart groups, which iSpring fills itself, cannot be told from the rest.
		found.Groups = request.Without(found.Groups, request.Without(found.Groups, it.Groups))
	}
	misfits := found.DifferencesFromSent(&it.Account)
	if request.CleanEmail(u.Email) != request.CleanEmail(it.Email) {
		misfits = append(misfits, request.Difference{Input: request.FieldEmail, Label: "Email", From: it.Email, To: u.Email})
	}
	for _, sent := range it.Values {
		got := request.Fold(fieldOf(u, sent.Name))
		if fits := got == request.Fold(sent.Text) || got != "" && got == request.Fold(sent.Shown); !fits && len(u.Fields) > 0 {
			misfits = append(misfits, request.Difference{Input: sent.Name, Label: sent.Label, From: "as asked", To: "different"})
		}
	}
	return misfits
}

func (w *Workflow) applyCreate(ctx context.Context, r *request.Request, it *request.Item, _ observation) (userID string, err error) {
	user := newUser(&it.Account)
	if it.PasswordSource != "" {
		if user.Password, err = w.Store.Password(ctx, r, it.Row); errors.Is(err, store.ErrWrongKey) {
			return "", request.Failure{Cause: request.WrongKey}
		} else if err != nil {
			return "", errors.Join(soap.ErrNotSent, err)
		}
	}
	userID, err = w.LMS.AddUser(ctx, user)
	return userID, w.nameWhatIsGone(ctx, &it.Account, err)
}

// newUser puts an account in iSpring's terms.
func newUser(a *request.Account) soap.NewUser {
	u := soap.NewUser{
		Login: a.Login, Email: a.Email, DepartmentID: a.Department.ID, Groups: request.IDs(a.Groups),
		SendLoginEmail: a.ByEmail, InvitationMessage: a.EmailText, SendLoginSMS: a.BySMS, InvitationSMSMessage: a.SMSText,
	}
	for _, v := range a.Values {
		u.Fields = append(u.Fields, soap.Field{Name: v.Name, Value: v.Text})
	}
	if a.LearnerToo {
		u.Roles = rolesOf(a)
	} else {
		u.Role, u.RoleID, u.ManageableDepartmentIDs = soap.RoleType(a.Role.Kind), a.Role.ID, request.IDs(a.Manages)
	}
	return u
}

func fieldOf(u soap.User, name string) string {
	for _, f := range u.Fields {
		if strings.EqualFold(f.Name, name) {
			return f.Value
		}
	}
	return ""
}
