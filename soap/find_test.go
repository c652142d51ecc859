package soap

import (
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func profileXML(login string) string {
	return fmt.Sprintf(`<userProfile><userId>id-%[1]s</userId><role>learner</role><departmentId>d-1</departmentId><status>1</status>
<fields><field><name>LOGIN</name><value>%[1]s</value></field><field><name>EMAIL</name><value>%[1]s@example.com</value></field>
<field><name>FIRST_NAME</name><value>Sample</value></field><field><name>LAST_NAME</name><value>Person</value></field></fields>
<groups><id>g-1</id></groups><addedDate>2026-01-02</addedDate></userProfile>`, login)
}

func usersXML(root string, logins []string, next string) string {
	var b strings.Builder
	for _, login := range logins {
		b.WriteString(profileXML(login))
	}
	return wrap(fmt.Sprintf("<%s><userProfiles>%s</userProfiles><nextPageToken>%s</nextPageToken></%[1]s>", root, b.String(), next))
}

func numbered(n int) []string {
	logins := make([]string, n)
	for i := range logins {
		logins[i] = "user" + strconv.Itoa(i)
	}
	return logins
}

// filter is a server's reading of the logins element.
type filter func(asked []string, login string) bool

func honest(asked []string, login string) bool {
	return slices.ContainsFunc(asked, func(a string) bool { return strings.EqualFold(a, login) })
}

func ignored([]string, string) bool { return true }

// paged serves logins at most four to a page.
func paged(logins *[]string, keep filter) script {
	return func(w http.ResponseWriter, _ *http.Request, call *node) {
		var asked []string
		for _, n := range call.child("logins").items() {
			asked = append(asked, n.text)
		}
		matches := slices.DeleteFunc(slices.Clone(*logins), func(l string) bool { return asked != nil && !keep(asked, l) })
		from, _ := strconv.Atoi(call.get("pageToken"))
		size, _ := strconv.Atoi(call.get("pageSize"))
		to, next := min(from+min(size, 4), len(matches)), ""
		if to < len(matches) {
			next = strconv.Itoa(to)
		}
		fmt.Fprint(w, usersXML("ListUsersResult", matches[from:to], next))
	}
}

// unless answers with instead where when holds.
func (s script) unless(when func(call *node) bool, instead script) script {
	return func(w http.ResponseWriter, r *http.Request, call *node) {
		if when(call) {
			instead(w, r, call)
		} else {
			s(w, r, call)
		}
	}
}

func has(element string) func(*node) bool {
	return func(call *node) bool { return call.child(element) != nil }
}

func listLogins(t testing.TB, c *Client) (logins []string, err error) {
	for u, err := range c.Users(t.Context()) {
		if err != nil {
			return logins, err
		}
		logins = append(logins, u.Login)
	}
	return logins, nil
}

func findLogins(t *testing.T, c *Client, logins ...string) (found []string) {
	t.Helper()
	users, err := c.FindUsers(t.Context(), logins...)
	require.NoError(t, err)
	for _, u := range users {
		found = append(found, u.Login)
	}
	return found
}

func TestUsersFetchesPagesAsTheyAreNeeded(t *testing.T) {
	logins := numbered(10)
	c, s := serve(t, paged(&logins, honest))
	got, err := listLogins(t, c)
	require.NoError(t, err)
	assert.Equal(t, logins, got)
	assert.Len(t, s.calls(), 3)

	for _, err := range c.Users(t.Context()) {
		require.NoError(t, err)
		break
	}
	assert.Len(t, s.calls(), 4)
}

func TestUsersNeverPassesOffPartOfTheListAsAll(t *testing.T) {
	logins := numbered(10)
	for says, answer := range map[string]script{
		"pages do not end": always(200, usersXML("ListUsersResult", logins, "again")),
		"Try later":        paged(&logins, ignored).unless(has("pageToken"), always(500, fault("Server", "Try later"))),
		"none has a login": answering("<ListUsersResult><userProfile><userId>u-1</userId></userProfile></ListUsersResult>"),
		"may be cut short": always(200, usersXML("GetUsersResult", numbered(1000), "")).unless(has("pageSize"), always(404, "")),
	} {
		c, _ := serve(t, answer)
		_, err := listLogins(t, c)
		assert.ErrorContains(t, requireClassified(t, err, ErrOutcomeUnknown), says)
		users, err := c.FindUsers(t.Context(), "user9", "absent")
		assert.ErrorContains(t, requireClassified(t, err, ErrOutcomeUnknown), says)
		assert.Empty(t, users)
	}
}

func TestUsersFallsBackOnlyWhenListUsersIsDeclined(t *testing.T) {
	logins := numbered(3)
	unpaged := always(200, usersXML("GetUsersResult", logins, ""))
	for _, code := range []string{"Client", "Server"} {
		c, s := serve(t, unpaged.unless(has("pageSize"), always(500, fault(code, "No such procedure"))))
		got, err := listLogins(t, c)
		require.NoError(t, err)
		assert.Equal(t, logins, got)
		assert.Contains(t, s.calls()[1], "<GetUsersRequest>")
	}
	c, s := serve(t, unpaged.unless(has("pageSize"), always(503, "")))
	_, err := listLogins(t, c)
	assert.Equal(t, "listUsers", requireClassified(t, err, ErrOutcomeUnknown).Method)
	assert.Len(t, s.calls(), 1)
}

func TestFindUsersNormallyTakesOneCall(t *testing.T) {
	logins := numbered(20)
	c, s := serve(t, paged(&logins, honest))
	assert.Empty(t, findLogins(t, c, "", " "))
	assert.Empty(t, s.calls())

	assert.Equal(t, []string{"user7"}, findLogins(t, c, "User7", "absent"))
	require.Len(t, s.calls(), 2, "the first search also looks for known logins")
	golden(t, "listusers.xml", s.calls()[1])

	assert.Equal(t, []string{"user0"}, findLogins(t, c, "user0", "USER0", "absent"))
	assert.Len(t, s.calls(), 3)
	assert.Empty(t, findLogins(t, c, numbered(520)[20:]...))
	assert.Len(t, s.calls(), 4)
	assert.Equal(t, []string{"user19"}, findLogins(t, c, numbered(520)[19:]...))
	assert.Len(t, s.calls(), 6)
}

func TestFindUsersIsRightWhateverTheServerMakesOfTheFilter(t *testing.T) {
	logins := numbered(20)
	for name, answer := range map[string]script{
		"honours it":      paged(&logins, honest),
		"ignores it":      paged(&logins, ignored),
		"matches nothing": paged(&logins, func([]string, string) bool { return false }),
		"reads the first": paged(&logins, func(a []string, l string) bool { return honest(a[:1], l) }),
		"reads the last":  paged(&logins, func(a []string, l string) bool { return honest(a[len(a)-1:], l) }),
		"minds the case":  paged(&logins, slices.Contains[[]string]),
		"refuses it":      paged(&logins, honest).unless(has("logins"), always(500, fault("client", "Wrong parameters"))),
		"fails on it":     paged(&logins, honest).unless(has("logins"), always(500, fault("Server", "Encoding error"))),
		"crashes on it":   paged(&logins, honest).unless(has("logins"), always(500, "")),
		"answers oddly":   paged(&logins, honest).unless(has("logins"), answering("<UsersPageResult/>")),
		"cannot page":     always(200, usersXML("GetUsersResult", logins, "")).unless(has("pageSize"), always(400, "")),
	} {
		c, _ := serve(t, answer)
		for range 2 {
			assert.Equal(t, []string{"user1", "user9", "user19"}, findLogins(t, c, "user1", "USER19", "user9", "absent"), name)
		}
	}
}

func TestFindUsersReplacesADeletedKnownLogin(t *testing.T) {
	logins := numbered(20)
	c, s := serve(t, paged(&logins, honest))
	assert.Empty(t, findLogins(t, c, "absent"))
	logins = logins[1:]
	assert.Equal(t, []string{"user9"}, findLogins(t, c, "user9", "absent"))
	before := len(s.calls())
	assert.Empty(t, findLogins(t, c, "absent"))
	assert.Len(t, s.calls(), before+1)
}

func TestFindUsersInAGrowingAccount(t *testing.T) {
	var logins []string
	c, _ := serve(t, paged(&logins, honest))
	assert.Empty(t, findLogins(t, c, "user0"))
	for _, login := range numbered(4) {
		logins = append(logins, login)
		assert.Equal(t, []string{login}, findLogins(t, c, login, "absent"))
	}
}

func BenchmarkReadPageOf1000Users(b *testing.B) {
	body := []byte(usersXML("ListUsersResult", numbered(1000), ""))
	b.SetBytes(int64(len(body)))
	b.ReportAllocs()
	for b.Loop() {
		result, err := openEnvelope(body)
		require.NoError(b, err)
		users, err := records(result, "listUsers", "userId", readUser)
		require.NoError(b, err)
		require.Len(b, users, 1000)
	}
}
