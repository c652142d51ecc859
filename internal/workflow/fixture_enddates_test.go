package workflow

import (
	"encoding/json"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/audit"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/review"
	"github.com/registrar/registrar/internal/review/findings"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/internal/store/storetest"
)

// The last release of format 2 wrote this fixture, with an account for each state that format 3 stores differently.
// An account's login says what its state is, and a request's origin is its action and that login, as in "create ahead".
// The accounts file says how iSpring stood when the fixture was written, on fixtureDay.
const (
	endDatesFixture  = "testdata/format-2-end-dates.sqlite"
	endDatesAccounts = "testdata/format-2-end-dates.accounts.json"
)

// upgraded is a rig on the migrated fixture, with the iSpring that belongs to it.
type upgraded struct {
	*rig
	reviews *review.Review
	// eventsBefore is how many events the fixture has.
	eventsBefore int
}

// afterUpgrade runs test on each database, once the bot has listed iSpring's accounts for the first time.
func afterUpgrade(t *testing.T, test func(*testing.T, upgraded)) {
	t.Parallel()
	onEachCopy(t, endDatesFixture, func(t *testing.T, r *rig) {
		require.NoError(t, r.lms.SetUsers(readFixtureAccounts(t)))
		u := upgraded{rig: r, eventsBefore: len(r.events())}
		u.reviews = r.withReview()
		u.reviews.Policy.IdleAfter = 90 * 24 * time.Hour
		test(t, u)
		_, err := audit.Verify(r.Store.Events(t.Context(), store.Filter{}), true)
		assert.NoError(t, err)
	})
}

func readFixtureAccounts(t *testing.T) []fakelms.User {
	content, err := os.ReadFile(endDatesAccounts)
	require.NoError(t, err)
	var accounts []struct {
		ID, Login, Email, Department string
		Fields                       map[string]string
		Groups, Roles, Manages       []string
		Inactive                     bool
		Added                        time.Time
		LastLogin                    time.Time `json:"last_login"`
	}
	require.NoError(t, json.Unmarshal(content, &accounts))
	var users []fakelms.User
	for _, a := range accounts {
		users = append(users, fakelms.User{
			ID: a.ID, Login: a.Login, Email: a.Email, Fields: a.Fields, DepartmentID: a.Department,
			GroupIDs: a.Groups, RoleIDs: a.Roles, Manages: a.Manages, Inactive: a.Inactive, Added: a.Added, LastLogin: a.LastLogin,
		})
	}
	return users
}

func (u upgraded) request(origin string) *request.Request {
	req, err := u.Store.RequestFrom(u.t.Context(), origin)
	require.NoError(u.t, err, origin)
	return req
}

func (u upgraded) id(origin string) string { return u.request(origin).ID }

func (u upgraded) userID(name string) string { return u.user(name + "@example.com").ID }

func (u upgraded) active(name string) bool { return u.isActive(name + "@example.com") }

func (u upgraded) days(name string) string { return strings.Join(u.endDays(u.userID(name)), " ") }

// work runs the job of every unfinished request and of the end dates, for as long as any is due at the present moment.
func (u upgraded) work() {
	queue, err := u.Store.Unfinished(u.t.Context(), 0, store.NoLimit)
	require.NoError(u.t, err)
	for _, req := range queue {
		u.runUntil(req.ID, u.Now())
	}
}

// workOn moves the clock to noon on a day, and does all that is then due.
func (u upgraded) workOn(day string) {
	midnight, err := time.Parse(time.DateOnly, day)
	require.NoError(u.t, err)
	u.setClock(midnight.Add(12 * time.Hour))
	u.work()
}

func (u upgraded) rows(list findings.ListName) map[string]*findings.Row {
	found, err := u.reviews.List(u.t.Context(), approver, list)
	require.NoError(u.t, err)
	byID := map[string]*findings.Row{}
	for _, row := range found.Rows {
		byID[row.UserID] = row
	}
	return byID
}

