package e2e

import (
	"fmt"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/sandbox/fakeslack"
)

func labels(v fakeslack.View) (list []string) {
	for _, f := range v.Fields {
		list = append(list, f.Label)
	}
	return list
}

// offered is what the Department picker shows for a query.
func (s *story) offered(query string) (texts []string) {
	options, err := s.Manager.Search(s.ctx, "Department", query)
	s.ok(err)
	for _, o := range options {
		texts = append(texts, o.Text.Text)
	}
	return texts
}

func TestTheFormIsShortAndKeepsWhatWasTyped(t *testing.T) {
	s := newStory(t).start()
	m := s.Manager
	s.open("ada")
	assert.Equal(t, []string{"First name", "Last name", "Email", "Same as", "Department", "Start date", "Courses", "Due in", "Role", "Reason"}, labels(s.modal(m)))
	assert.Equal(t, "Learner", s.value(m, "Role"))
	assert.Equal(t, []string{"Engineering / Support", "Sales / Support"}, s.offered("SUPP"))
	assert.Equal(t, []string{"Operations / Montréal Dépôt"}, s.offered("montreal"))
	assert.Empty(t, s.offered("nothing like it"))

	s.ok(m.Choose(s.ctx, "Role", "Training Coordinator"))
	s.modal(m, "Manages", "Learner too")
	s.ok(m.Choose(s.ctx, "Manages", "Sales / Support"))
	s.ok(m.Choose(s.ctx, "Learner too", "Learner"))
	s.ok(m.Choose(s.ctx, "Role", "Learner"))
	s.until("Manages goes", func() bool { return !slices.Contains(labels(s.modal(m)), "Manages") })
	s.more()
	s.ok(m.Choose(s.ctx, "Groups", "New Starters"))
	s.fill(m, "Invitation text", "Hello\r\nthere ", "Job title", "\u00a0Coach\u200b")
	s.ok(m.Choose(s.ctx, "Role", "Training Coordinator"))
	s.modal(m, "Manages")
	assert.Equal(t, "Sales / Support", s.value(m, "Manages"))

	card := s.submit(1)
	for _, shown := range []string{"Training Coordinator and Learner", "Sales / Support", "New Starters", "Coach", "Hello\nthere", "whoever reads that address"} {
		assert.Contains(t, card.Text(), shown)
	}
	s.press(s.IT, card, "Approve")
	user := s.account("ada@example.com")
	assert.Equal(t, []string{fakelms.LearnerRoleID, fakelms.CustomRoleID}, user.RoleIDs)
	assert.Equal(t, []string{fakelms.SalesSupportDepartmentID}, user.Manages)
	assert.Equal(t, []string{fakelms.NewStartersGroupID}, user.GroupIDs)
	assert.Equal(t, "Coach", user.Fields["job_title"])
	s.audited("Done")
	assert.NotContains(t, s.everything(s.Requests)+s.everything(s.Audit), "Coach")
}

func TestEveryRoleCanBeGivenUnderEitherSetOfNames(t *testing.T) {
	for _, names := range []string{"singular", "plural"} {
		t.Run(names, func(t *testing.T) {
			s := newStory(t)
			s.env.RoleNames = names
			s.lms(func(b *fakelms.Behaviour) { b.PluralRoleNames = names == "plural" })
			s.start()
			number := 0
			for _, role := range s.LMS.Roles() {
				if role.Type == fakelms.Owner {
					continue
				}
				number++
				mailbox := string(role.Type)
				s.open(mailbox)
				s.ok(s.Manager.Choose(s.ctx, "Role", role.Title))
				if role.Type != fakelms.Learner && role.Type != fakelms.AccountAdministrator && role.Type != fakelms.Supervisor {
					s.modal(s.Manager, "Manages")
					s.ok(s.Manager.Choose(s.ctx, "Manages", "Sales / Support"))
				}
				s.press(s.IT, s.submit(number), "Approve")
				assert.Equal(t, []string{role.ID}, s.account(mailbox+"@example.com").RoleIDs)
			}
			assert.Equal(t, 6, number)
		})
	}
}

func TestEveryProblemShowsAtOnceBesideItsField(t *testing.T) {
	s := newStory(t).start()
	m := s.Manager
	s.ask(1, "ada")
	s.open("bob")
	s.more()
	s.ok(m.Choose(s.ctx, "Invite by", "SMS"))
	s.fill(m, "Last name", "\u200b", "Email", "bob@example", "Login", "ADA@example.com", "Phone", "07700 900123", "Password", "secret", "End date", s.date(-2))
	problems := s.problems(m)
	assert.Equal(t, []string{"Email", "End date", "Last name", "Login", "Password", "Phone"}, slices.Sorted(maps.Keys(problems)))
	assert.Contains(t, problems["Login"], "already asked for in request #1")

	s.fill(m, "Last name", "Bob", "Email", " Colleague@example.com", "Login", "bob", "Phone", "0044 (0)7700 900-123", "Password", "Str0ng-enough", "End date", "")
	assert.Equal(t, []string{"Email"}, slices.Collect(maps.Keys(s.problems(m))))
	s.fill(m, "Email", "Bob <bob@example.com>")
	card := s.submit(2)
	assert.Contains(t, card.Text(), "Set by the requester")
	s.press(s.IT, card, "Approve")
	user := s.account("bob")
	assert.Equal(t, []any{"bob@example.com", "+447700900123", "Str0ng-enough", true, false},
		[]any{user.Email, user.Fields["phone"], user.Password, user.SendLoginSMS, user.SendLoginEmail})
	assert.NotContains(t, s.status(2, user.ID).ButtonTexts(), "Show password")
	s.nowhere("Str0ng-enough")

	s.open("bob")
	assert.Contains(t, s.problems(m)["Email"], "already exists", "an account that was just made counts before the next refresh")
}

