package soap

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEnrolSendsTheDuePeriodInHours(t *testing.T) {
	c, s := serve(t, answering("<EnrollLearnersInCoursesResult><success>true</success></EnrollLearnersInCoursesResult>"))
	require.NoError(t, c.Enrol(t.Context(), NewEnrolments{UserIDs: []string{"u-1", "u-2"}, CourseIDs: []string{"c-1"}, DueDays: 30}))
	golden(t, "enrol.xml", s.calls()[0])

	_ = requireClassified(t, c.Enrol(t.Context(), NewEnrolments{CourseIDs: []string{"c-1"}}), ErrRefused, ErrInvalid)
	assert.Len(t, s.calls(), 1)
}

func TestEnrolmentsInAnUnknownFormAreNotTakenForNone(t *testing.T) {
	c, s := serve(t, answering("<ListEnrollmentsResult><enrollment><learner>u-1</learner></enrollment></ListEnrollmentsResult>"))
	_, err := c.Enrolments(t.Context(), "u-1")
	_ = requireClassified(t, err, ErrOutcomeUnknown)
	golden(t, "listenrollments.xml", s.calls()[0])
}

func TestPagesOfCoursesThatNeverEndAreAnError(t *testing.T) {
	c, _ := serve(t, answering("<ListContentResult><contentItem><contentItemId>c-1</contentItemId></contentItem><nextPageToken>again</nextPageToken></ListContentResult>"))
	_, err := c.Courses(t.Context())
	_ = requireClassified(t, err, ErrOutcomeUnknown)
}
