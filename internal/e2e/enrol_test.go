package e2e

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/registrar/registrar/internal/sandbox/fakelms"
)

// chooseCourses picks two courses in the manager's open form, due in 30 days.
func (s *story) chooseCourses() {
	s.t.Helper()
	s.ok(s.Manager.Choose(s.ctx, "Courses", "Workplace Safety", "Sales Onboarding"))
	s.fill(s.Manager, "Due in", "30")
}

var chosenCourses = []string{fakelms.SafetyCourseID, fakelms.SalesTrackID}

func TestAStarterGetsOneResultWithTheUserIDAndTheCourses(t *testing.T) {
	s := newStory(t).start()
	s.open("ada")
	s.chooseCourses()
	card := s.submit(1)
	assert.Contains(t, card.Text(), "Workplace Safety; Sales Onboarding")
	assert.Contains(t, card.Text(), "30 days")
	s.press(s.IT, card, "Approve")

	s.result(1, "✅ Created", s.account("ada@example.com").ID, "Enrolled in Workplace Safety; Sales Onboarding, due in 30 days")
	s.audited("Account enrolled")
	assert.Equal(t, chosenCourses, s.LMS.CoursesOf("ada@example.com"))
	assert.Len(t, s.Slack.Messages(s.Requests), 2, "the status and the result")
}

func TestAFailedEnrolmentGivesTheUserIDAndITGetsRetry(t *testing.T) {
	s := newStory(t).start()
	s.lms(func(b *fakelms.Behaviour) { b.RefusedCourses = []string{fakelms.SalesTrackID} })
	s.open("ada")
	s.chooseCourses()
	s.press(s.IT, s.submit(1), "Approve")
	userID := s.account("ada@example.com").ID
	s.result(1, "Created", userID, "Enrolled in Workplace Safety", "Not enrolled in Sales Onboarding", "IT has been told")
	s.sees(s.IT, s.Approvals, "This needs your attention", "iSpring refused the enrolment")

	s.lms(func(b *fakelms.Behaviour) { b.RefusedCourses = nil })
	s.press(s.IT, s.cardWith(1, "Retry"), "Retry")
	s.result(1, "✅ Created", userID, "Enrolled in Workplace Safety; Sales Onboarding")
	assert.Equal(t, 1, s.LMS.Calls("AddUser"))
	assert.Zero(t, s.LMS.RepeatedEnrolments())
}

func TestCancellingAfterAFailedEnrolmentSaysThatTheAccountStays(t *testing.T) {
	s := newStory(t).start()
	s.lms(func(b *fakelms.Behaviour) { b.RefusedMethods = []string{"EnrollLearnersInCourses"} })
	s.open("ada")
	s.chooseCourses()
	s.press(s.IT, s.submit(1), "Approve")
	s.press(s.IT, s.cardWith(1, "Retry"), "Cancel")
	s.result(1, "Cancelled", "Created", s.account("ada@example.com").ID, "Not enrolled in Workplace Safety; Sales Onboarding")
}

func TestChangeUserAddsCoursesAndLeavesThoseThatThePersonHas(t *testing.T) {
	s := newStory(t)
	s.madeByHand("keen", nil)
	s.ok(s.LMS.SeedEnrolment("keen", fakelms.SafetyCourseID))
	s.start().command(s.Manager, "/changeuser keen", "Courses")
	s.chooseCourses()
	s.fill(s.Manager, "Reason", "Moves into selling")
	card := s.submit(1)
	assert.Contains(t, card.Text(), "Enrolment")
	assert.Contains(t, card.Text(), "Workplace Safety; Sales Onboarding")
	s.press(s.IT, card, "Approve")

	s.result(1, "Enrolled in Sales Onboarding", "Already had Workplace Safety")
	assert.Zero(t, s.LMS.Writes("keen"))
	assert.Zero(t, s.LMS.RepeatedEnrolments())
}

func TestAReturnerGetsTheCoursesOfTheNewAccountForm(t *testing.T) {
	s := newStory(t)
	s.madeByHand("back", inactive)
	s.start().open("back")
	s.chooseCourses()
	s.ok(s.Manager.Submit(s.ctx))
	s.modal(s.Manager, "inactive account")
	s.press(s.IT, s.submit(1), "Approve")

	s.result(1, "Reactivated", "due in 30 days")
	assert.Equal(t, chosenCourses, s.LMS.CoursesOf("back"))
}

