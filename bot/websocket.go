package bot

import (
	"bufio"
	"cmp"
	"context"
	"crypto/tls"
	"encoding/base64"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"

	"github.com/gorilla/websocket"
)

// openWebSocket dials a WebSocket, through the proxy if there is one. status is the HTTP status with
// which the handshake was answered, or zero if there was no answer.
func (n network) openWebSocket(ctx context.Context, address *url.URL) (conn *websocket.Conn, status int, err error) {
	proxy, err := n.proxy(&http.Request{URL: httpURL(address)})
	if err != nil {
		// The error would repeat the address, password and all.
		return nil, 0, errors.New("HTTPS_PROXY is not a valid address")
	}
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()

	// Slack loses an ack that comes in fragments, so the largest must fit the buffer.
	dialer := websocket.Dialer{TLSClientConfig: n.tls, WriteBufferSize: maxAckBytes + 1024}
	tcp := &handshakeDialer{tls: n.tls}
	defer tcp.handshakesDone()
	switch {
	case proxy == nil:
	case proxy.Scheme == "http" || proxy.Scheme == "https":
		tcp.httpProxy = proxy
	default:
		// gorilla/websocket speaks SOCKS itself.
		dialer.Proxy = http.ProxyURL(&url.URL{Scheme: "socks5", Host: proxy.Host, User: proxy.User})
	}
	dialer.NetDialContext = func(_ context.Context, protocol, target string) (net.Conn, error) {
		return tcp.dial(ctx, protocol, target)
	}

	conn, response, err := dialer.DialContext(ctx, address.String(), http.Header{"Origin": {"https://api.slack.com"}})
	if response != nil {
		response.Body.Close()
		status = response.StatusCode
	}
	if err == nil {
		return conn, status, nil
	}
	switch {
	case ctx.Err() != nil:
		err = ctx.Err()
	case status != 0:
		err = fmt.Errorf("the handshake was answered with HTTP %d", status)
	}
	return nil, status, fmt.Errorf("opening a WebSocket to %s: %w", address.Host, err)
}

// httpURL returns a WebSocket's address with the matching HTTP scheme, and without the ticket.
func httpURL(socketURL *url.URL) *url.URL {
	scheme := "https"
	if socketURL.Scheme == "ws" {
		scheme = "http"
	}
	return &url.URL{Scheme: scheme, Host: socketURL.Host, Path: socketURL.Path}
}

// handshakeDialer opens the connection beneath one WebSocket. It does two things that
// gorilla/websocket does not: it can speak TLS to a proxy, and it interrupts whichever handshake is
// under way (the proxy's, TLS or the WebSocket's) when the context ends, by closing the connection.
type handshakeDialer struct {
	tls *tls.Config
	// httpProxy is an http:// or https:// proxy, or nil.
	httpProxy *url.URL
	// stopWatching ends the watch on the context. It is nil until a connection is open.
	stopWatching func() bool
}

func (d *handshakeDialer) dial(ctx context.Context, protocol, target string) (net.Conn, error) {
	firstHop := target
	if d.httpProxy != nil {
		// The scheme is also the name of its usual port.
		port := cmp.Or(d.httpProxy.Port(), d.httpProxy.Scheme)
		firstHop = net.JoinHostPort(d.httpProxy.Hostname(), port)
	}
	conn, err := new(net.Dialer).DialContext(ctx, protocol, firstHop)
	if err != nil {
		return nil, err
	}
	d.stopWatching = context.AfterFunc(ctx, func() { _ = conn.Close() })
	if d.httpProxy == nil {
		return conn, nil
	}
	tunnel, err := d.openTunnel(conn, target)
	if err != nil {
		_ = conn.Close()
		return nil, fmt.Errorf("the proxy %s: %w", d.httpProxy.Host, err)
	}
	return tunnel, nil
}

// handshakesDone lets the connection outlive the context with which it was dialled.
func (d *handshakeDialer) handshakesDone() {
	if d.stopWatching != nil {
		d.stopWatching()
	}
}

// openTunnel asks the proxy, which is at the other end of conn, for a connection to target.
func (d *handshakeDialer) openTunnel(conn net.Conn, target string) (net.Conn, error) {
	proxy := d.httpProxy
	if proxy.Scheme == "https" {
		config := cmp.Or(d.tls.Clone(), &tls.Config{})
		config.ServerName = proxy.Hostname()
		conn = tls.Client(conn, config)
	}
	connect := &http.Request{Method: http.MethodConnect, URL: &url.URL{Opaque: target}, Host: target, Header: http.Header{}}
	if proxy.User != nil {
		password, _ := proxy.User.Password()
		credentials := base64.StdEncoding.EncodeToString([]byte(proxy.User.Username() + ":" + password))
		connect.Header.Set("Proxy-Authorization", "Basic "+credentials)
	}
	if err := connect.Write(conn); err != nil {
		return nil, err
	}
	// The buffered reader cannot swallow bytes of the tunnel, since the target says nothing until it is spoken to.
	response, err := http.ReadResponse(bufio.NewReader(conn), connect) //nolint:bodyclose // the body is the tunnel
	if err != nil {
		return nil, err
	}
	if response.StatusCode != http.StatusOK {
		return nil, fmt.Errorf("refused with HTTP %d", response.StatusCode)
	}
	return conn, nil
}