// nowhere requires that a secret is in no message, log or database file.
func (s *story) nowhere(secret string) {
	s.t.Helper()
	all := s.logs.String()
	for _, channel := range []string{s.Requests, s.Approvals, s.Audit, s.Manager.DM} {
		all += s.everything(channel)
	}
	for _, suffix := range []string{"", "-wal"} {
		data, err := os.ReadFile(s.env.Database + suffix)
		s.ok(err)
		all += string(data)
	}
	assert.False(s.t, strings.Contains(all, secret), "the secret has leaked")
}

func TestAnAdministratorIsInvitedByEmailOnly(t *testing.T) {
	s := newStory(t).start()
	s.open("ada")
	s.more()
	s.ok(s.Manager.Choose(s.ctx, "Role", "Account Administrator"))
	s.modal(s.Manager, "Learner too")
	s.ok(s.Manager.Choose(s.ctx, "Invite by", "Email", "SMS"))
	s.fill(s.Manager, "Password", "Str0ng-enough")
	assert.Equal(t, []string{"Invite by", "Password"}, slices.Sorted(maps.Keys(s.problems(s.Manager))))
}

var shownPassword = regexp.MustCompile(`Password: (\S+)`)

func TestAGeneratedPasswordIsShownToTheRequesterUntilItHasServed(t *testing.T) {
	s := newStory(t).start()
	s.lms(func(b *fakelms.Behaviour) { b.StrongPasswords, b.MinPassword = true, 20 })
	for i, login := range []string{"ada", "bob"} {
		s.open(login)
		s.more()
		s.fill(s.Manager, "Email", "", "Login", login)
		s.press(s.IT, s.submit(i+1), "Approve")
		s.result(i+1, "Show password")
	}
	status, user := s.status(1, "userId"), s.account("ada")
	s.refused(s.IT, status, "Show password", "Only the requester")
	s.restart()
	s.press(s.Manager, status, "Show password")
	assert.Equal(t, user.Password, shownPassword.FindStringSubmatch(s.modal(s.Manager, "Password: ").Text())[1])
	s.ok(s.Manager.Submit(s.ctx))
	s.refused(s.Manager, status, "Show password", "has been erased")
	s.audited("Password erased by Sample Manager")
	s.nowhere(user.Password)

	s.Skip(7 * day)
	s.audited("Request #2", "Password erased: a week has passed")
	s.until("the button goes", func() bool { return len(s.status(2).Buttons) == 0 })
}

func TestTheAccountsOwnRequiredFieldsAreAskedFor(t *testing.T) {
	s := newStory(t)
	s.LMS.SetFields(append(s.LMS.Fields(), fakelms.Field{Name: "USER_DEFINED_FIELD9", Label: "Cost centre", Type: "string", Required: true}))
	departments := s.LMS.Departments()
	for i := range 10_000 {
		departments = append(departments, fakelms.Department{ID: fmt.Sprint(i + 1), Name: fmt.Sprint("Department ", i), ParentID: fakelms.EngineeringDepartmentID})
	}
	s.LMS.SetDepartments(departments)
	s.start().open("ada")
	assert.NotContains(t, labels(s.modal(s.Manager)), "Country")
	assert.Len(t, s.offered(""), 50)
	s.fill(s.Manager, "Cost centre", "42")
	s.ok(s.Manager.Choose(s.ctx, "Department", "Department 9999"))
	s.press(s.IT, s.submit(1), "Approve")
	assert.Equal(t, "42", s.account("ada@example.com").Fields["USER_DEFINED_FIELD9"])
}

