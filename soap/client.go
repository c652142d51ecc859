// Package soap is a client for the iSpring Learn SOAP API: it adds and changes users, and reads
// the departments, groups, roles, profile fields and users that this depends on.
//
// Every error from a call matches exactly one of [ErrRefused], [ErrNotSent] and
// [ErrOutcomeUnknown], which tells the caller whether it is safe to try again.
//
// The package knows nothing of Slack or of the rest of this module. iSpring documents only part
// of the wire format, so requests are written strictly and replies are read leniently.
package soap

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"net/url"
	"strings"
	"time"

	"golang.org/x/time/rate"
)

// Client calls one iSpring Learn account. Make one with [New] and share it: it fetches and renews
// the access token by itself, and spaces all its calls to [Config.Rate]. It repeats a call only
// when iSpring has refused the token, so any other retry is the caller's to decide.
// It is safe for concurrent use.
type Client struct {
	tokenURL, soapURL *url.URL
	ownsTransport     bool
	namespaceScheme   string
	pluralRoles       bool
	timeout           time.Duration
	http              *http.Client
	limiter           *rate.Limiter
	observe           func(Call)
	trace             func(request, response string)

	// Behind pointers, so that printing even a copy of the Client shows nothing that they hold.
	tokens      *tokenCache
	knownLogins *knownLogins
}

// New checks cfg, reporting all its problems together, and returns a client. It uses no network.
func New(cfg Config) (*Client, error) {
	tokenURL, soapURL, err := cfg.endpoints()
	if err := errors.Join(err, cfg.check()); err != nil {
		return nil, err
	}
	return &Client{
		tokenURL:        tokenURL,
		soapURL:         soapURL,
		ownsTransport:   cfg.HTTPClient == nil,
		namespaceScheme: cmp.Or(cfg.NamespaceScheme, "http"),
		pluralRoles:     cfg.RoleNames == "plural",
		timeout:         cmp.Or(cfg.Timeout, defaultTimeout),
		http:            withoutRedirects(cfg.HTTPClient),
		limiter:         rate.NewLimiter(min(rate.Limit(cmp.Or(cfg.Rate, defaultRate)), rate.Inf), 1),
		observe:         cfg.Observe,
		trace:           cfg.Trace,
		tokens:          &tokenCache{clientID: cfg.ClientID, clientSecret: cfg.ClientSecret, now: time.Now},
		knownLogins:     &knownLogins{},
	}, nil
}

// String names the client's host and none of its secrets.
func (c *Client) String() string { return "soap.Client(" + c.soapURL.Host + ")" }

// operation is one SOAP method call.
type operation struct {
	method   string // as the vendor spells it: "addUser"
	params   []node // what follows the credentials
	password string // kept out of errors, should iSpring echo it
	writes   bool   // changes the account, so it must never be replayed
	lists    bool   // may have a large reply
	// read is given the element inside the reply's Body. An *Error that it returns is passed on as it is.
	// Any other error means that the reply was not understood, and becomes ErrOutcomeUnknown.
	read func(result *node) error
}

func (c *Client) call(ctx context.Context, op operation) *Error {
	return c.send(ctx, op.method, func(token string) request { return c.soapRequest(op, token) })
}

// send makes a request, and makes it once more with a new token if iSpring refuses the first.
// A refused token means that nothing was done, so this is safe for writes too.
func (c *Client) send(ctx context.Context, method string, build func(token string) request) *Error {
	var refused *token
	for {
		tok, err := c.token(ctx, refused)
		if err != nil {
			return err
		}
		if err := c.waitForRate(ctx, method); err != nil {
			return err
		}
		// Another call may have renewed the token during the wait, and iSpring may then refuse the old one.
		tok = c.tokens.newest(tok)

		err = c.exchange(ctx, build(tok.value))
		if err == nil || !errors.Is(err, ErrUnauthorized) {
			return err
		}
		if refused != nil {
			// iSpring has refused a token that it has just issued. The key is good, so this may pass:
			// another client that uses the same key can cancel our token by fetching its own.
			err.kind = ErrNotSent
			return err
		}
		refused = tok
	}
}

func (c *Client) soapRequest(op operation, token string) request {
	action := strings.ToUpper(op.method[:1]) + op.method[1:]
	req := request{
		method: op.method,
		verb:   http.MethodPost,
		url:    c.soapURL,
		header: http.Header{
			"Content-Type": {"text/xml; charset=utf-8"},
			"SOAPAction":   {`"` + action + `"`},
		},
		body:    envelope(c.namespaceScheme, action+"Request", token, op.params),
		writes:  op.writes,
		limit:   smallReply,
		secrets: secrets{token, c.tokens.clientSecret, op.password},
		read:    op.interpret,
	}
	if op.lists {
		req.limit = largeReply
	}
	return req
}

// waitForRate waits until Config.Rate allows another call. Calls go in the order in which they began to wait.
func (c *Client) waitForRate(ctx context.Context, method string) *Error {
	if c.limiter.Wait(ctx) == nil {
		return nil
	}
	// The limiter gives up at once when the turn would come after the deadline.
	return interrupted(method, cmp.Or(ctx.Err(), context.DeadlineExceeded))
}
