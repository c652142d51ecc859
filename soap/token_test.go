package soap

import (
	"context"
	"fmt"
	"net/http"
	"net/url"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// stopClock gives c a clock that moves only through the pointer.
func stopClock(c *Client) *time.Time {
	now := time.Now()
	c.tokens.now = func() time.Time { return now }
	return &now
}

func tokenUsed(t *testing.T, c *Client, s *server) string {
	t.Helper()
	_, err := c.AddUser(t.Context(), learner())
	require.NoError(t, err)
	call, err := openEnvelope([]byte(s.calls()[len(s.calls())-1]))
	require.NoError(t, err)
	return call.find("token")
}

func TestTokenRequestAndReplyForms(t *testing.T) {
	for body, life := range map[string]time.Duration{
		`{"access_token":"abc","expires_in":600}`:                                          10 * time.Minute,
		`{"access_token":"abc","expires_in":"600"}`:                                        10 * time.Minute,
		`{"access_token":"abc"}`:                                                           30 * time.Minute,
		`<response><access_token>abc</access_token><expires_in>60</expires_in></response>`: time.Minute,
	} {
		c, s := serve(t, answering(added))
		now := stopClock(c)
		s.onToken = func(w http.ResponseWriter, r *http.Request) {
			assert.Equal(t, "application/json", r.Header.Get("Accept"))
			assert.Equal(t, url.Values{
				"client_id": {"sample-client"}, "client_secret": {sampleSecret}, "grant_type": {"client_credentials"},
			}, r.PostForm)
			fmt.Fprint(w, body)
		}
		assert.Equal(t, "abc", tokenUsed(t, c, s))
		assert.Equal(t, now.Add(life), c.tokens.current.expires)
	}
}

func TestTokenIsCachedAndRenewedBeforeItExpires(t *testing.T) {
	c, s := serve(t, answering(added))
	now := stopClock(c)
	assert.Equal(t, "tok-1", tokenUsed(t, c, s))
	*now = now.Add(23 * time.Minute)
	assert.Equal(t, "tok-1", tokenUsed(t, c, s))
	*now = now.Add(2 * time.Minute)
	assert.Equal(t, "tok-2", tokenUsed(t, c, s))

	s.onToken = func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusBadGateway) }
	*now = now.Add(25 * time.Minute)
	assert.Equal(t, "tok-2", tokenUsed(t, c, s), "the old token serves while renewal fails")
	*now = now.Add(5 * time.Minute)
	_, err := c.AddUser(t.Context(), learner())
	assert.Equal(t, "token", requireClassified(t, err, ErrNotSent).Method)
}

func TestConcurrentCallsShareOneFetchAndOneRenewal(t *testing.T) {
	const callers = 64
	var arrived, finished sync.WaitGroup
	arrived.Add(callers)
	c, s := serve(t, func(w http.ResponseWriter, r *http.Request, call *node) {
		if call.find("token") != "tok-1" {
			answering(added)(w, r, call)
			return
		}
		arrived.Done()
		arrived.Wait()
		always(500, fault("client", "Authorization failed"))(w, r, call)
	})
	for range callers {
		finished.Go(func() {
			_, err := c.AddUser(t.Context(), learner())
			assert.NoError(t, err)
		})
	}
	finished.Wait()
	assert.EqualValues(t, 2, s.tokens.Load())
	assert.Len(t, s.calls(), 2*callers)
}

func TestARefusedTokenIsRenewedOnlyOnce(t *testing.T) {
	c, s := serve(t, always(http.StatusUnauthorized, ""))
	_, err := c.AddUser(t.Context(), learner())
	assert.Equal(t, "addUser", requireClassified(t, err, ErrNotSent, ErrUnauthorized).Method)
	assert.EqualValues(t, 2, s.tokens.Load())
	assert.Len(t, s.calls(), 2)
}

func TestTokenFailuresAreSorted(t *testing.T) {
	badCredentials := []error{ErrRefused, ErrUnauthorized}
	for status, want := range map[int][]error{
		400: badCredentials, 401: badCredentials, 403: badCredentials, 404: {ErrRefused, ErrNoService}, 302: {ErrRefused, ErrNoService},
		200: {ErrNotSent}, 429: {ErrNotSent}, 500: {ErrNotSent}, 503: {ErrNotSent},
	} {
		c, s := serve(t, answering(added))
		s.onToken = func(w http.ResponseWriter, _ *http.Request) {
			w.WriteHeader(status)
			fmt.Fprintf(w, `{"code":%d,"message":"Not with %s"}`, status, sampleSecret)
		}
		_, err := c.AddUser(t.Context(), learner())
		if e := requireClassified(t, err, want...); status != 200 {
			assert.Equal(t, "Not with ***", e.VendorText)
		}
		assert.Empty(t, s.calls())
	}
}

func TestEachCallerWaitsForATokenUnderItsOwnContext(t *testing.T) {
	c, s := serve(t, answering(added))
	fetching := make(chan struct{})
	s.onToken = func(w http.ResponseWriter, r *http.Request) {
		if s.tokens.Load() == 1 {
			close(fetching)
			<-r.Context().Done()
			return
		}
		fmt.Fprint(w, `{"access_token":"abc"}`)
	}
	fetcherCtx, stopFetcher := context.WithCancel(t.Context())
	fetcher, patient := make(chan error), make(chan error)
	go func() { fetcher <- c.Authenticate(fetcherCtx) }()
	<-fetching
	go func() { patient <- c.Authenticate(t.Context()) }()

	hasty, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	assert.ErrorIs(t, requireClassified(t, c.Authenticate(hasty), ErrNotSent), context.DeadlineExceeded)

	stopFetcher()
	assert.ErrorIs(t, requireClassified(t, <-fetcher, ErrNotSent), context.Canceled)
	assert.NoError(t, <-patient)
}
