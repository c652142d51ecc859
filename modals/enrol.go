package modals

import (
	"strings"

	"github.com/registrar/registrar/internal/plural"
	"github.com/registrar/registrar/internal/request"
)

// This file has the words for enrolment, which follows any action whose items name courses.

// maxCourseName is the most characters of a title that an outcome shows, so that it has room to name every course.
const maxCourseName = 70

// fileCourseFacts count a file's courses and due periods, for its card.
func fileCourseFacts(d request.Detail) []request.Value {
	courses := d.Summary.Courses
	return []request.Value{{Label: "Courses", Text: counts(courses.Names)}, {Label: "Due in", Text: counts(courses.DueIn)}}
}

// lacksOnlyCourses reports whether every account of a request is as it was approved, apart from its courses.
func lacksOnlyCourses(d request.Detail) bool {
	lacksCourses := d.Tally.Enrolling+d.Tally.NotEnrolled > 0
	return lacksCourses && d.Tally.Done == d.Tally.Total()
}

// enrolmentState is the state of a request that lacksOnlyCourses. It leads with the account, which can be used.
func enrolmentState(d request.Detail) stateLine {
	done := doneText(d)
	if rest, looksFine := strings.CutPrefix(done, "✅"); looksFine && d.Tally.NotEnrolled > 0 {
		done = "⚠️" + rest + " Courses are missing."
	}
	if d.State == request.Expired {
		done += "\n⌛ Expired: nobody tried the courses again."
	}
	if d.SeveralRows() {
		return stateLine{text: done}
	}
	return stateLine{text: done, userID: d.Items[0].UserID}
}

// onlyEnrolled is wording.done for an item whose account needed nothing but courses.
func onlyEnrolled(it *request.Item) string {
	switch {
	case it.Enrolment.Status == request.Enrolling:
		return "⚙️ Approved. The account is being enrolled."
	case it.Enrolment.Status == request.NotEnrolled:
		return "⚠️ Courses are missing."
	case len(it.Enrolment.Given) == 0:
		return "✅ Already enrolled, so nothing was changed."
	}
	return "✅ Enrolled."
}

// coursesText says what has become of a request's courses. It is empty until an account is ready for them.
func coursesText(d request.Detail) string {
	if d.SeveralRows() {
		return fileCoursesText(d)
	}
	it := &d.Items[0]
	text := itemCoursesText(it)
	switch {
	case it.Enrolment.Status == request.NotEnrolled && it.Failure.Cause != request.EnrolmentStopped:
		return joinLines(text, failureText(it.Failure, wordingOf(d.Action)))
	case it.Enrolment.Status == request.Enrolling:
		return joinLines(text, enrolmentWait(d))
	}
	return text
}

// enrolmentWait says why the enrolments of a request are taking a while. It is empty if they are not.
func enrolmentWait(d request.Detail) string {
	switch {
	case d.RunOnHold():
		return "The courses are on hold until IT resumes the request, because Registrar's database was restored."
	case d.State == request.Held:
		return "The courses are on hold until IT mends Registrar's set-up."
	case d.State == request.Delayed:
		return "Waiting for iSpring. The bot keeps trying, and enrols nobody twice."
	}
	return ""
}

// itemCoursesText names the courses that an account has been given, had already, and lacks.
func itemCoursesText(it *request.Item) string {
	e := it.Enrolment
	if e.Status == "" {
		return ""
	}
	due := ""
	if it.DueDays > 0 {
		due = ", due in " + plural.Of(it.DueDays, "day")
	}
	lead := "Not enrolled in "
	switch {
	case e.Status == request.Enrolling:
		lead = "Enrolling in "
	case len(e.Sent) > 0 || it.Failure.Cause == request.EnrolmentUnlisted:
		lead = "May be missing, since iSpring has not confirmed it: "
	}
	return joinLines(
		courseSentence("Enrolled in ", it.CoursesAmong(e.Given), due),
		courseSentence("Already had ", it.CoursesHadAlready(), ", with no change to progress or due date"),
		courseSentence(lead, it.CoursesAmong(e.Missing), ""),
	)
}

func courseSentence(lead string, courses []request.Ref, rest string) string {
	if len(courses) == 0 {
		return ""
	}
	names := make([]string, len(courses))
	for i, course := range courses {
		names[i] = clip(course.Name, maxCourseName)
	}
	return lead + strings.Join(names, "; ") + rest + "."
}

func fileCoursesText(d request.Detail) string {
	t := d.Tally
	var lines []string
	if t.Enrolled > 0 {
		lines = append(lines, "Enrolled in their courses: "+plural.Of(t.Enrolled, "account")+".")
	}
	if t.Enrolling > 0 {
		lines = append(lines, "Still to be enrolled: "+plural.Of(t.Enrolling, "account")+".", enrolmentWait(d))
	}
	if t.NotEnrolled > 0 {
		lines = append(lines, "Not enrolled in every course: "+plural.Of(t.NotEnrolled, "account")+". Show rows and the result file say what is missing, and why.")
	}
	return joinLines(lines...)
}

// coursesOutcome is what a list of rows adds to the outcome of an item that is done. It is empty, or starts a new line.
func coursesOutcome(it *request.Item) string {
	text := clip(itemCoursesText(it), 400)
	if it.Enrolment.Status == request.NotEnrolled {
		text = joinLines(text, failureText(request.Failure{Cause: it.Failure.Cause, Text: clip(it.Failure.Text, 200)}, wording{}))
	}
	if text == "" {
		return ""
	}
	return "\n" + text
}

const retryOnlyEnrols = "Retry sends only the courses that are missing, and leaves the accounts as they are."

// explainEnrolment is explain for the causes of a failed enrolment. It reports false for any other cause.
func explainEnrolment(cause request.Cause) (explanation, bool) {
	var e explanation
	switch cause {
	case request.EnrolmentRefused:
		e.what = "iSpring refused the enrolment"
		e.approverStep = "Check that the course exists, and that the API key may enrol this person in it. Then press Retry, which sends only what is missing."
	case request.EnrolmentUnlisted:
		e.what = "iSpring accepted the enrolment, but does not list it"
		e.approverStep = "Look in iSpring first. Press Cancel if the person has the course, since Retry sends it again."
	case request.EnrolmentUnanswered:
		e.what = "iSpring did not answer about the courses, and the bot has stopped trying"
		e.approverStep = "Press Retry when it is back."
	case request.EnrolmentUnchecked:
		e.what = "iSpring would not confirm the account or list its courses, and nobody is enrolled without that"
		e.approverStep = "Run registrar doctor, mend what it finds and press Retry."
	case request.EnrolmentStopped:
		e.what = "The request stopped before the enrolment"
		e.approverStep = "Press Retry."
	case request.NotActive:
		e.what = "The account is inactive or gone, so it cannot be enrolled"
		e.approverStep = "Press Cancel if it should stay so. Otherwise activate it, which takes a free seat, and press Retry."
	}
	return e, e.what != ""
}
