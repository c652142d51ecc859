package bot

import (
	"context"
	"crypto/tls"
	"net"
	"net/http"
	"net/url"
	"time"
)

// network is how Slack is reached, by Web API calls and by sockets alike. Tests supply their own.
//
// A NAT or VPN can drop a connection without telling either end, so every connection is given up
// once it has been silent for too long.
type network struct {
	proxy func(*http.Request) (*url.URL, error)
	// tls is nil for the system's defaults.
	tls *tls.Config
	// maxSilence is how long a connection may carry nothing before it is taken for dead.
	maxSilence time.Duration
}

var realNetwork = network{proxy: http.ProxyFromEnvironment, maxSilence: 20 * time.Second}

// pingInterval is for the connections that can be pinged: WebSockets and HTTP/2.
func (n network) pingInterval() time.Duration { return n.maxSilence / 4 }

// NewTransport returns what a Client uses unless Config.Transport is set, for other calls to Slack.
func NewTransport() http.RoundTripper { return realNetwork.transport() }

// transport carries Web API calls, files and replies to response URLs. It prefers HTTP/2, except
// through an https:// proxy: net/http would offer HTTP/2 to the proxy, and then speak HTTP/1.1 to it
// even if it accepted.
type transport struct {
	preferHTTP2 *http.Transport
	onlyHTTP1   *http.Transport
}

func (n network) transport() transport {
	preferHTTP2 := n.http1Transport()
	preferHTTP2.ForceAttemptHTTP2 = true
	// HTTP/2 sends every call down one connection, and keeps it however many of them time out. Only
	// a ping shows that it is dead.
	preferHTTP2.HTTP2 = &http.HTTP2Config{SendPingTimeout: n.pingInterval(), PingTimeout: 2 * n.pingInterval()}
	return transport{preferHTTP2: preferHTTP2, onlyHTTP1: n.http1Transport()}
}

func (t transport) RoundTrip(request *http.Request) (*http.Response, error) {
	proxy, _ := t.preferHTTP2.Proxy(request) // an error comes back from the round trip too
	if proxy != nil && proxy.Scheme == "https" {
		return t.onlyHTTP1.RoundTrip(request)
	}
	return t.preferHTTP2.RoundTrip(request)
}

// http1Transport returns a Transport that speaks only HTTP/1.1, as any with its own DialContext does by default.
func (n network) http1Transport() *http.Transport {
	return &http.Transport{
		Proxy:               n.proxy,
		TLSClientConfig:     n.tls.Clone(),
		DialContext:         n.dialWithSilenceLimit,
		MaxIdleConnsPerHost: 32,
		IdleConnTimeout:     time.Minute,
	}
}

func (n network) dialWithSilenceLimit(ctx context.Context, protocol, address string) (net.Conn, error) {
	dialer := net.Dialer{Timeout: callTimeout}
	conn, err := dialer.DialContext(ctx, protocol, address)
	if err != nil {
		return nil, err
	}
	return silenceLimitedConn{Conn: conn, maxSilence: n.maxSilence}, nil
}

// silenceLimitedConn fails once nothing has passed either way for maxSilence. HTTP/1.1 has no pings,
// so this is what ends a stalled download, and empties the pool of idle connections that may be dead.
type silenceLimitedConn struct {
	net.Conn
	maxSilence time.Duration
}

func (c silenceLimitedConn) Read(p []byte) (int, error) {
	c.extendDeadline()
	return c.Conn.Read(p)
}

func (c silenceLimitedConn) Write(p []byte) (int, error) {
	c.extendDeadline()
	return c.Conn.Write(p)
}

func (c silenceLimitedConn) extendDeadline() {
	_ = c.SetDeadline(time.Now().Add(c.maxSilence)) // a closed connection fails the read or write too
}
