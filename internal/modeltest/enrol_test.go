package modeltest

import (
	"slices"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
)

// This file has the promise about courses: an account is enrolled only while it is active, only in what was approved,
// and never twice, and a request is done only once its account has every course.

const (
	enrolments promise = "courses are given once, as approved"

	enrolMethod = "EnrollLearnersInCourses"
)

var courses = []string{fakelms.WelcomeCourseID, fakelms.SafetyCourseID, fakelms.DataProtectionCourseID, fakelms.SalesTrackID}

// chooseCourses now and then adds one or two courses to a form, and to what the model knows of it.
func (w *world) chooseCourses(chosen *request.Account, wish *wish) {
	if !w.oneIn(3) {
		return
	}
	wish.courses = slices.Compact([]string{pick(w, courses), pick(w, courses)})
	for _, id := range wish.courses {
		chosen.Courses = append(chosen.Courses, request.Ref{ID: id})
	}
	w.say("      (the next form has the courses %v)", wish.courses)
}

// enrolmentCount is what iSpring has seen of enrolment so far.
type enrolmentCount struct{ calls, made, repeated int }

func (w *world) countEnrolments() enrolmentCount {
	return enrolmentCount{w.lms.Calls(enrolMethod), len(w.lms.Enrolments()), w.lms.RepeatedEnrolments()}
}

// checkEnrolments judges what the job of a request has done since before. The model has seen the job's other calls.
func (w *world) checkEnrolments(c card, before enrolmentCount) {
	now := w.countEnrolments()
	if now.repeated > before.repeated {
		w.breaks(enrolments, "request #%d repeated an enrolment", c.number)
	}
	r := w.asks[c.number]
	if r == nil || len(r.wishes) != 1 || len(r.wishes[0].courses) == 0 {
		if now.calls > before.calls {
			w.breaks(enrolments, "request #%d has no courses, and sent an enrolment", c.number)
		}
		return
	}
	wish := r.wishes[0]
	a := wish.account
	if now.calls > before.calls {
		if c.withdrawn || !a.access.has(active) {
			w.breaks(enrolments, "request #%d sent an enrolment although it is withdrawn, or %s is inactive", c.number, a.login)
		}
		w.checkApprovals(r, a, slices.Concat(wish.shown, wish.wanted))
	}
	for _, e := range w.lms.Enrolments()[before.made:] {
		w.say("      #%d enrols %s in %s", c.number, a.login, e.CourseID)
		if e.UserID != a.userID || !slices.Contains(wish.courses, e.CourseID) {
			w.breaks(enrolments, "request #%d made an enrolment that it did not ask for", c.number)
		}
	}
	stored, err := w.db.Request(w.ctx, c.id)
	w.ok(err)
	lacking := access(wish.courses).without(w.lms.CoursesOf(a.login))
	if stored.State == request.Done && len(lacking) > 0 {
		w.breaks(enrolments, "request #%d is done, and %s lacks %v", c.number, a.login, lacking)
	}
}
