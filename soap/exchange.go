package soap

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptrace"
	"net/url"
	"strconv"
	"sync/atomic"
	"time"
)

const (
	smallReply = 1 << 20
	largeReply = 32 << 20

	idleConnections = 64
	maxErrorText    = 1000
	maxRetryAfter   = 24 * time.Hour
)

// request is one HTTP request, with what is needed to make sense of its reply.
type request struct {
	method  string
	verb    string
	url     *url.URL
	header  http.Header
	body    []byte
	writes  bool
	limit   int64
	secrets secrets
	read    func(reply) *Error
}

// reply is the HTTP response to a request, with its body read.
type reply struct {
	status int // zero if there was no reply
	header http.Header
	body   []byte
	err    error // why the body is incomplete
}

func withoutRedirects(given *http.Client) *http.Client {
	var client http.Client
	if given != nil {
		client = *given
	} else {
		// HTTP/1.1 only. With HTTP/2, one dead connection swallows every call until a ping finds it out,
		// and net/http offers HTTP/2 to an https:// proxy, and then speaks HTTP/1.1 to one that accepts.
		var protocols http.Protocols
		protocols.SetHTTP1(true)
		client.Transport = &http.Transport{
			Proxy:               http.ProxyFromEnvironment,
			Protocols:           &protocols,
			DialContext:         (&net.Dialer{Timeout: 10 * time.Second}).DialContext,
			TLSHandshakeTimeout: 10 * time.Second,
			MaxIdleConnsPerHost: idleConnections,
			// Short, because a write on a connection that the server has just dropped has an
			// unknown outcome.
			IdleConnTimeout: 30 * time.Second,
		}
	}
	client.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return &client
}

// exchange sends req once and reports it to Config.Observe and Config.Trace. Every error that
// quotes the server passes through here, so this is where secrets are masked in it.
func (c *Client) exchange(ctx context.Context, req request) *Error {
	start := time.Now()
	rep, err := c.post(ctx, req)
	connectionFailed := (err != nil || rep.err != nil) && ctx.Err() == nil
	if connectionFailed && c.ownsTransport {
		// Whatever broke this connection, such as a firewall, has probably broken the idle ones too.
		c.http.CloseIdleConnections()
	}
	if err == nil {
		err = req.read(rep)
	}
	if err != nil {
		err.Method = req.method
		err.RetryAfter = retryAfter(rep.header.Get("Retry-After"), time.Now())
		err.VendorText = cut(req.secrets.scrub(err.VendorText), maxErrorText)
		// A refusal's detail is our own fixed wording. If the password were one of its words,
		// masking that word would show the reader what the password is.
		if !errors.Is(err, ErrRefused) {
			err.detail = cut(req.secrets.scrub(err.detail), maxErrorText)
		}
		// A token request changes nothing, and the call that needed the token was never sent.
		if req.method == tokenMethod && errors.Is(err, ErrOutcomeUnknown) {
			err.kind = ErrNotSent
		}
	}
	if c.observe != nil {
		c.observe(Call{Method: req.method, Duration: time.Since(start), Err: err.orNil()})
	}
	if c.trace != nil {
		c.trace(describeRequest(req), describeReply(rep, err, req.secrets))
	}
	return err
}

func (c *Client) post(ctx context.Context, req request) (reply, *Error) {
	ctx, cancel := context.WithTimeout(ctx, c.timeout)
	defer cancel()
	if err := ctx.Err(); err != nil {
		return reply{}, interrupted(req.method, err)
	}

	// Having a connection counts as sent. The hooks that report a write run on another goroutine,
	// and can fire after Do has returned.
	var dialling, connected atomic.Bool
	ctx = httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{
		GetConn: func(string) { dialling.Store(true) },
		GotConn: func(httptrace.GotConnInfo) { connected.Store(true) },
	})
	post, err := http.NewRequestWithContext(ctx, req.verb, req.url.String(), bytes.NewReader(req.body))
	if err != nil {
		return reply{}, &Error{kind: ErrRefused, detail: "the address is not usable: " + withoutURL(err).Error()}
	}
	post.Header = req.header.Clone()
	if req.writes {
		post.GetBody = nil // net/http cannot replay a body that it cannot rewind
	} else {
		post.Header["Idempotency-Key"] = nil // not sent; lets net/http retry on a stale connection
	}

	resp, err := c.http.Do(post)
	if err != nil {
		err = withoutURL(err)
		// A caller's own transport may call neither trace hook. Then only a failed dial proves that nothing was sent.
		triedToConnect := dialling.Load() || isDialError(err)
		if triedToConnect && !connected.Load() {
			return reply{}, &Error{kind: ErrNotSent, cause: err, detail: fmt.Sprintf("could not connect to %s: %v", req.url.Host, err)}
		}
		return reply{}, &Error{kind: ErrOutcomeUnknown, cause: err, detail: fmt.Sprintf("no reply from %s: %v", req.url.Host, err)}
	}
	defer resp.Body.Close()

	rep := reply{status: resp.StatusCode, header: resp.Header}
	rep.body, err = io.ReadAll(io.LimitReader(resp.Body, req.limit+1))
	if err != nil {
		rep.err = fmt.Errorf("the reply broke off: %w", err)
	} else if int64(len(rep.body)) > req.limit {
		rep.err = fmt.Errorf("the reply is longer than %d MiB, so it was abandoned", req.limit>>20)
	}
	return rep, nil
}

func isDialError(err error) bool {
	netErr, ok := errors.AsType[*net.OpError](err)
	return ok && netErr.Op == "dial"
}

// withoutURL drops the address from an error, since its query may hold a key.
func withoutURL(err error) error {
	if wrapper, ok := errors.AsType[*url.Error](err); ok {
		return wrapper.Err
	}
	return err
}

// retryAfter reads the header in either of its forms: seconds, or a date.
func retryAfter(header string, now time.Time) time.Duration {
	var wait time.Duration
	if seconds, err := strconv.ParseUint(header, 10, 32); err == nil {
		wait = time.Duration(seconds) * time.Second
	} else if at, err := http.ParseTime(header); err == nil {
		wait = at.Sub(now)
	}
	return min(max(wait, 0), maxRetryAfter)
}
