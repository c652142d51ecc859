package e2e

import (
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/registrar/registrar/internal/sandbox/fakelms"
)

func TestTheMainJobOnEachAPI(t *testing.T) {
	for name, apis := range map[string]struct {
		noREST, noSOAPLookups bool
		doctorSays            string
	}{
		"REST for look-ups": {false, true, "12 departments, over REST"},
		"SOAP only":         {true, false, "12 departments, over SOAP"},
		"addUser only":      {true, true, ""},
	} {
		t.Run(name, func(t *testing.T) {
			s := newStory(t)
			s.lms(func(b *fakelms.Behaviour) { b.NoREST, b.NoSOAPLookups = apis.noREST, apis.noSOAPLookups })
			m, department := s.start().Manager, fakelms.SalesDepartmentID
			if apis.doctorSays != "" {
				// With a look-up, even a lost reply needs nobody's help.
				s.lms(func(b *fakelms.Behaviour) { b.LoseReplies = 1 })
				department = "Sales"
				out, _ := registrar(t, s.env, 0, "doctor")
				assert.Contains(t, out, apis.doctorSays)
			}
			s.ok(m.Command(s.ctx, s.Requests, "/adduser ada@example.com"))
			s.modal(m, "Reason")
			s.fill(m, "First name", "Sample", "Last name", "Ada", "Reason", "New")
			s.ok(m.Choose(s.ctx, "Department", department))
			s.press(s.IT, s.submit(1), "Approve")
			user := s.account("ada@example.com")
			s.result(1, user.ID)
			assert.Equal(t, []any{fakelms.SalesDepartmentID, 1}, []any{user.DepartmentID, s.LMS.Calls("AddUser")})
		})
	}
}

func TestASmartGroupIsNotCopiedAndACountryGoesByItsID(t *testing.T) {
	s := newStory(t)
	s.ok(s.LMS.ChangeUser("colleague@example.com", func(u *fakelms.User) { u.GroupIDs = []string{fakelms.SmartGroupID, fakelms.SafetyGroupID} }))
	fields := s.LMS.Fields()
	for i := range fields {
		if fields[i].Type == "country" {
			fields[i].Choices = []fakelms.Choice{{ID: "81", Name: "Germany"}, {ID: "74", Name: "France"}}
		}
	}
	s.LMS.SetFields(fields)
	m := s.start().Manager
	s.open("ada")
	s.fill(m, "Same as", s.Colleague.ID)
	s.modal(m, "Copied the department and 1 group")
	assert.Equal(t, "Health and Safety", s.value(m, "Groups"))
	if v, _ := m.Modal(); !strings.Contains(v.Text(), "Country") {
		s.more()
	}
	offered, err := m.Search(s.ctx, "Groups", "smart")
	s.ok(err)
	assert.Empty(t, offered)
	s.ok(m.Choose(s.ctx, "Country", "Germany"))
	card := s.submit(1)
	assert.Contains(t, card.Text(), "Germany")
	s.press(s.IT, card, "Approve")
	user := s.account("ada@example.com")
	assert.Equal(t, []any{"81", []string{fakelms.SafetyGroupID}}, []any{user.Fields["country"], user.GroupIDs})

	out, _ := registrar(t, s.env, 1, "check", write(t, "people.csv", "First name,Last name,Email,Department,Country\n"+
		"Sample,A,a@example.com,Sales,FR\nSample,B,b@example.com,Sales,deutschland\nSample,C,c@example.com,Sales,Atlantis\n"))
	assert.Contains(t, out, "2 of 3 rows ready")
	assert.Contains(t, out, "no such country")
}

func TestANewDepartmentIsThereAtTheSecondTry(t *testing.T) {
	s := newStory(t).start()
	s.LMS.SetDepartments(append(s.LMS.Departments(), fakelms.Department{ID: "new-1", Name: "Logistics", ParentID: fakelms.RootDepartmentID}))
	s.open("ada")
	assert.Empty(t, s.offered("logistics"))
	s.until("the department is offered", func() bool { return len(s.offered("logistics")) == 1 })
	assert.Equal(t, 1, s.LMS.Calls("ListUsers"))
}

