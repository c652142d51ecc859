package fakelms_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/registrar/registrar/internal/sandbox/fakelms"
)

func (w *wire) enrol(login, courseID, due string) answer {
	u, _ := w.User(login)
	return w.call("EnrollLearnersInCourses", tag("courseIds", tag("id", courseID))+tag("learnerIds", tag("id", u.ID))+due)
}

func TestEnrolmentRefusesWhatTheVendorRefuses(t *testing.T) {
	w := start(t)
	unlimited := tag("dueDateType", "unlimited")
	for why, call := range map[string][3]string{
		"is inactive":            {"leaver", fakelms.SafetyCourseID, unlimited},
		"no user has the ID":     {"nobody", fakelms.SafetyCourseID, unlimited},
		"no course has the ID":   {"owner", fakelms.SafetyGroupID, unlimited},
		"dueDateType is missing": {"owner", fakelms.SafetyCourseID, ""},
		"needs a duePeriod":      {"owner", fakelms.SafetyCourseID, tag("dueDateType", "due_period")},
	} {
		assert.Equal(t, "Wrong parameters", w.enrol(call[0], call[1], call[2]).fault())
		assert.Contains(t, w.lastOutcome(), why)
	}
	assert.Empty(t, w.Enrolments())
}

func TestARepeatedEnrolmentIsCounted(t *testing.T) {
	w := start(t)
	for range 3 {
		assert.Empty(t, w.enrol("owner", fakelms.SafetyCourseID, tag("dueDateType", "default")).fault())
	}
	assert.Equal(t, []string{fakelms.SafetyCourseID}, w.CoursesOf("owner"))
	assert.Equal(t, 2, w.RepeatedEnrolments())
}
