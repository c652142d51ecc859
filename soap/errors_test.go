package soap

import (
	"context"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestDocumentedFaultsAreTypedAtAnyStatus(t *testing.T) {
	for text, reason := range map[string]error{
		"User with the same login is already registered.":             ErrLoginTaken,
		"User with the same email is already registered.":             ErrEmailTaken,
		"Number of user accounts is exceeded":                         ErrNoSeats,
		"Permission Denied":                                           ErrPermissionDenied,
		"permission denied.":                                          ErrPermissionDenied,
		"Wrong Parameters":                                            ErrWrongParameters,
		"User status must be 1 or 3, 7 given":                         ErrWrongParameters,
		"Invalid value a@example.com. Field EMAIL must be unique.":    ErrEmailTaken,
		"Invalid value sample. Field login must be unique.":           ErrLoginTaken,
		"Invalid value 12. Field USER_DEFINED_FIELD1 must be unique.": ErrWrongParameters,
		"Unknown user": ErrUnknownUser,
	} {
		for status, code := range map[int]string{200: "client", 400: "SOAP-ENV:Client", 500: "SOAP-ENV:Server"} {
			c, _ := serve(t, always(status, fault(code, text)))
			_, err := c.AddUser(t.Context(), learner())
			e := requireClassified(t, err, ErrRefused, reason)
			assert.Equal(t, text, e.VendorText)
			assert.Equal(t, "addUser", e.Method)
			assert.ErrorContains(t, err, text)
		}
	}
}

func TestOtherRepliesAreSorted(t *testing.T) {
	refused, unknown := []error{ErrRefused}, []error{ErrOutcomeUnknown}
	const page = "<!DOCTYPE html><html><body><p>Sorry<br></body></html>"
	soap12 := wrap("<Fault><Code><Value>env:Sender</Value></Code><Reason><Text>No thanks</Text></Reason></Fault>")
	for _, tc := range []struct {
		status int
		body   string
		want   []error
		says   string
	}{
		{500, fault("client", "Something new"), refused, "Something new"},
		{500, fault("soap:Client.Data", "Wrong parameters: role"), []error{ErrRefused, ErrWrongParameters}, "role"},
		{500, fault("Server", "Account subscription expired"), []error{ErrRefused, ErrNoService}, "renew it"},
		{500, fault("SOAP-ENV:VersionMismatch", "Wrong Version"), refused, "namespace scheme"},
		{400, soap12, refused, "No thanks"},
		{500, fault("Server", "Database is away"), unknown, "Database is away"},
		{500, fault("Server", "Permission denied: /var/mail"), unknown, "fault of its own"},
		{401, "", []error{ErrNotSent, ErrUnauthorized}, "401"},
		{401, fault("Server", "Token expired"), []error{ErrNotSent, ErrUnauthorized}, "Token expired"},
		{500, fault("client", "Authorization failed"), []error{ErrNotSent, ErrUnauthorized}, "Authorization failed"},
		{403, page, []error{ErrRefused, ErrPermissionDenied}, "403"},
		{404, page, []error{ErrRefused, ErrNoService}, "SOAP URL"},
		{415, "", refused, "415"},
		{408, "", unknown, "408"},
		{429, fault("client", "Slow down"), []error{ErrNotSent}, "Slow down"},
		{500, wrap(added), unknown, "500"},
		{502, page, unknown, "gateway"},
		{503, "", unknown, "503"},
		{200, page, unknown, "HTML page"},
		{200, " \n", unknown, "empty"},
		{200, `{"userId":"u-1"}`, unknown, "not well-formed"},
		{200, "<userId>u-1</userId>", unknown, "not a SOAP envelope"},
		{200, wrap(""), unknown, "envelope is empty"},
		{200, wrap("<AddUserResult><userId/></AddUserResult>"), unknown, "no userId"},
		{200, strings.TrimSuffix(wrap(added), "</SOAP-ENV:Envelope>"), unknown, "not well-formed"},
		{200, "<Envelope><Body><AddUserResult><userId>u-1<userId></AddUserResult>", unknown, "not well-formed"},
		{200, wrap("<AddUserResult><userId>u-1<userId>u-2</AddUserResult>"), unknown, "not well-formed"},
		{200, wrap(strings.Repeat("<a>", 1000)), unknown, "levels"},
	} {
		t.Run(fmt.Sprint(tc.status, " ", tc.says), func(t *testing.T) {
			c, _ := serve(t, always(tc.status, tc.body))
			id, err := c.AddUser(t.Context(), learner())
			assert.ErrorContains(t, requireClassified(t, err, tc.want...), tc.says)
			assert.Empty(t, id)
		})
	}
}

func TestBrokenRepliesLeaveTheOutcomeUnknown(t *testing.T) {
	for says, answer := range map[string]script{
		"no reply": func(http.ResponseWriter, *http.Request, *node) { panic(http.ErrAbortHandler) },
		"broke off": func(w http.ResponseWriter, _ *http.Request, _ *node) {
			w.Header().Set("Content-Length", "9999")
			fmt.Fprint(w, wrap(added))
		},
		"longer than 1 MiB": func(w http.ResponseWriter, _ *http.Request, _ *node) {
			for err := error(nil); err == nil; {
				_, err = fmt.Fprint(w, strings.Repeat("<a/>", 4096))
			}
		},
	} {
		c, s := serve(t, answer)
		_, err := c.AddUser(t.Context(), learner())
		assert.ErrorContains(t, requireClassified(t, err, ErrOutcomeUnknown), says)
		assert.Len(t, s.calls(), 1, "addUser went out on the token's connection and must not be replayed")
	}
}

func TestAReadSurvivesADroppedConnection(t *testing.T) {
	var calls atomic.Int32
	c, s := serve(t, func(w http.ResponseWriter, _ *http.Request, _ *node) {
		if calls.Add(1) == 1 {
			panic(http.ErrAbortHandler)
		}
		fmt.Fprint(w, wrap("<GetGroupsResult/>"))
	})
	_, err := c.Groups(t.Context())
	require.NoError(t, err)
	assert.Len(t, s.calls(), 2)
	assert.NotContains(t, s.header, "Idempotency-Key")
}

func TestTimeoutAndCancellationAfterSending(t *testing.T) {
	c, _ := serve(t, func(_ http.ResponseWriter, r *http.Request, _ *node) { <-r.Context().Done() })
	require.NoError(t, c.Authenticate(t.Context()))
	c.timeout = 100 * time.Millisecond
	_, err := c.AddUser(t.Context(), learner())
	assert.ErrorIs(t, requireClassified(t, err, ErrOutcomeUnknown), context.DeadlineExceeded)

	ctx, cancel := context.WithCancel(t.Context())
	c, _ = serve(t, func(_ http.ResponseWriter, r *http.Request, _ *node) { cancel(); <-r.Context().Done() })
	_, err = c.AddUser(ctx, learner())
	assert.ErrorIs(t, requireClassified(t, err, ErrOutcomeUnknown), context.Canceled)
}

func TestFailuresBeforeSending(t *testing.T) {
	closed := httptest.NewServer(http.NotFoundHandler())
	closed.Close()
	untrusted := httptest.NewUnstartedServer(http.NotFoundHandler())
	untrusted.Config.ErrorLog = log.New(io.Discard, "", 0)
	untrusted.StartTLS()
	defer untrusted.Close()
	for _, address := range []string{closed.URL, untrusted.URL} {
		c, _ := serve(t, answering(added), func(c *Config) { c.SOAPURL = address + "/soap?key=hidden" })
		_, err := c.AddUser(t.Context(), learner())
		assert.ErrorContains(t, requireClassified(t, err, ErrNotSent), "addUser: not sent: could not connect")
		assert.NotContains(t, err.Error(), "hidden")
	}

	c, s := serve(t, answering(added))
	require.NoError(t, c.Authenticate(t.Context()))
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := c.AddUser(ctx, learner())
	assert.ErrorIs(t, requireClassified(t, err, ErrNotSent), context.Canceled)
	assert.Empty(t, s.calls())
}

type roundTripper func(*http.Request) (*http.Response, error)

func (f roundTripper) RoundTrip(r *http.Request) (*http.Response, error) { return f(r) }

func TestAnOpaqueTransportCannotProveThatNothingWasSent(t *testing.T) {
	c, _ := serve(t, answering(added))
	require.NoError(t, c.Authenticate(t.Context()))
	c.http.Transport = roundTripper(func(r *http.Request) (*http.Response, error) {
		assert.Nil(t, r.GetBody, "a write must not be rewindable")
		return nil, io.ErrUnexpectedEOF
	})
	_, err := c.AddUser(t.Context(), learner())
	assert.ErrorIs(t, requireClassified(t, err, ErrOutcomeUnknown), io.ErrUnexpectedEOF)
}

func TestRedirectsAreNotFollowed(t *testing.T) {
	given := &http.Client{}
	for _, client := range []*http.Client{nil, given} {
		c, s := serve(t, func(w http.ResponseWriter, r *http.Request, _ *node) {
			http.Redirect(w, r, soapPath, http.StatusTemporaryRedirect)
		}, func(c *Config) { c.HTTPClient = client })
		_, err := c.Groups(t.Context())
		assert.ErrorContains(t, requireClassified(t, err, ErrRefused, ErrNoService), "redirects are not followed")
		assert.Len(t, s.calls(), 1)
	}
	assert.Nil(t, given.CheckRedirect)
}

func TestRetryAfter(t *testing.T) {
	c, _ := serve(t, func(w http.ResponseWriter, _ *http.Request, _ *node) {
		w.Header().Set("Retry-After", "7")
		w.WriteHeader(http.StatusTooManyRequests)
	})
	_, err := c.AddUser(t.Context(), learner())
	assert.Equal(t, 7*time.Second, requireClassified(t, err, ErrNotSent).RetryAfter)

	now := time.Date(2026, 1, 2, 3, 4, 0, 0, time.UTC)
	for header, want := range map[string]time.Duration{
		"": 0, "soon": 0, "-1": 0, "4000000000": 24 * time.Hour,
		"Fri, 02 Jan 2026 03:05:00 GMT": time.Minute, "Fri, 02 Jan 2026 03:00:00 GMT": 0,
	} {
		assert.Equal(t, want, retryAfter(header, now), header)
	}
}

func FuzzReply(f *testing.F) {
	for _, seed := range []string{
		wrap(added), fault("client", "Wrong parameters"), wrap("<AddUserResult><userId>u-1<userId></AddUserResult>"),
		wrap("<ListUsersResult>" + profileXML("sample") + "<nextPageToken>2</nextPageToken></ListUsersResult>"),
		`{"access_token":"tok","expires_in":1800}`, "<html>", "</a>", "",
	} {
		f.Add(200, []byte(seed))
	}
	f.Fuzz(func(t *testing.T, status int, body []byte) {
		var users []User
		op := operation{read: func(result *node) (err error) {
			users, err = records(result, "listUsers", "userId", readUser)
			return err
		}}
		kinds := []error{ErrRefused, ErrNotSent, ErrOutcomeUnknown}
		if err := op.interpret(reply{status: status, body: body}); err != nil {
			require.Contains(t, kinds, err.kind)
			require.NotEmpty(t, err.detail)
		}
		for _, u := range users {
			require.NotEmpty(t, u.ID)
		}
		tok, err := readToken(reply{status: status, body: body}, time.Time{})
		require.NotEqual(t, tok == nil, err == nil)
		require.Less(t, len(describeBody(body, nil)), maxTrace+20)
	})
}
