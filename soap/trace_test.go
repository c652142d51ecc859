package soap

import (
	"errors"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func traced(into *[]string) func(*Config) {
	return func(c *Config) {
		c.Trace = func(request, response string) { *into = append(*into, request, response) }
	}
}

func TestTraceOfAnAddUser(t *testing.T) {
	var trace []string
	c, s := serve(t, answering(added), traced(&trace))
	_, err := c.AddUser(t.Context(), everything())
	require.NoError(t, err)
	golden(t, "trace.txt", strings.ReplaceAll(strings.Join(trace, "\n----\n"), s.url, "http://127.0.0.1")+"\n")
}

func TestTraceShowsOnlyWhatIsKnownToBeHarmless(t *testing.T) {
	for _, tc := range []struct{ body, shows string }{
		{usersXML("ListUsersResult", []string{"x"}, "Private"), "<name>FIRST_NAME</name>"},
		{wrap(`<R><novel note="Private">Private</novel><name>Private</name><id>Private</id>Private<!-- Private --></R>`), `<novel note="***">***</novel>`},
		{wrap("<R><fields><status>Private</status></fields><role>Private@example.com</role><userId>tok-1</userId></R>"), "<userId>***</userId>"},
		{wrap("<R><value><![CDATA[Private]]>Private<value></R>"), "[malformed or cut short]"},
		{fault("client", "No such person as Private"), "<faultcode>client</faultcode>"},
		{fault("client", "Invalid value Private. Field email must be unique."), "Field email must be unique"},
		{fault("client", "Wrong parameters"), "Wrong parameters"},
		{`{"message":"Private","status":{"who":"Private"},"Private@example.com":1,"expires_in":5}`, `"expires_in": 5`},
		{"<html><body>Private</body></html>", "33 bytes"},
		{"Private tok-1", "not shown"},
		{wrap("<R>" + strings.Repeat("<value>Private</value>", 5000) + "</R>"), "[cut]"},
	} {
		var trace []string
		c, _ := serve(t, always(500, tc.body), traced(&trace))
		_, err := c.AddUser(t.Context(), learner())
		require.Error(t, err)
		response := trace[len(trace)-1]
		assert.Contains(t, response, "HTTP 500 Internal Server Error")
		assert.Contains(t, response, tc.shows)
		assert.NotContains(t, response, "Private")
		assert.NotContains(t, response, "tok-1")
		assert.Less(t, len(response), maxTrace+200)
	}
}

func TestTraceOfALostReply(t *testing.T) {
	var trace []string
	c, _ := serve(t, func(http.ResponseWriter, *http.Request, *node) { panic(http.ErrAbortHandler) }, traced(&trace))
	_, err := c.AddUser(t.Context(), learner())
	require.Error(t, err)
	assert.Equal(t, "no reply (outcome unknown)", trace[len(trace)-1])
}

func TestEchoedSecretsAreScrubbedFromErrors(t *testing.T) {
	echo := strings.Join([]string{"Bad", samplePassword, escape(samplePassword), "tok-1", sampleSecret, url.QueryEscape(sampleSecret)}, " ")
	c, _ := serve(t, always(500, fault("client", echo)))
	_, err := c.AddUser(t.Context(), everything())
	assert.Equal(t, "Bad *** *** *** *** ***", requireClassified(t, err, ErrRefused).VendorText)

	c, _ = serve(t, answering("<a></tok-1>"))
	_, err = c.AddUser(t.Context(), everything())
	assert.ErrorContains(t, err, "unexpected </***>")
}

func TestObserveSeesEachExchange(t *testing.T) {
	var calls []Call
	c, _ := serve(t, answering("<AddUserResult/>"), func(c *Config) { c.Observe = func(call Call) { calls = append(calls, call) } })
	_, err := c.AddUser(t.Context(), learner())
	require.Len(t, calls, 2)
	assert.Equal(t, "token", calls[0].Method)
	assert.NoError(t, calls[0].Err)
	assert.Equal(t, "addUser", calls[1].Method)
	assert.True(t, err != nil && errors.Is(calls[1].Err, err))
}