func TestFormat2sFlagsBecomeStatesAndEachRequestCarriesOn(t *testing.T) {
	afterUpgrade(t, func(t *testing.T, u upgraded) {
		states := map[string]struct{ migrated, after request.State }{
			"create draining":        {request.Stopping, request.Cancelled},
			"create withdrawn":       {request.Unresolved, request.Unresolved},
			"create held":            {request.Held, request.Done},
			"create delayed":         {request.Delayed, request.Done},
			"create halted":          {request.Failed, request.Failed},
			"create starter":         {request.Scheduled, request.Scheduled},
			"deactivate urgent":      {request.Approved, request.Done},
			"deactivate sooner":      {request.Scheduled, request.Scheduled},
			"deactivate later":       {request.Scheduled, request.Done},
			"deactivate file":        {request.Scheduled, request.Scheduled},
			"change changing":        {request.Approved, request.Done},
			"extend extend-approved": {request.Approved, request.Done},
			"reactivate returning":   {request.Scheduled, request.Scheduled},
		}
		for origin, want := range states {
			assert.Equal(t, want.migrated, u.request(origin).State, origin)
		}
		assert.Equal(t, request.NoSeats, u.request("create halted").Obstacle.Cause)
		u.work()
		for origin, want := range states {
			assert.Equal(t, want.after, u.request(origin).State, origin)
		}
		assert.Equal(t, "2027-06-30", u.days("draining"), "its call had got through")

		require.NoError(t, u.Retry(t.Context(), u.id("create halted"), approver))
		u.requireMade(u.run(u.id("create halted")))
		require.NoError(t, u.Claim(t.Context(), u.id("create withdrawn"), approver, map[int]string{1: u.userID("withdrawn")}))
		assert.Equal(t, request.Cancelled, u.run(u.id("create withdrawn")).State)
		assert.Equal(t, "2027-06-30", u.days("withdrawn"))
	})
}

func TestFormat2sEndDatesGoOnTheRecords(t *testing.T) {
	afterUpgrade(t, func(t *testing.T, u upgraded) {
		for name, want := range map[string]string{
			"ahead": "2027-06-30", "forgotten": "2027-06-30", "by-hand": "2027-06-30", "file-ahead": "2027-06-30", "warned": "2027-03-30",
			"ended": "", "dropped": "", "cleared": "", "parted": "", "parting-cancelled": "", "parting-pending": "", "file-open": "",
			"extended": "2027-09-30", "extend-pending": "2027-04-10", "extend-denied": "2027-04-10",
			"replaced": "2027-06-01", "later": "2027-06-01", "outlived": "2027-06-01", "row-later": "2027-06-01", "in-flight-later": "2027-06-01",
			"parting": "2027-04-30", "half-back": "2027-04-30", "urgent": "2027-04-10",
			// An old date stays until the request that replaces it is done.
			"sooner":          "2027-04-30 2027-06-30",
			"changing":        "2027-04-10 2027-06-01",
			"returning":       "2027-04-10 2027-06-30",
			"spoilt":          "2027-04-05 2027-04-10",
			"extend-approved": "2027-04-10 2027-09-30",
			"extend-failed":   "2027-04-10 2027-09-30",
		} {
			assert.Equal(t, want, u.days(name), name)
		}
		extended := u.load(u.id("extend extended"))
		assert.Contains(t, extended.FactsOf(&extended.Items[0]), request.Value{Name: request.InputEnd, Label: "End date", Text: "2027-04-10 → 2027-09-30"})
	})
}

