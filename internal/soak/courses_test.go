//go:build unix

package soak

import (
	"fmt"
	"slices"

	"github.com/registrar/registrar/internal/sandbox/fakelms"
)

// sampleCourses are those of the sample preset.
var sampleCourses = []string{fakelms.WelcomeCourseID, fakelms.ProductCourseID}

// createFileWithCourses has one call enrol several people.
var createFileWithCourses = creation(action{name: "create from a file, with courses", rows: 4, courses: sampleCourses, fill: func(f *form) {
	file := "First name,Last name,Email,Department,Courses\n"
	for _, login := range f.logins {
		file += fmt.Sprintf("Sample,%s,%s,%s,Welcome to the Company; Product Basics\n", f.tag, login, f.department.name)
	}
	f.command("/adduser bulk", "CSV or XLSX")
	f.upload(file, len(f.logins))
}})

// enrolling judges whether anyone had allowed a call to enrol these users, and returns the login of one of them.
func (l *ledger) enrolling(userIDs []string) (login string) {
	for _, u := range l.LMS.Users() {
		if slices.Contains(userIDs, u.ID) {
			login = u.Login
			l.note(login, func(*calls) {})
		}
	}
	return login
}

// checkCourses requires an account to have exactly the courses that its story has given it, and the trail to say so once.
func (v *verdict) checkCourses(l *ledger, s *story, login string, applied bool, events []event) {
	var want []string
	if applied {
		want = slices.Sorted(slices.Values(s.action.courses))
	}
	got := slices.Sorted(slices.Values(l.LMS.CoursesOf(login)))
	v.expect(slices.Equal(got, want), notAsApproved, "%s: %s has the courses %v, and should have %v", s, login, got, want)
	recorded := len(only(about(events, login), "account_enrolled"))
	v.expect(recorded == count(len(want) > 0), wrongAudit, "%s: %s has %d account_enrolled events", s, login, recorded)
}

// checkNoEnrolmentRepeated allows no repeat at all, even after a kill, since one may erase a learner's progress.
func (v *verdict) checkNoEnrolmentRepeated(l *ledger) {
	repeats := l.LMS.RepeatedEnrolments()
	v.expect(repeats == 0, notOnce, "%d enrolments were repeated", repeats)
}
