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

// refusal is an ErrRefused with a cause that this package has worked out. A *soap.Error's
// cause cannot be set from outside its package, so refusal stands in front of one.
type refusal struct {
	original *soap.Error
	cause    error
	text     string
}

func (r *refusal) Error() string   { return r.text }
func (r *refusal) Unwrap() []error { return []error{soap.ErrRefused, r.cause} }

// As lets errors.As reach the original, for its Method and VendorText. Unwrap leaves it out, or errors.Is would match its cause too.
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

// declined reports whether an API refused a call, and so did nothing, for a reason that the other API may not have.
func declined(err error) bool {
	e, ok := errors.AsType[*soap.Error](err)
	if !ok || e.Method == "token" || errors.Is(err, errCutShort) {
		return false
	}
	for _, final := range []error{soap.ErrInvalid, soap.ErrUnknownUser, soap.ErrNoSeats, soap.ErrLoginTaken, soap.ErrEmailTaken} {
		if errors.Is(err, final) {
			return false
		}
	}
	return errors.Is(err, soap.ErrRefused) || errors.Is(err, soap.ErrUnauthorized)
}

// errorToReport picks one of the errors of a call that failed on both APIs. It is the second, unless that is a
// refusal while the first API may only be down, or says no more than that the second API lacks the call.
func errorToReport(first, second error) error {
	secondRefused := errors.Is(second, soap.ErrRefused) && declined(second)
	firstMayPass := !errors.Is(first, soap.ErrRefused)
	if secondRefused && firstMayPass {
		return first
	}
	if errors.Is(second, soap.ErrNoService) && !errors.Is(first, soap.ErrNoService) {
		return first
	}
	return second
}
