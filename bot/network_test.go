package bot_test

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/base64"
	"errors"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/bot"
	"github.com/registrar/registrar/internal/sandbox/fakeslack"
)

// overTLS starts a Slack with httptest's certificate for loopback, and gives what a client needs to trust it.
func overTLS(t *testing.T, protocols ...string) (*fakeslack.Server, bot.Config, *tls.Config) {
	donor := httptest.NewTLSServer(nil)
	donor.Close()
	trust := &tls.Config{RootCAs: x509.NewCertPool()}
	trust.RootCAs.AddCert(donor.Certificate())
	s, config := start(t, fakeslack.Options{NoRateLimits: true, TLS: &tls.Config{Certificates: donor.TLS.Certificates, NextProtos: protocols}})
	return s, config, trust
}

func eventually(t *testing.T, what string, done func() bool) {
	t.Helper()
	require.Eventually(t, done, patience, 5*time.Millisecond, what)
}

func TestEveryKindOfCallComesBackAfterASilentDrop(t *testing.T) {
	for name, protocols := range map[string][]string{"HTTP2": {"h2", "http/1.1"}, "HTTP1": {"http/1.1"}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s, config, trust := overTLS(t, protocols...)
			c := bot.NewQuick(config, nil, trust)
			p := s.AddUser(fakeslack.User{})
			ctx := t.Context()
			listen(t, s, c, func(ctx context.Context, e *bot.Event) {
				e.Ack()
				_ = e.Reply(ctx, text("by response_url")) // the test waits for it
			})
			require.NoError(t, c.Upload(ctx, p.ID, "", "a.csv", "", []byte("content")))
			file := strings.TrimSuffix(s.APIURL(), "api/") + "files/" + p.Messages(p.DM)[0].Files[0].ID + "/a.csv"
			opened := s.Calls()["apps.connections.open"]

			s.DropSilently()
			// A busy bot keeps writing to the dead connection, which must not count as a sign of life.
			eventually(t, "a download works", func() bool {
				soon, cancel := context.WithTimeout(ctx, 200*time.Millisecond)
				defer cancel()
				data, _ := c.Download(soon, file, 100)
				return string(data) == "content"
			})
			eventually(t, "the sockets are replaced", func() bool { return s.Calls()["apps.connections.open"] >= opened+2 && c.Connections() == 2 })
			eventually(t, "a command is answered", func() bool {
				soon, cancel := context.WithTimeout(ctx, time.Second)
				defer cancel()
				_ = p.Command(soon, p.DM, "/x") // Slack may still send it down a dead socket
				_, err := p.WaitMessage(soon, p.DM, "by response_url")
				return err == nil
			})
		})
	}
}

func TestADownloadThatStallsEnds(t *testing.T) {
	t.Parallel()
	files := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.WriteString(w, "the first half")
		_ = http.NewResponseController(w).Flush()
		<-r.Context().Done()
	}))
	defer files.Close()
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	_, err := bot.NewQuick(bot.Config{APIURL: files.URL}, nil, nil).Download(ctx, files.URL+"/a.csv", 100)
	require.Error(t, err)
	assert.NoError(t, ctx.Err(), "it gave up by itself")
}

// proxy tunnels to one address on loopback, for one user.
type proxy struct {
	url     *url.URL
	tunnels atomic.Int64
	barred  atomic.Bool
}