func TestEachAccountOfFormat2EndsOnItsDay(t *testing.T) {
	afterUpgrade(t, func(t *testing.T, u upgraded) {
		for _, origin := range []string{"extend extend-pending", "deactivate sooner-pending", "deactivate later-pending", "deactivate parting-pending"} {
			u.approved(u.id(origin))
		}
		activeLogins := func() (names []string) {
			for _, user := range u.lms.Users() {
				if !user.Inactive {
					names = append(names, strings.TrimSuffix(user.Login, "@example.com"))
				}
			}
			return names
		}
		for _, step := range []struct{ day, deactivated string }{
			{"2027-03-28", "in-flight urgent left-approved"},
			{"2027-03-30", ""},
			{"2027-03-31", "warned"},
			{"2027-04-06", "spoilt"},
			{"2027-04-11", "extend-failed extend-denied"},
			{"2027-04-30", ""},
			{"2027-05-01", "sooner sooner-pending parting parting-pending row-waiting half-back"},
			{"2027-06-02", "later later-pending outlived row-later in-flight-later changing replaced"},
			{"2027-07-01", "ahead forgotten by-hand file-ahead ended-back returning left-deferred starter draining"},
			{"2027-10-01", "extended extend-pending extend-approved"},
		} {
			before := activeLogins()
			u.workOn(step.day)
			after := activeLogins()
			deactivated := slices.DeleteFunc(before, func(name string) bool { return slices.Contains(after, name) })
			assert.ElementsMatch(t, strings.Fields(step.deactivated), deactivated, step.day)
		}
		assert.Equal(t, request.Done, u.request("deactivate parting").State)
	})
}

func TestAnEndDateThatHadFailedStaysWithITAndItsOldButtonsWork(t *testing.T) {
	afterUpgrade(t, func(t *testing.T, u upgraded) {
		u.workOn("2027-03-29")
		for _, origin := range []string{"create stuck", "create overdue", "create file"} {
			at := slices.IndexFunc(u.madeByBot(request.FromEndDate), func(r *request.Request) bool { return r.Authority.ID == u.id(origin) })
			require.GreaterOrEqual(t, at, 0, origin)
			card := u.madeByBot(request.FromEndDate)[at]
			assert.Equal(t, request.Failed, card.State, origin)
			assert.Zero(t, card.ExpireAt, origin)
		}
		assert.True(t, u.active("stuck"))

		require.NoError(t, u.Retry(t.Context(), u.id("create stuck"), approver))
		require.NoError(t, u.Retry(t.Context(), u.id("create file"), approver))
		require.NoError(t, u.Cancel(t.Context(), u.id("create overdue"), approver))
		u.work()
		assert.False(t, u.active("stuck"))
		assert.False(t, u.active("file-stuck"))
		assert.True(t, u.active("overdue"))
		assert.Empty(t, u.days("overdue"))
	})
}

func TestTheButtonsOnFormat2sMessagesStillMoveEndDates(t *testing.T) {
	afterUpgrade(t, func(t *testing.T, u upgraded) {
		ctx := t.Context()
		u.work()
		later := u.opened(u.AskForLaterDate(ctx, u.id("create extended"), 1, manager, form(), "2027-12-01"))
		assert.Equal(t, request.Done, u.run(u.approved(later)).State)
		assert.Equal(t, "2027-12-01", u.days("extended"))

		require.NoError(t, u.Cancel(ctx, u.id("deactivate sooner"), manager))
		assert.Equal(t, "2027-06-30", u.days("sooner"))
		require.NoError(t, u.Cancel(ctx, u.id("extend extend-failed"), manager))
		assert.Equal(t, "2027-04-10", u.days("extend-failed"))

		_, err := u.DeactivateNow(ctx, u.id("deactivate parting"), approver)
		require.NoError(t, err)
		assert.Equal(t, request.Done, u.run(u.id("deactivate parting")).State)
		assert.False(t, u.active("parting"))

		require.NoError(t, u.Retry(ctx, u.id("reactivate half-back"), approver))
		assert.Equal(t, request.Done, u.run(u.id("reactivate half-back")).State)
		assert.Equal(t, "2027-04-30", u.days("half-back"))
	})
}

