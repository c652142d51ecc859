package workflow

import (
	"context"
	"errors"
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

// judgeCreate judges a new account. The observation is of the account that has the item's login, if there is one.
func (w *Workflow) judgeCreate(ctx context.Context, r *request.Request, it *request.Item, seen observation) (finding, error) {
	switch {
	case it.Status == request.Unverified:
		// Out of seats, iSpring may create an account inactive instead of refusing.
		return finding{done: true, inactive: seen.found && !seen.user.Active}, nil
	case it.Status == request.Waiting && seen.found:
		return w.offerAfterRestore(ctx, r, it, seen.user, failed(request.LoginTaken, ""))
	case it.Status == request.Waiting:
		return finding{failure: w.checkCurrent(ctx, it)}, nil
	}
	return w.judgeUnclearCreate(ctx, r, it, seen)
}

// judgeUnclearCreate judges a new account after a call that had no clear answer. If the login is still free, the
// call is made again.
func (w *Workflow) judgeUnclearCreate(ctx context.Context, r *request.Request, it *request.Item, seen observation) (finding, error) {
	maySendWithoutLooking := it.Attempt.Resend && r.Authorised()
	switch {
	case it.Attempt.Claimed != "":
		return w.judgeClaim(ctx, r, it, seen)
	case seen.found:
		return w.judgeFound(ctx, r, it, seen.user)
	case seen.isUnreadable() && !maySendWithoutLooking:
		return failed(request.CannotTell, "iSpring would not look the login up"), nil
	case it.Failure.Cause == request.LoginTaken, it.Failure.Cause == request.EmailTaken:
		return failed(request.CannotTell, "iSpring says that the login or the email address is taken, but does not list the login"), nil
	}
	return finding{}, nil
}

// checkCurrent fails if the account can no longer be made as it was approved. The directory's copy may be out of
// date, so before it fails an item it reads the lists again.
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

// judgeClaim checks a userId that an approver gave with the button "Enter userId".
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
	// iSpring may give only the day on which an account was added, in a time zone that it does not name.
	const maxZoneOffset = 15 * time.Hour
	earliest := it.Attempt.First.UTC().Add(-maxZoneOffset).Truncate(24 * time.Hour)
	latest := it.Attempt.Last.Add(maxZoneOffset)
	older := !u.Added.IsZero() && u.Added.Before(earliest)
	inTime := !u.Added.IsZero() && !u.Added.After(latest)

	differences := w.differencesFromSent(it, u)
	switch {
	case others.Recorded, older, isAnotherPerson(u, differences):
		return failed(request.LoginTaken, ""), nil
	case len(differences) > 0:
		return failed(request.CannotTell, "an account has this login, but not all that the bot sent: "+request.Describe(differences)), nil
	case !it.Attempt.Observed, !inTime, others.InFlight:
		unproven := failed(request.CannotTell, "an account has this login, but it cannot be shown to be the one that the bot sent")
		return w.offerAfterRestore(ctx, r, it, u, unproven)
	}
	return finding{done: true, userID: u.ID, inactive: !u.Active, how: ", found by its login after an unclear answer"}, nil
}

// isAnotherPerson reports whether u has another name than was sent, and also another address or department.
func isAnotherPerson(u soap.User, differences []request.Difference) bool {
	var otherName, otherDetails bool
	for _, d := range differences {
		switch d.Input {
		case request.FieldFirstName, request.FieldLastName:
			otherName = otherName || fieldOf(u, d.Input) != ""
		case request.FieldEmail, request.InputDepartment:
			otherDetails = true
		}
	}
	return otherName && otherDetails
}

// hasValue reports whether u has a profile value that was sent. iSpring may show a choice by its ID or by its name.
func hasValue(u soap.User, sent request.Value) bool {
	got := request.Fold(fieldOf(u, sent.Name))
	if got == request.Fold(sent.Text) {
		return true
	}
	return got != "" && got == request.Fold(sent.Shown)
}

// differencesFromSent lists every value that was sent for the item and that u does not have.
func (w *Workflow) differencesFromSent(it *request.Item, u soap.User) []request.Difference {
	lists := w.Directory.Snapshot()
	found := w.existingOf(u)
	if !lists.Groups.Listed() {
		// Smart groups, which iSpring fills itself, cannot be told from the rest.
		found.Groups = request.Without(found.Groups, request.Without(found.Groups, it.Groups))
	}
	differences := found.DifferencesFromSent(&it.Account)
	if request.CleanEmail(u.Email) != request.CleanEmail(it.Email) {
		differences = append(differences, request.Difference{Input: request.FieldEmail, Label: "Email", From: it.Email, To: u.Email})
	}
	for _, sent := range it.Values {
		if len(u.Fields) > 0 && !hasValue(u, sent) {
			differences = append(differences, request.Difference{Input: sent.Name, Label: sent.Label, From: "as asked", To: "different"})
		}
	}
	return differences
}

func (w *Workflow) applyCreate(ctx context.Context, r *request.Request, it *request.Item, _ observation) (userID string, err error) {
	user := newUser(&it.Account)
	if it.PasswordSource != "" {
		user.Password, err = w.Store.Password(ctx, r, it.Row)
		if errors.Is(err, store.ErrWrongKey) {
			return "", request.Failure{Cause: request.WrongKey}
		}
		if err != nil {
			return "", errors.Join(soap.ErrNotSent, err)
		}
	}
	userID, err = w.LMS.AddUser(ctx, user)
	return userID, w.explainRefusal(ctx, &it.Account, err)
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
		u.Role = soap.RoleType(a.Role.Kind)
		u.RoleID = a.Role.ID
		u.ManageableDepartmentIDs = request.IDs(a.Manages)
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