func startProxy(t *testing.T, scheme, apiURL string) *proxy {
	p := &proxy{}
	target, err := url.Parse(apiURL)
	require.NoError(t, err)
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Proxy-Authorization") != "Basic "+base64.StdEncoding.EncodeToString([]byte("sample:p@ss-word")) {
			w.WriteHeader(http.StatusProxyAuthRequired)
			return
		}
		if r.Method != http.MethodConnect || r.Host != target.Host || p.barred.Load() {
			w.WriteHeader(http.StatusForbidden)
			return
		}
		far, err := new(net.Dialer).DialContext(r.Context(), "tcp", target.Host)
		if err != nil {
			w.WriteHeader(http.StatusBadGateway)
			return
		}
		near, _, err := http.NewResponseController(w).Hijack()
		if !assert.NoError(t, err) {
			return
		}
		p.tunnels.Add(1)
		_, _ = io.WriteString(near, "HTTP/1.1 200 OK\r\n\r\n")
		var both sync.WaitGroup
		both.Go(func() { _, _ = io.Copy(far, near); _ = far.Close() })
		both.Go(func() { _, _ = io.Copy(near, far); _ = near.Close() })
		both.Wait()
	}))
	if scheme == "https" {
		// It accepts HTTP/2, as a proxy may, though a tunnel is asked for in HTTP/1.1.
		server.EnableHTTP2, server.TLS = true, &tls.Config{NextProtos: []string{"h2", "http/1.1"}}
		server.StartTLS()
	} else {
		server.Start()
	}
	t.Cleanup(server.Close)
	p.url = &url.URL{Scheme: scheme, Host: server.Listener.Addr().String(), User: url.UserPassword("sample", "p@ss-word")}
	return p
}

func TestTheBotWorksThroughEitherKindOfProxy(t *testing.T) {
	for _, scheme := range []string{"http", "https"} {
		t.Run(scheme, func(t *testing.T) {
			t.Parallel()
			s, config, trust := overTLS(t, "h2", "http/1.1")
			through := startProxy(t, scheme, s.APIURL())
			c := bot.NewQuick(config, through.url, trust)
			p := s.AddUser(fakeslack.User{})
			listen(t, s, c, func(ctx context.Context, e *bot.Event) { assert.NoError(t, e.Reply(ctx, text("through"))) })
			require.NoError(t, p.Command(t.Context(), p.DM, "/x"))
			assert.Equal(t, "through", p.Messages(p.DM)[0].Text())
			assert.GreaterOrEqual(t, through.tunnels.Load(), int64(3), "the Web API and two sockets")
		})
	}
}

func TestABarredSocketIsFoundWithoutTakingTraffic(t *testing.T) {
	t.Parallel()
	s, config, trust := overTLS(t, "h2", "http/1.1")
	through := startProxy(t, "https", s.APIURL())
	// The Web API is let through, whatever the proxy says of sockets.
	config.Transport = &http.Transport{TLSClientConfig: trust.Clone()}
	c := bot.NewQuick(config, through.url, trust)
	changes := s.Changes()
	require.NoError(t, c.CheckSocket(t.Context()))

	s.SetFaults(fakeslack.Faults{SocketsBarred: true})
	err := c.CheckSocket(t.Context())
	require.ErrorIs(t, err, bot.ErrSetup)
	assert.ErrorContains(t, err, "HTTP 403")

	through.barred.Store(true)
	err = c.CheckSocket(t.Context())
	require.ErrorIs(t, err, bot.ErrSetup)
	assert.ErrorContains(t, err, "the proxy "+through.url.Host+": refused with HTTP 403")
	assert.NotRegexp(t, "ss-word|ticket", err.Error())
	assert.Equal(t, changes+1, s.Changes(), "Slack saw the fault being set, and no socket")
}

func TestARefusalThatMayBeSlacksOwnIsNotCalledCertain(t *testing.T) {
	t.Parallel()
	for status, certain := range map[int]bool{http.StatusForbidden: false, http.StatusServiceUnavailable: false, http.StatusProxyAuthRequired: true} {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if r.URL.Path != "/apps.connections.open" {
				w.WriteHeader(status)
				return
			}
			w.Header().Set("Content-Type", "application/json")
			_, _ = io.WriteString(w, `{"ok":true,"url":"ws://`+r.Host+`/link?ticket=sample"}`)
		}))
		t.Cleanup(server.Close)
		err := bot.NewQuick(bot.Config{APIURL: server.URL}, nil, nil).CheckSocket(t.Context())
		require.ErrorContains(t, err, "through the firewall")
		assert.Equal(t, certain, errors.Is(err, bot.ErrSetup), err)
	}
}