func TestWithoutAListOfCoursesEverythingElseWorks(t *testing.T) {
	s := newStory(t)
	out, _ := registrar(t, s.env, 0, "doctor")
	assert.Contains(t, out, "6 courses")
	s.start().open("ada")
	s.modal(s.Manager, "Courses")
	s.ok(s.Manager.DismissModals(s.ctx))

	s.lms(func(b *fakelms.Behaviour) { b.RefusedMethods = []string{"ListContent"} })
	s.stop()
	out, _ = registrar(t, s.env, 0, "doctor")
	assert.Contains(t, out, "cannot list courses. Check the API key's rights")
	s.startSettled().open("ada")
	assert.NotContains(t, s.modal(s.Manager, "Reason").Text(), "Courses")
	s.press(s.IT, s.submit(1), "Approve")
	s.result(1, s.account("ada@example.com").ID)
}

func TestTheUserIDShowsWhileEnrolmentWaitsForISpring(t *testing.T) {
	s := newStory(t).start()
	s.lms(func(b *fakelms.Behaviour) { b.DropEnrolments = 1000 })
	s.open("ada")
	s.chooseCourses()
	s.press(s.IT, s.submit(1), "Approve")
	s.status(1, "Created", s.account("ada@example.com").ID, "Enrolling in Workplace Safety", "Waiting for iSpring")
}

func TestAFileSaysWhoLacksWhichCourses(t *testing.T) {
	s := newStory(t).start()
	s.lms(func(b *fakelms.Behaviour) { b.RefusedCourses = []string{fakelms.DataProtectionCourseID} })
	card := s.askMany("First name,Last name,Email,Department,Courses,Due in\n" +
		"Sample,Ada,ada@example.com,Sales,Workplace Safety,14\n" +
		"Sample,Bea,bea@example.com,Sales,Workplace Safety; Data Protection,14\n")
	assert.Contains(t, card.Text(), "Workplace Safety (2); Data Protection (1)")
	assert.Contains(t, card.Text(), "14 days (2)")
	s.press(s.IT, card, "Approve")

	s.result(1, "Created 2 accounts", "Not enrolled in every course: 1 account", "IT has been told")
	assert.Contains(t, s.file(s.Manager.DM, 1), "courses missing: Data Protection")
	card = s.cardWith(1, "Retry")
	assert.Contains(t, card.Text(), "Retry sends only the courses that are missing")
	s.press(s.IT, card, "Show rows")
	s.modal(s.IT, "Not enrolled in Data Protection")
	s.ok(s.IT.DismissModals(s.ctx))

	s.lms(func(b *fakelms.Behaviour) { b.RefusedCourses = nil })
	s.press(s.IT, card, "Retry")
	s.result(1, "Enrolled in their courses: 2 accounts")
	assert.Equal(t, 2, s.LMS.Calls("AddUser"))
	assert.Zero(t, s.LMS.RepeatedEnrolments())
}

// lacksCourses makes request 1, whose account is created and whose enrolment is refused.
func (s *story) lacksCourses() {
	s.t.Helper()
	s.lms(func(b *fakelms.Behaviour) { b.RefusedMethods = []string{"EnrollLearnersInCourses"} })
	s.open("ada")
	s.chooseCourses()
	s.press(s.IT, s.submit(1), "Approve")
	s.result(1, "Created", "Not enrolled")
}

func TestALateEnrolmentDoesNotTellTheChannelOfADeactivation(t *testing.T) {
	s := newStory(t).startSettled()
	s.lacksCourses()
	s.askToDeactivate(s.IT, "ada@example.com", "")
	s.becomesInactive("ada@example.com")

	s.press(s.IT, s.cardWith(1, "Retry"), "Retry")
	s.card(1, "The account is inactive or gone")
	s.until("the second result", func() bool { return s.timesShown(s.Requests, "For @Sample Manager") == 2 })
	assert.NotContains(t, s.everything(s.Requests), "inactive")
}

func TestARequestWhoseCoursesAreNeverRetriedStillLeadsWithItsAccount(t *testing.T) {
	s := newStory(t).start()
	s.lacksCourses()
	s.Skip(8 * day)
	result := s.result(1, "Expired").Text()
	assert.NotContains(t, result, "it failed")
	assert.NotContains(t, result, "To ask again")
	assert.Regexp(t, "^Sample Ada: ⚠️ Created", result)
	assert.Contains(t, result, "/changeuser")
}