func TestOnlyAddUserIsEssential(t *testing.T) {
	s := newStory(t)
	s.lms(func(b *fakelms.Behaviour) {
		b.RefusedMethods = []string{"GetDepartments", "GetGroups", "GetUsers", "GetUserProfile"}
		b.UnknownMethods = []string{"GetRoles", "GetUserProfileFields", "ListUsers"}
	})
	s.env.Roles, s.env.Fields = "Coach:"+fakelms.CustomRoleID, "Job title:job_title"
	s.start()
	m := s.Manager
	s.ok(m.Command(s.ctx, s.Requests, "/adduser ada@example.com"))
	s.modal(m, "Job title")
	s.fill(m, "First name", "Sample", "Last name", "Ada", "Job title", "Coach", "Reason", "New")
	assert.Empty(t, s.offered("sales"))
	s.ok(m.Choose(s.ctx, "Department", fakelms.SalesDepartmentID))
	s.ok(m.Choose(s.ctx, "Role", "Coach"))
	s.modal(m, "Manages")
	s.ok(m.Choose(s.ctx, "Manages", fakelms.SalesDepartmentID))
	s.press(s.IT, s.submit(1), "Approve")
	user := s.account("ada@example.com")
	assert.Equal(t, []string{fakelms.CustomRoleID}, user.RoleIDs)
	s.result(1, user.ID)
}

func TestTheDirectoryOutlastsAnOutageAndARestart(t *testing.T) {
	s := newStory(t).start()
	s.ok(s.LMS.SetOutage(fakelms.Unavailable))
	s.restart()
	assert.Contains(t, s.ask(1, "ada").Text(), "Sales")
}

func TestTheCommandFillsTheFormIn(t *testing.T) {
	for _, raw := range []bool{false, true} {
		s := storyWith(t, fakeslack.Options{NoRateLimits: true, Quirks: fakeslack.Quirks{RawCommandText: raw}}).start()
		m := s.Manager
		s.until("the members are loaded", func() bool { return s.Slack.Calls()["users.list"] > 0 })
		s.ok(m.Command(s.ctx, s.Requests, "/adduser @sample.starter"))
		s.modal(m, "Job title")
		for label, want := range map[string]string{"First name": "Sample", "Last name": "Starter", "Email": "starter@example.com", "Job title": "Trainee", "Phone": "+44 7700 900123"} {
			assert.Equal(t, want, s.value(m, label))
		}
		s.ok(m.DismissModals(s.ctx))

		s.ok(m.Command(s.ctx, s.Requests, "/adduser Ada@example.com"))
		s.modal(m, "Email")
		assert.Equal(t, "ada@example.com", s.value(m, "Email"))
		s.ok(m.DismissModals(s.ctx))

		s.ok(m.Command(s.ctx, s.Requests, "/adduser frobnicate"))
		assert.Equal(t, m.ID, s.sees(m, s.Requests, "did not understand “frobnicate”", "/adduser bulk").OnlyFor)
		s.ok(m.Shortcut(s.ctx, "add_user"))
		s.modal(m, "First name")
	}
}

func TestSameAsCopiesDepartmentAndGroupsButNoRole(t *testing.T) {
	s := newStory(t)
	for _, email := range []string{"auditor@example.com", "guest@example.com"} {
		_, err := s.LMS.SeedUser(fakelms.User{
			Login: email, Email: email, DepartmentID: fakelms.MontrealDepartmentID,
			GroupIDs: []string{fakelms.SafetyGroupID}, RoleIDs: []string{fakelms.AccountAdministratorRoleID},
		})
		require.NoError(t, err)
	}
	s.start().open("ada")
	m := s.Manager
	s.fill(m, "Same as", s.Guest.ID)
	s.modal(m, "No iSpring account was found")
	assert.Equal(t, "Sales", s.value(m, "Department"))

	s.fill(m, "Same as", s.Auditor.ID)
	s.modal(m, "Copied the department and 1 group")
	assert.Equal(t, "Learner", s.value(m, "Role"))
	s.press(s.IT, s.submit(1), "Approve")
	user := s.account("ada@example.com")
	assert.Equal(t, []any{fakelms.MontrealDepartmentID, []string{fakelms.SafetyGroupID}, []string{fakelms.LearnerRoleID}}, []any{user.DepartmentID, user.GroupIDs, user.RoleIDs})
	s.audited("Colleague looked up by Sample Manager", "Sample Auditor")
}

func TestTheLargestRequestFitsItsCardAndHome(t *testing.T) {
	s := newStory(t)
	fields := s.LMS.Fields()
	for _, c := range "ABCDEFGHIJKLMNOPQRST" {
		fields = append(fields, fakelms.Field{Name: "USER_" + string(c), Label: "Field " + string(c), Type: "string"})
	}
	s.LMS.SetFields(fields)
	s.start().open("ada")
	s.more()
	long := func(c string, n int) string { return strings.Repeat(c, n) }
	s.fill(s.Manager, "Reason", long("<", 1000), "Invitation text", long("&", 1000), "First name", long("😀", 127))
	for _, c := range "ABCDEFGHIJKLMNOPQRST" {
		s.fill(s.Manager, "Field "+string(c), long(string(c), 255))
	}
	card := s.submit(1)
	for _, whole := range []string{long("<", 1000), long("&", 1000), long("T", 255)} {
		assert.Contains(t, card.Text(), whole)
	}
	s.ok(s.IT.OpenHome(s.ctx))
	assert.NotContains(t, s.home(s.IT, "too long for Home").ButtonTexts(), "Approve new account")
}
