package soap

import (
	"context"
	"fmt"
	"io"
	"math"
	"net/http"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAddresses(t *testing.T) {
	for given, want := range map[string]string{
		"lms.example.com":                     "https://lms.example.com",
		" https://lms.example.com/ ":          "https://lms.example.com",
		"lms.example.com:8443/":               "https://lms.example.com:8443",
		"https://lms.example.com" + soapPath:  "https://lms.example.com",
		"https://lms.example.com" + tokenPath: "https://lms.example.com",
		"http://127.0.0.1:8080/lms/":          "http://127.0.0.1:8080/lms",
		"http://localhost:8080":               "http://localhost:8080",
		"http://[::1]:8080":                   "http://[::1]:8080",
	} {
		tokenURL, soapURL, err := Config{URL: given}.endpoints()
		require.NoError(t, err)
		assert.Equal(t, want+tokenPath, tokenURL.String())
		assert.Equal(t, want+soapPath, soapURL.String())
	}
	for given, want := range map[string]string{
		"":                               "not a web address",
		"ftp://lms.example.com":          "not a web address",
		"two words":                      "not a web address",
		"http://lms.example.com":         "plain HTTP",
		"http://127.0.0.1.example.com":   "plain HTTP",
		"https://me:hidden@example.com/": "user name or password",
	} {
		_, _, err := Config{URL: given}.endpoints()
		require.ErrorContains(t, err, want)
		assert.NotContains(t, err.Error(), "hidden")
	}
}

func TestNewReportsAllProblemsTogether(t *testing.T) {
	_, err := New(Config{SOAPURL: "http://example.com", NamespaceScheme: "ftp", RoleNames: "many", Rate: math.NaN(), Timeout: -1})
	for _, setting := range []string{"URL", "SOAPURL", "ClientID", "ClientSecret", "NamespaceScheme", "RoleNames", "Rate", "Timeout"} {
		assert.ErrorContains(t, err, "soap: "+setting+" ")
	}
}

func TestPrintingShowsNoSecret(t *testing.T) {
	c, s := serve(t, answering(added))
	require.NoError(t, c.Authenticate(t.Context()))
	cfg, u := Config{URL: s.url, ClientSecret: sampleSecret}, everything()
	for _, verb := range []string{"%v", "%+v", "%#v", "%s", "%q"} {
		for _, value := range []any{c, cfg, &cfg, u, &u, []NewUser{u}} {
			for _, secret := range []string{sampleSecret, samplePassword, "tok-1"} {
				assert.NotContains(t, fmt.Sprintf(verb, value), secret)
			}
		}
	}
	assert.NotContains(t, fmt.Sprintf("%+v", *c), sampleSecret)
	assert.Contains(t, fmt.Sprintf("%+v", u), "Login:sample.person ")
}

// The bubble's clock is virtual, so the times here are exact and cost nothing.
func TestCallsArePacedInOrderAndWaitingIsNotTimedOut(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		start := time.Now()
		var mu sync.Mutex
		var arrivals []string
		transport := roundTripper(func(r *http.Request) (*http.Response, error) {
			body, _ := io.ReadAll(r.Body)
			who, answer := "token", `{"access_token":"abc"}`
			if call, err := openEnvelope(body); err == nil {
				who, answer = call.find("value"), wrap(added)
			}
			mu.Lock()
			defer mu.Unlock()
			arrivals = append(arrivals, fmt.Sprint(who, " ", time.Since(start).Round(time.Millisecond)))
			return &http.Response{StatusCode: 200, Body: io.NopCloser(strings.NewReader(answer))}, nil
		})
		c := connect(t, "http://127.0.0.1", func(c *Config) {
			c.Rate, c.Timeout, c.HTTPClient = 0, 50*time.Millisecond, &http.Client{Transport: transport}
		})
		require.NoError(t, c.Authenticate(t.Context()))

		var wg sync.WaitGroup
		for _, login := range []string{"a", "b", "c"} {
			wg.Go(func() {
				_, err := c.AddUser(t.Context(), NewUser{Login: login, DepartmentID: "d-1"})
				assert.NoError(t, err)
			})
			synctest.Wait()
		}
		hasty, cancel := context.WithTimeout(t.Context(), 300*time.Millisecond)
		defer cancel()
		_, err := c.AddUser(hasty, learner())
		assert.ErrorIs(t, requireClassified(t, err, ErrNotSent), context.DeadlineExceeded)

		wg.Wait()
		assert.Equal(t, []string{"token 0s", "a 200ms", "b 400ms", "c 600ms"}, arrivals)
	})
}

func TestConnectionsAreKeptFor64ConcurrentCalls(t *testing.T) {
	var arrived, finished sync.WaitGroup
	var mu sync.Mutex
	connections := map[string]bool{}
	c, _ := serve(t, func(w http.ResponseWriter, r *http.Request, call *node) {
		mu.Lock()
		connections[r.RemoteAddr] = true
		mu.Unlock()
		arrived.Done()
		arrived.Wait()
		answering(added)(w, r, call)
	})
	for range 2 {
		arrived.Add(64)
		for range 64 {
			finished.Go(func() {
				_, err := c.AddUser(t.Context(), learner())
				assert.NoError(t, err)
			})
		}
		finished.Wait()
	}
	// A busy machine may drop a few. With net/http's default pool there would be 126.
	assert.Less(t, len(connections), 80)
}
