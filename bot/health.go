package bot

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"sync"
)

// lastError holds an error, or nil, for several goroutines.
type lastError struct {
	mu  sync.Mutex
	err error
}

func (l *lastError) get() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.err
}

func (l *lastError) set(err error) { _ = l.swap(err) }

func (l *lastError) swap(err error) (previous error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	previous = l.err
	l.err = err
	return previous
}

// Ready returns nil if the bot has a socket open and its token works, and otherwise says what is
// wrong. It makes no call to Slack.
func (c *Client) Ready() error {
	var socketErr error
	if c.Connections() == 0 {
		socketErr = errors.Join(errors.New("no socket to Slack is open"), c.dialError.get())
	}
	return errors.Join(socketErr, c.botTokenError.get())
}

// CheckSocket tests whether WebSockets can reach Slack, through the proxy if there is one. It leaves
// the ticket out of the address, so Slack turns it away and it takes no traffic from a running bot.
// It fails with ErrSetup if sockets are certainly blocked, and with another error if it cannot tell.
func (c *Client) CheckSocket(ctx context.Context) error {
	address, err := c.socketURL(ctx)
	if err != nil {
		return err
	}
	withoutTicket := &url.URL{Scheme: address.Scheme, Host: address.Host}
	// If the ticket is not in the query it may be in the path, which is then left out too.
	if address.Query().Has("ticket") {
		withoutTicket.Path = address.Path
	}
	conn, status, err := c.network.openWebSocket(ctx, withoutTicket)
	if conn != nil {
		_ = conn.Close() // nothing was sent on it
	}
	switch status {
	case http.StatusSwitchingProtocols, http.StatusBadRequest, http.StatusUnauthorized, http.StatusNotFound:
		// These are taken to come from Slack, so the handshake got through.
		return nil
	}
	advice := "let WebSockets to " + address.Host + " through the firewall and any proxy in HTTPS_PROXY"
	neverArrived := status == 0 || status == http.StatusProxyAuthRequired
	if neverArrived || c.webSocketsAreFiltered(ctx, withoutTicket, status) {
		return setupError(fmt.Sprintf("the Web API answers, but the bot would hear nothing (%v): %s", err, advice))
	}
	// How Slack turns a handshake away is not documented, so this status may be Slack's or a proxy's.
	return fmt.Errorf("%w, which may be a proxy's refusal: if serve does not connect, %s", err, advice)
}

// webSocketsAreFiltered reports whether something on the way singles out WebSockets. It takes the
// status that answered the handshake. A filter answers 403, or 200 with a page of its own, and lets
// an ordinary request to the same address through to get a different status.
func (c *Client) webSocketsAreFiltered(ctx context.Context, address *url.URL, status int) bool {
	if status != http.StatusForbidden && status != http.StatusOK {
		return false
	}
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, httpURL(address).String(), nil)
	if err != nil {
		return false
	}
	response, err := c.config.Transport.RoundTrip(request)
	if err != nil {
		return false
	}
	defer response.Body.Close()
	return response.StatusCode != status
}
