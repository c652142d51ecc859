package ispring

import (
	"errors"
	"fmt"

	"github.com/registrar/registrar/soap"
)

// errCutShort marks a listing that failed after some of it was given out, so that it cannot start again on the other API.
var errCutShort = errors.New("the list is not complete")

// errListsNobody stands for a listing of no users at all. Every account has an Owner, so it proves nobody absent.
var errListsNobody = fmt.Errorf("iSpring %s: %w: it lists no users at all", ListUsers, soap.ErrOutcomeUnknown)

// refusal is a *soap.Error whose cause this package knows better.
type refusal struct {
	original *soap.Error
	cause    error
	text     string
}

func (r *refusal) Error() string   { return r.text }
func (r *refusal) Unwrap() []error { return []error{soap.ErrRefused, r.cause} }

// As gives the original for its method and its words, without making errors.Is match its cause.
func (r *refusal) As(target any) bool {
	e, ok := target.(**soap.Error)
	if ok {
		*e = r.original
	}
	return ok
}

func refuse(call Call, cause error, why string) error {
	return &refusal{&soap.Error{Method: string(call)}, cause, "iSpring " + string(call) + ": refused: " + why}
}

func unknownUser(call Call) error { return refuse(call, soap.ErrUnknownUser, "no user has this ID") }

// fromSOAP keeps a bare HTTP 403 from being blamed on rights: the SOAP service says "Permission denied" in a fault.
func fromSOAP(err error) error {
	if e, ok := errors.AsType[*soap.Error](err); ok && errors.Is(err, soap.ErrPermissionDenied) && e.VendorText == "" {
		return &refusal{e, soap.ErrNoService, e.Error()}
	}
	return err
}

// declined reports whether an API did nothing, for a reason that the other may not share.
func declined(err error) bool {
	if e, ok := errors.AsType[*soap.Error](err); !ok || e.Method == "token" || errors.Is(err, errCutShort) {
		return false
	}
	for _, final := range []error{soap.ErrInvalid, soap.ErrUnknownUser, soap.ErrNoSeats, soap.ErrLoginTaken, soap.ErrEmailTaken} {
		if errors.Is(err, final) {
			return false
		}
	}
	return errors.Is(err, soap.ErrRefused) || errors.Is(err, soap.ErrUnauthorized)
}

// moreTelling picks the error of a call that failed on both APIs. That one of them lacks the call says
// least, and a refusal by one must not hide that the other may only be down.
func moreTelling(first, second error) error {
	mayPass := !errors.Is(first, soap.ErrRefused) && errors.Is(second, soap.ErrRefused) && declined(second)
	if mayPass || errors.Is(second, soap.ErrNoService) && !errors.Is(first, soap.ErrNoService) {
		return first
	}
	return second
}
