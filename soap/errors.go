package soap

import (
	"errors"
	"fmt"
	"strings"
	"time"
)

// Every error from a call matches exactly one of these three.
var (
	// ErrRefused means that nothing was done, and that the same call will fail the same way
	// until someone changes the input, the settings or the account.
	ErrRefused = errors.New("refused")
	// ErrNotSent means that nothing was done, for a reason that may pass. Try again later.
	ErrNotSent = errors.New("not sent")
	// ErrOutcomeUnknown means that the call may have taken effect. Look before repeating a write.
	ErrOutcomeUnknown = errors.New("outcome unknown")
)

// A refusal also matches one of these where it applies. ErrUnauthorized comes with ErrNotSent instead
// when the credentials were accepted and the token that they gave was not.
var (
	ErrLoginTaken       = errors.New("the login is taken")
	ErrEmailTaken       = errors.New("the email address is taken")
	ErrNoSeats          = errors.New("no free seats")
	ErrPermissionDenied = errors.New("permission denied")
	ErrWrongParameters  = errors.New("wrong parameters")
	ErrUnauthorized     = errors.New("credentials not accepted")
	ErrUnknownUser      = errors.New("no such user")
	// ErrNoService means that no call can succeed: the subscription has expired, or the address is wrong.
	ErrNoService = errors.New("the API is not available")
	// ErrInvalid means that this package refused the input, and sent nothing.
	ErrInvalid = errors.New("invalid input")
)

// Error is the type of every error from a call. It holds no token, secret or password.
type Error struct {
	// Method is the SOAP method that failed, or "token" if the call got no further than that.
	Method string
	// VendorText is iSpring's own explanation, if it gave one. It may quote personal values.
	VendorText string
	// RetryAfter is the pause that the server asked for, or zero.
	RetryAfter time.Duration

	kind   error // ErrRefused, ErrNotSent or ErrOutcomeUnknown
	cause  error // a reason for refusal, or what the network or context reported; may be nil
	detail string
}

func (e *Error) Error() string {
	text := fmt.Sprintf("iSpring %s: %v: %s", e.Method, e.kind, e.detail)
	if e.VendorText != "" {
		text += fmt.Sprintf(" (%q)", e.VendorText)
	}
	return text
}

// Unwrap returns the kind of failure and, where there is one, its cause.
func (e *Error) Unwrap() []error {
	var errs []error
	for _, err := range []error{e.kind, e.cause} {
		if err != nil {
			errs = append(errs, err)
		}
	}
	return errs
}

// orNil keeps a nil *Error from becoming a non-nil error.
func (e *Error) orNil() error {
	if e == nil {
		return nil
	}
	return e
}

func invalid(method string, problems ...string) *Error {
	return &Error{Method: method, kind: ErrRefused, cause: ErrInvalid, detail: strings.Join(problems, "; ")}
}

// interrupted is the error of a call whose context ended before it was sent.
func interrupted(method string, cause error) *Error {
	return &Error{Method: method, kind: ErrNotSent, cause: cause, detail: "stopped before its turn came: " + cause.Error()}
}
