package soap

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"
)

const (
	sampleSecret   = "sample/secret+1"
	samplePassword = "Sample<Pass>&1"
	added          = "<AddUserResult><userId>u-1</userId></AddUserResult>"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// server is a scripted iSpring on loopback. It issues the tokens tok-1, tok-2 and so on.
type server struct {
	url     string
	tokens  atomic.Int32
	onToken http.HandlerFunc // replaces the issuing of tokens; set it before the first call

	mu     sync.Mutex
	bodies []string
	header http.Header
}

// script answers one SOAP call, given the element inside its Body.
type script func(w http.ResponseWriter, r *http.Request, call *node)

func serve(t testing.TB, answer script, options ...func(*Config)) (*Client, *server) {
	t.Helper()
	s := &server{}
	mux := http.NewServeMux()
	mux.HandleFunc("POST "+tokenPath, func(w http.ResponseWriter, r *http.Request) {
		assert.NoError(t, r.ParseForm())
		if n := s.tokens.Add(1); s.onToken != nil {
			s.onToken(w, r)
		} else {
			fmt.Fprintf(w, `{"access_token":"tok-%d","expires_in":1800,"token_type":"bearer"}`, n)
		}
	})
	mux.HandleFunc("POST "+soapPath, func(w http.ResponseWriter, r *http.Request) {
		body, err := io.ReadAll(r.Body)
		assert.NoError(t, err)
		s.mu.Lock()
		s.bodies, s.header = append(s.bodies, string(body)), r.Header
		s.mu.Unlock()
		call, err := openEnvelope(body)
		if assert.NoError(t, err) {
			answer(w, r, call)
		}
	})
	ts := httptest.NewServer(mux)
	t.Cleanup(ts.Close)
	s.url = ts.URL
	return connect(t, ts.URL, options...), s
}

func connect(t testing.TB, url string, options ...func(*Config)) *Client {
	t.Helper()
	cfg := Config{URL: url, ClientID: "sample-client", ClientSecret: sampleSecret, Rate: 1e6}
	for _, option := range options {
		option(&cfg)
	}
	c, err := New(cfg)
	require.NoError(t, err)
	return c
}

func (s *server) calls() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.bodies
}

func wrap(result string) string {
	return `<?xml version="1.0" encoding="utf-8"?><SOAP-ENV:Envelope xmlns:SOAP-ENV="http://schemas.xmlsoap.org/soap/envelope/"><SOAP-ENV:Body>` +
		result + `</SOAP-ENV:Body></SOAP-ENV:Envelope>`
}

func fault(code, text string) string {
	return wrap("<SOAP-ENV:Fault><faultcode>" + code + "</faultcode><faultstring>" + escape(text) + "</faultstring></SOAP-ENV:Fault>")
}

func always(status int, body string) script {
	return func(w http.ResponseWriter, _ *http.Request, _ *node) {
		w.WriteHeader(status)
		fmt.Fprint(w, body)
	}
}

func answering(result string) script { return always(http.StatusOK, wrap(result)) }

func learner() NewUser { return NewUser{Login: "sample", DepartmentID: "d-1"} }

// requireClassified checks that err matches the wanted sentinels and no others.
func requireClassified(t testing.TB, err error, want ...error) *Error {
	t.Helper()
	var got []error
	for _, sentinel := range []error{
		ErrRefused, ErrNotSent, ErrOutcomeUnknown, ErrLoginTaken, ErrEmailTaken, ErrNoSeats,
		ErrPermissionDenied, ErrWrongParameters, ErrUnauthorized, ErrUnknownUser, ErrNoService, ErrInvalid,
	} {
		if errors.Is(err, sentinel) {
			got = append(got, sentinel)
		}
	}
	require.Equal(t, want, got, "the error was: %v", err)
	var e *Error
	require.ErrorAs(t, err, &e)
	return e
}
