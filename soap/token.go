package soap

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"net/url"
	"sync"
	"time"
)

const (
	tokenMethod = "token"
	// documentedLifetime applies when a reply states no usable lifetime.
	documentedLifetime = 30 * time.Minute
)

// token is compared by pointer, since a server may issue the same value twice.
type token struct {
	value            string
	renewAt, expires time.Time
}

// usable reports whether a call can take t, which may be nil, without fetching or waiting for another.
// A token that is due for renewal still serves while some other call is renewing it.
func (t *token) usable(now time.Time, beingRenewed bool) bool {
	if t == nil {
		return false
	}
	if beingRenewed {
		return now.Before(t.expires)
	}
	return now.Before(t.renewAt)
}

// tokenCache holds the access token that all of a client's calls share. At most one call renews it at a time.
type tokenCache struct {
	clientID, clientSecret string
	now                    func() time.Time

	mu      sync.Mutex
	current *token
	renewal *renewal // nil unless one is under way
}

// renewal is one fetch, whose outcome is shared by all who wait for it.
type renewal struct {
	done      chan struct{}
	token     *token
	err       *Error
	abandoned bool // the fetching call gave up, so a waiting call must fetch in its place
}

// Authenticate makes sure that the client holds a token, fetching one if need be. Other calls do
// this themselves; use it to check the address and credentials at start-up.
func (c *Client) Authenticate(ctx context.Context) error {
	_, err := c.token(ctx, nil)
	return err.orNil()
}

// token returns a usable token other than refused. The fetch runs on a caller's goroutine, under
// its context, so nothing outlives the calls.
func (c *Client) token(ctx context.Context, refused *token) (*token, *Error) {
	t := c.tokens
	for {
		t.mu.Lock()
		if t.current == refused {
			t.current = nil
		}
		held, r := t.current, t.renewal
		if held.usable(t.now(), r != nil) {
			t.mu.Unlock()
			return held, nil
		}
		fetcher := r == nil
		if fetcher {
			r = &renewal{done: make(chan struct{}), abandoned: true}
			t.renewal = r
		}
		t.mu.Unlock()

		if fetcher {
			c.renew(ctx, r)
			// An early renewal that fails leaves a token which still works.
			if r.err != nil && held != nil && t.now().Before(held.expires) {
				return held, nil
			}
			return r.token, r.err
		}
		select {
		case <-ctx.Done():
			return nil, interrupted(tokenMethod, ctx.Err())
		case <-r.done:
			if !r.abandoned {
				return r.token, r.err
			}
		}
	}
}

func (c *Client) renew(ctx context.Context, r *renewal) {
	t := c.tokens
	// Deferred, so that a panic in one of the caller's hooks does not strand the waiters.
	defer func() {
		t.mu.Lock()
		defer t.mu.Unlock()
		t.current = cmp.Or(r.token, t.current)
		t.renewal = nil
		close(r.done)
	}()
	r.err = c.waitForRate(ctx, tokenMethod)
	if r.err != nil {
		return
	}
	r.token, r.err = c.fetchToken(ctx)
	r.abandoned = r.err != nil && ctx.Err() != nil
}

// newest returns the cached token, or held if there is none.
func (t *tokenCache) newest(held *token) *token {
	t.mu.Lock()
	defer t.mu.Unlock()
	return cmp.Or(t.current, held)
}

func (c *Client) fetchToken(ctx context.Context) (*token, *Error) {
	t := c.tokens
	form := url.Values{"client_id": {t.clientID}, "client_secret": {t.clientSecret}, "grant_type": {"client_credentials"}}
	asked := t.now()
	var tok *token
	err := c.exchange(ctx, request{
		method: tokenMethod,
		verb:   http.MethodPost,
		url:    c.tokenURL,
		header: http.Header{
			"Content-Type": {"application/x-www-form-urlencoded"},
			"Accept":       {"application/json"},
		},
		body:    []byte(form.Encode()),
		limit:   smallReply,
		secrets: secrets{t.clientSecret},
		read: func(r reply) (err *Error) {
			tok, err = readToken(r, asked)
			return err
		},
	})
	return tok, err
}

type tokenReply struct {
	AccessToken string      `json:"access_token"`
	ExpiresIn   json.Number `json:"expires_in"`
	Message     string      `json:"message"`
	Description string      `json:"error_description"`
}

func readToken(r reply, asked time.Time) (*token, *Error) {
	var body tokenReply
	if json.Unmarshal(r.body, &body) != nil {
		if root, err := parse(r.body); err == nil {
			body = tokenReply{
				AccessToken: root.get("access_token"),
				ExpiresIn:   json.Number(root.get("expires_in")),
				Message:     root.get("message"),
			}
		}
	}

	status := r.status
	if status == http.StatusBadRequest || status == http.StatusForbidden {
		status = http.StatusUnauthorized // the token service uses all three for bad credentials
	}
	if err := statusError(status); err != nil {
		if errors.Is(err, ErrUnauthorized) {
			err.detail = "HTTP " + statusLine(r.status) + ": the client ID or secret was not accepted; check both, and that the host is the one for the account's region"
		}
		err.VendorText = cmp.Or(body.Message, body.Description)
		return nil, err
	}
	if r.err != nil {
		return nil, &Error{kind: ErrNotSent, cause: r.err, detail: r.err.Error()}
	}
	if blank(body.AccessToken) {
		return nil, &Error{kind: ErrNotSent, detail: "the reply holds no token; if this lasts, check that the URL is the region's API host"}
	}

	life := documentedLifetime
	if stated, err := time.ParseDuration(body.ExpiresIn.String() + "s"); err == nil && stated > 0 {
		life = stated
	}
	// The last fifth is a margin for calls that take the token and then queue for their turn.
	return &token{value: body.AccessToken, renewAt: asked.Add(life - life/5), expires: asked.Add(life)}, nil
}
