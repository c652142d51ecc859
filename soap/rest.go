package soap

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"net/url"
	"strings"
)

// RESTCall is one call to iSpring's REST API, which lives on the same host and takes the same token.
type RESTCall struct {
	// Name stands for the call in [Error.Method] and [Call.Method].
	Name string
	// Path starts with a slash, as in "/departments".
	Path  string
	Query url.Values
	// Body is JSON. A call that has one is a POST, counts as a write and is never replayed; any other is a GET.
	Body []byte
	// Read, if set, takes the body of a successful reply. Its error becomes an [ErrOutcomeUnknown].
	Read func(body []byte) error
}

// REST sends call with the client's token, at its pace and through its hooks, and classifies a failure as
// it does a SOAP call's. HTTP 404 is [ErrNoService], since the status alone does not say what is missing.
func (c *Client) REST(ctx context.Context, call RESTCall) error {
	address := *c.tokenURL
	address.Path = strings.TrimSuffix(address.Path, tokenPath) + call.Path
	address.RawQuery = call.Query.Encode()
	return c.send(ctx, call.Name, func(token string) request {
		req := request{
			method:  call.Name,
			verb:    http.MethodGet,
			url:     &address,
			header:  http.Header{"Accept": {"application/json"}, "Authorization": {"Bearer " + token}},
			limit:   largeReply,
			secrets: secrets{token, c.tokens.clientSecret},
			read:    call.interpret,
		}
		if call.Body != nil {
			req.verb = http.MethodPost
			req.body = call.Body
			req.writes = true
			req.limit = smallReply
			req.header.Set("Content-Type", "application/json")
		}
		return req
	}).orNil()
}

func (call RESTCall) interpret(r reply) *Error {
	if err := restError(r); err != nil {
		return err
	}
	err := r.err
	if err == nil && len(bytes.TrimSpace(r.body)) > 0 && !json.Valid(r.body) {
		err = errors.New("the reply is not JSON; if this lasts, check the URL and any proxy on the way")
	}
	if err == nil && call.Read != nil {
		err = call.Read(r.body)
	}
	if err != nil {
		return &Error{kind: ErrOutcomeUnknown, cause: r.err, detail: err.Error()}
	}
	return nil
}

// restError returns nil for a success. The texts of REST's errors are not documented, so SOAP's are tried.
func restError(r reply) *Error {
	e := statusError(r.status)
	if e == nil {
		return nil
	}
	var body struct {
		Message string `json:"message"`
	}
	if json.Unmarshal(r.body, &body) == nil {
		e.VendorText = body.Message
	}
	known, recognised := recognise(e.VendorText, true)
	var advice string
	switch {
	case r.status == http.StatusNotImplemented:
		e.kind, e.cause, advice = ErrRefused, ErrNoService, "the REST API does not offer this call"
	case !errors.Is(e, ErrRefused) || r.status == http.StatusUnauthorized:
		return e
	case recognised:
		e.cause, advice = known.reason, known.advice
	case errors.Is(e, ErrNoService):
		advice = "the REST API has no such path or record"
	case r.status == http.StatusForbidden:
		advice = "the API key lacks the right to do this, or a firewall bars the REST API"
	case r.status == http.StatusBadRequest:
		e.cause = ErrWrongParameters
	}
	e.detail = "HTTP " + statusLine(r.status) + ": " + cmp.Or(advice, "the request was not accepted")
	return e
}
