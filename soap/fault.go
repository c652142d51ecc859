package soap

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"strings"
)

// vendorFault is a fault string that iSpring documents.
type vendorFault struct {
	text   string // with * for a part that varies
	reason error
	advice string
}

// vendorFaults is the only place where iSpring's wording is matched.
func vendorFaults() []vendorFault {
	return []vendorFault{
		{"User with the same login is already registered", ErrLoginTaken, "the login is taken; choose another"},
		{"User with the same email is already registered", ErrEmailTaken, "the email address belongs to another account"},
		{"Invalid value *. Field login must be unique", ErrLoginTaken, "the login is taken; choose another"},
		{"Invalid value *. Field email must be unique", ErrEmailTaken, "the email address belongs to another account"},
		{"Invalid value * must be unique", ErrWrongParameters, "another account has the same value in a unique profile field"},
		{"Number of user accounts is exceeded", ErrNoSeats, "there are no free seats; deactivate an account or extend the plan"},
		{"Permission denied", ErrPermissionDenied, "the API key lacks the right to do this, or does not manage the department"},
		{"Wrong parameters", ErrWrongParameters, "a value is wrong or missing; check the IDs, required profile fields, password policy and role names"},
		{"User status must be 1 or 3, * given", ErrWrongParameters, "the status is not one that can be set"},
		{"Authorization failed", ErrUnauthorized, "the token was not accepted; check that the API key and both addresses belong to one account"},
		{"Account subscription expired", ErrNoService, "the subscription has expired; renew it"},
		// iSpring does not document this one. It is what the SOAP server software that its samples suggest would say.
		{"Procedure * not present", ErrNoService, "this account does not offer the method"},
		{"Unknown user", ErrUnknownUser, "no user has this ID"},
	}
}

// recognise looks text up without regard to case, spacing or a final full stop. With loose, the
// documented words may be followed by more.
func recognise(text string, loose bool) (vendorFault, bool) {
	text = strings.Join(strings.Fields(text), " ")
	text = strings.TrimSuffix(strings.ToLower(text), ".")
	for _, f := range vendorFaults() {
		head, tail, varies := strings.Cut(strings.ToLower(f.text), "*")
		rest, ok := strings.CutPrefix(text, head)
		restAllowed := rest == "" || varies || loose
		if ok && restAllowed && strings.HasSuffix(rest, tail) {
			return f, true
		}
	}
	return vendorFault{}, false
}

// faultError classifies a SOAP 1.1 or 1.2 fault.
func faultError(fault *node) *Error {
	text := cmp.Or(fault.get("faultstring"), fault.child("Reason").get("Text"))
	code := strings.ToLower(cmp.Or(fault.get("faultcode"), fault.child("Code").get("Value")))
	// A code may have a namespace prefix and a subcode, as in "SOAP-ENV:Client.Login".
	code = code[strings.LastIndex(code, ":")+1:]
	code, _, _ = strings.Cut(code, ".")
	blamesRequest := code == "client" || code == "sender"

	// A server that failed half-way can say "Permission denied: /some/file", so extra words are
	// tolerated only when the fault blames the request.
	known, ok := recognise(text, blamesRequest)
	switch {
	case ok:
		return &Error{VendorText: text, kind: ErrRefused, cause: known.reason, detail: known.advice}
	case code == "versionmismatch":
		return &Error{VendorText: text, kind: ErrRefused, detail: "the envelope was not accepted; try the other namespace scheme"}
	case blamesRequest || code == "mustunderstand":
		return &Error{VendorText: text, kind: ErrRefused, detail: "the request was not accepted"}
	}
	return &Error{VendorText: text, kind: ErrOutcomeUnknown, detail: "the server reported a fault of its own"}
}

// statusError classifies a reply by its HTTP status alone. It returns nil for success.
func statusError(status int) *Error {
	e := &Error{kind: ErrRefused}
	switch {
	case status/100 == 2:
		return nil
	case status == http.StatusTooManyRequests:
		e.kind, e.detail = ErrNotSent, "too many calls; wait, or lower the rate"
	case status == http.StatusUnauthorized:
		e.cause, e.detail = ErrUnauthorized, "the credentials were not accepted; check the client ID, the secret and the region's host"
	case status == http.StatusForbidden:
		e.cause, e.detail = ErrPermissionDenied, "the answer is not from the SOAP service; check the SOAP URL, that the plan includes the API, and any firewall on the way"
	case status == http.StatusNotFound, status == http.StatusMethodNotAllowed, status == http.StatusGone:
		e.cause, e.detail = ErrNoService, "the API is not at this address; check the region's host and the SOAP URL"
	case status/100 == 3:
		e.cause, e.detail = ErrNoService, "redirects are not followed, as they would pass secrets on; check the region's host and the SOAP URL"
	case status/100 == 4 && status != http.StatusRequestTimeout:
		e.detail = "the request was not accepted; check the address and the namespace scheme"
	default:
		e.kind, e.detail = ErrOutcomeUnknown, "iSpring, or a gateway in front of it, is failing"
	}
	e.detail = "HTTP " + statusLine(status) + ": " + e.detail
	return e
}

func statusLine(status int) string {
	return strings.TrimSpace(fmt.Sprintf("%d %s", status, http.StatusText(status)))
}

// interpret turns the reply to op into its result or a classified error. iSpring does not document
// which HTTP status comes with a fault, so it looks for a fault whatever the status.
func (op operation) interpret(r reply) *Error {
	var result *node
	err := r.err
	if err == nil {
		result, err = openEnvelope(r.body)
	}
	byStatus := statusError(r.status)

	if result.is("Fault") {
		fault := faultError(result)
		unexplained401 := r.status == http.StatusUnauthorized && fault.cause == nil
		statusSaysMore := r.status == http.StatusTooManyRequests || unexplained401
		if !statusSaysMore {
			return fault
		}
		byStatus.VendorText = fault.VendorText
	}
	if byStatus != nil {
		return byStatus
	}
	if err == nil {
		err = op.read(result)
	}
	if err == nil {
		return nil
	}
	if classified, ok := errors.AsType[*Error](err); ok {
		return classified
	}
	return &Error{kind: ErrOutcomeUnknown, cause: r.err, detail: err.Error()}
}

// declined reports whether the server turned down this form of the call, so that another form is
// worth a try. SOAP servers often blame themselves for a method or element that they do not know.
func (e *Error) declined() bool {
	if e == nil || e.Method == tokenMethod || errors.Is(e, ErrUnauthorized) {
		return false
	}
	return errors.Is(e, ErrRefused) || (errors.Is(e, ErrOutcomeUnknown) && e.VendorText != "")
}
