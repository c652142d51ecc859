package workflow

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/soap"
)

// LMS is the part of the iSpring client that the runner uses.
type LMS interface {
	AddUser(context.Context, soap.NewUser) (string, error)
	FindUsers(ctx context.Context, logins ...string) ([]soap.User, error)
	User(ctx context.Context, id string) (soap.User, error)
	ChangeUserStatus(ctx context.Context, id string, active bool) error
	MoveUser(ctx context.Context, id, departmentID string) error
	LeaveGroups(ctx context.Context, id string, groupIDs []string) error
	UpdateUser(context.Context, soap.User) error
	Enrolments(ctx context.Context, userIDs ...string) ([]soap.Enrolment, error)
	TrackCourses(ctx context.Context, trackIDs ...string) (map[string][]string, error)
	Enrol(context.Context, soap.NewEnrolments) error
	// CanChange is false once it is known that iSpring has no call that changes a user.
	CanChange() bool
}

// existingOf puts a reading of a user in a request's terms.
func (w *Workflow) existingOf(u soap.User) *request.Existing {
	lists := w.Directory.Snapshot()
	return lists.Existing(lists.AccountOf(u))
}

func hasLogin(u soap.User, login string) bool {
	return login != "" && request.CleanLogin(u.Login) == request.CleanLogin(login)
}

// rolesOf is the whole set of an account's roles in iSpring's terms.
func rolesOf(a *request.Account) []soap.UserRole {
	var roles []soap.UserRole
	for _, role := range slices.Backward(a.Roles().Held) {
		roles = append(roles, soap.UserRole{ID: role.ID, Type: soap.RoleType(role.Kind), ManageableDepartmentIDs: role.Manages})
	}
	return roles
}

// refused reports whether a call did nothing, and would fail the same way again.
func refused(err error) bool {
	_, ours := errors.AsType[request.Failure](err)
	return ours || errors.Is(err, soap.ErrRefused)
}

// failureOf turns a call's error into a Failure: a cause that tells IT what to do, with iSpring's own words.
func failureOf(err error) request.Failure {
	if known, ok := errors.AsType[request.Failure](err); ok {
		return known
	}
	f := request.Failure{Cause: request.Rejected, Text: err.Error()}
	if e, ok := errors.AsType[*soap.Error](err); ok && e.VendorText != "" {
		f.Text = e.VendorText
	}
	for known, cause := range causes {
		if errors.Is(err, known) {
			f.Cause = cause
		}
	}
	return f
}

// answerIn is what iSpring itself said to a call that settled nothing: a fault that we do not know, or that it will
// not take its own token. It is the zero value for the signs of an outage, such as a lost connection or an HTTP 503.
func answerIn(err error) request.Failure {
	e, fromISpring := errors.AsType[*soap.Error](err)
	unknownFault := fromISpring && e.VendorText != "" && errors.Is(err, soap.ErrOutcomeUnknown)
	if unknownFault || errors.Is(err, soap.ErrUnauthorized) {
		return failureOf(err)
	}
	return request.Failure{}
}

// explainRefusal replaces a vague refusal with a better one, if one of the account's departments, groups or roles has
// been deleted from iSpring. It returns any other error as it is.
func (w *Workflow) explainRefusal(ctx context.Context, a *request.Account, err error) error {
	if !errors.Is(err, soap.ErrRefused) {
		return err
	}
	vague := []request.Cause{request.BadValues, request.Rejected, request.NoPermission}
	if !slices.Contains(vague, failureOf(err).Cause) {
		return err
	}
	if gone := a.CheckListed(w.Directory.Relist(ctx)); gone.Cause != "" {
		return gone
	}
	return err
}

func retryAfter(err error) time.Duration {
	if e, ok := errors.AsType[*soap.Error](err); ok {
		return e.RetryAfter
	}
	return 0
}

// causes gives the cause of each of iSpring's refusals that has one of its own.
var causes = map[error]request.Cause{
	soap.ErrLoginTaken:       request.LoginTaken,
	soap.ErrEmailTaken:       request.EmailTaken,
	soap.ErrNoSeats:          request.NoSeats,
	soap.ErrPermissionDenied: request.NoPermission,
	soap.ErrWrongParameters:  request.BadValues,
	soap.ErrUnauthorized:     request.BadClient,
	soap.ErrNoService:        request.NoService,
	soap.ErrUnknownUser:      request.NoAccount,
}

// atOtherAccount reports whether the settings lead to another iSpring account than the one that the database is for.
func (w *Workflow) atOtherAccount() bool { return w.Directory.OtherAccount() != nil }