func TestTheReviewCarriesOnFromFormat2WithNoFalseAlarm(t *testing.T) {
	afterUpgrade(t, func(t *testing.T, u upgraded) {
		assert.Empty(t, u.events()[u.eventsBefore:], "the first listing")

		administrators := u.rows(findings.Administrators)
		for name, want := range map[string]struct {
			finding string
			kept    bool
		}{
			"chief":         {"before Registrar", true},
			"usurper":       {"outside Registrar; found on 2027-03-28", true},
			"revived":       {"outside Registrar; found on 2027-03-28", true},
			"widened":       {"outside Registrar; found on 2027-03-28", true},
			"extend-failed": {"outside Registrar; found on 2027-03-28", false},
			"made-admin":    {"request #29 ", true},
			"promoted":      {"request #38 ", true},
			"spoilt":        {"request #56 ", true},
			"late-promoted": {"request #68 ", false},
			"erased-admin":  {"not known", true},
			"late-erased":   {"not known", false},
		} {
			row := administrators[u.userID(name)]
			assert.Contains(t, row.Finding, want.finding, name)
			assert.Equal(t, want.kept, row.Kept != nil, name)
		}
		assert.Empty(t, administrators[u.userID("erased-admin")].Login)
		assert.NotNil(t, u.rows(findings.Idle)[u.userID("idler")].Kept)
		assert.NotNil(t, u.rows(findings.Leavers)[u.userID("left-denied")].Kept)
		assert.Equal(t, "left Slack before Registrar", u.rows(findings.Leavers)[u.userID("left-earlier")].Finding)
		handMade := u.rows(findings.Outside)[u.userID("hand-made")]
		assert.Equal(t, "created outside Registrar; found on 2027-03-28", handMade.Finding)
		assert.NotNil(t, handMade.Kept)

		outside := func() int {
			return u.timesRecorded(request.EventOutsideChange) + u.timesRecorded(request.EventOutsideAdministrator)
		}
		before := outside()
		u.work()
		u.relist()
		assert.Equal(t, before, outside(), "once the work that was under way is done")

		require.NoError(t, u.lms.ChangeUser("late-parted@example.com", func(user *fakelms.User) { user.Inactive = false }))
		u.relist()
		assert.Equal(t, before+1, outside(), "undoing work that format 2 had not yet read back")
	})
}

func TestFormat2sLeaversAreAskedAboutOnce(t *testing.T) {
	afterUpgrade(t, func(t *testing.T, u upgraded) {
		before := len(u.raised())
		u.raise()
		u.relist()
		raised := u.raise()
		require.Len(t, raised, before+1)
		var logins []string
		for _, it := range u.load(raised[before].ID).Items {
			logins = append(logins, it.Login)
		}
		assert.ElementsMatch(t, []string{"left-owed@example.com", "left-deferred@example.com"}, logins)

		// Coming back closes a card that format 2 raised.
		pending := raised[slices.IndexFunc(raised, func(r *request.Request) bool { return r.State == request.Pending })]
		u.list(present("left-pending"))
		assert.Equal(t, request.Cancelled, u.load(pending.ID).State)

		// A leaver whose address was erased is still known as the account's holder.
		require.NoError(t, u.lms.ChangeUser("left-erased@example.com", func(user *fakelms.User) { user.Inactive = false }))
		u.relist()
		raised = u.raise()
		require.Len(t, raised, before+2)
		assert.Equal(t, u.userID("left-erased"), u.load(raised[before+1].ID).Items[0].UserID)
	})
}

func TestAReplicaOfFormat2CanWriteNothingAfterTheMigration(t *testing.T) {
	t.Parallel()
	database := postgresCopy(t, endDatesFixture)
	// Each of its transactions has one of these.
	statements := []string{
		`UPDATE outbox SET tries = tries`,
		`UPDATE items SET ending = ending`,
		`UPDATE members SET request = request`,
		`UPDATE known_accounts SET active = active`,
	}
	for _, statement := range statements {
		require.NoError(t, storetest.Exec(t, database, statement))
	}
	newRig(t, database, fixtureDay)
	for _, statement := range statements {
		assert.ErrorContains(t, storetest.Exec(t, database, statement), "does not exist", statement)
	}
}