func TestAnotherISpringAccountShowsInReadinessTheLogAndDoctor(t *testing.T) {
	s := newStory(t)
	s.env.HTTPAddr = "127.0.0.1:0"
	s.start().stop()
	other, err := fakelms.Start(fakelms.Options{OtherAccount: true})
	s.ok(err)
	defer other.Close()
	s.env.ISpringURL = other.URL()
	root := fakelms.OtherID(fakelms.RootDepartmentID)
	wayOn := "ISPRING_ROOT_DEPARTMENT=" + root
	out, _ := registrar(t, s.env, 1, "doctor")
	assert.Contains(t, out, wayOn)
	s.logs = output{}
	s.start().readiness(http.StatusServiceUnavailable, wayOn)
	assert.Contains(t, s.logs.String(), wayOn)

	s.stop()
	s.env.RootDepartment, s.logs = root, output{}
	byDoctor := other.Calls("ListUsers")
	s.start().until("the new account's users are listed", func() bool { return other.Calls("ListUsers") > byDoctor })
	s.readiness(http.StatusOK, "ok")
	s.press(s.IT, s.ask(1, "ada"), "Approve")
	s.result(1, "userId")
	assert.Equal(t, []int{1, 0}, []int{other.Creations("ada@example.com"), s.LMS.Calls("AddUser")})
}

func TestAFormOpenedJustAfterAConfirmedMoveIsNotFilledFromTheFormerAccount(t *testing.T) {
	s := newStory(t)
	s.start().stop()
	other, err := fakelms.Start(fakelms.Options{OtherAccount: true})
	s.ok(err)
	defer other.Close()
	s.env.ISpringURL, s.env.RootDepartment = other.URL(), fakelms.OtherID(fakelms.RootDepartmentID)

	// The outage keeps the new account's lists away until the form is open.
	s.ok(other.SetOutage(fakelms.Unavailable))
	s.start()
	s.ok(s.Manager.Command(s.ctx, s.Requests, "/adduser"))
	s.modal(s.Manager, "First name")
	s.ok(other.SetOutage(fakelms.Up))
	s.SkipToRefresh()
	s.until("the new account's users are listed", func() bool { return other.Calls("ListUsers") > 0 })

	s.fill(s.Manager, "First name", "Sample", "Last name", "Ada", "Email", "ada@example.com", "Reason", "Joins the team on Monday.")
	s.ok(s.Manager.Choose(s.ctx, "Department", "Sales"))
	s.press(s.IT, s.submit(1), "Approve")
	s.result(1, "userId")
	assert.Equal(t, 1, other.Creations("ada@example.com"))
}

func TestAWrongSecretOnAFirstStartIsSaidPlainly(t *testing.T) {
	s := newStory(t)
	s.env.ClientSecret = "wrong-secret"
	s.env.HTTPAddr = "127.0.0.1:0"
	s.start().readiness(http.StatusServiceUnavailable, "ISPRING_CLIENT_SECRET")
	log := s.logs.String()
	s.ok(s.Manager.Command(s.ctx, s.Requests, "/adduser"))
	s.sees(s.Manager, s.Requests, "until IT has mended its set-up", "does not accept the API key")
	assert.Equal(t, 1, strings.Count(log, "iSpring does not accept the API key"))
	assert.Contains(t, log, "ISPRING_CLIENT_SECRET")
	assert.NotContains(t, log, "did not give a list")
}

func TestDoctorFindsAWrongSOAPAddressThoughRESTWorks(t *testing.T) {
	s := newStory(t)
	s.env.SOAPURL = s.LMS.URL() + "/elsewhere"
	out, _ := registrar(t, s.env, 1, "doctor")
	assert.Contains(t, out, "set ISPRING_SOAP_URL")
	assert.Contains(t, out, "over REST")
}

func TestALargeAccountWhoseFilterIsIgnoredIsNamedByDoctorAndServed(t *testing.T) {
	s := newStory(t)
	s.ok(s.LMS.SetUsers(fakelms.ManyUsers(1200)))
	out, _ := registrar(t, s.env, 0, "doctor")
	assert.NotContains(t, out, "filter on logins")

	s.lms(func(b *fakelms.Behaviour) { b.IgnoreFilters = true })
	out, _ = registrar(t, s.env, 0, "doctor")
	assert.Contains(t, out, "ignores or rejects the filter on logins")

	s.start()
	s.press(s.IT, s.ask(1, "ada"), "Approve")
	s.result(1, s.account("ada@example.com").ID)
}

func TestTheBotIsNotReadyUntilItHasReadTheAccounts(t *testing.T) {
	s := newStory(t)
	s.env.HTTPAddr = "127.0.0.1:0"
	// At one user a page and five calls a second, the listing lasts until the test lets it have larger pages.
	s.env.ISpringRate = "5"
	s.ok(s.LMS.SetUsers(fakelms.ManyUsers(900)))
	s.lms(func(b *fakelms.Behaviour) { b.MaxPageSize = 1 })
	s.start().readiness(http.StatusServiceUnavailable, "accounts are still being read")

	s.lms(func(b *fakelms.Behaviour) { b.MaxPageSize = 0 })
	s.readiness(http.StatusOK, "ok")
}
