package ispring_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/ispring"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/soap"
)

func TestBothAPIsListCoursesAndTracksAndNoOtherContent(t *testing.T) {
	onEachAPI(t, fakelms.Behaviour{MaxPageSize: 2}, func(t *testing.T, r rig, api ispring.API) {
		courses, err := r.Courses(t.Context())
		require.NoError(t, err)
		require.Len(t, courses, 6)
		assert.Equal(t, soap.Course{ID: fakelms.WelcomeCourseID, Title: "Welcome to the Company"}, courses[0])
		assert.Equal(t, soap.Course{ID: fakelms.SalesTrackID, Title: "Sales Onboarding", Track: true}, courses[5])
		assert.Equal(t, api, r.ServedBy(ispring.ListCourses))
	})
}

func TestBothAPIsEnrolManyAndListThem(t *testing.T) {
	onEachAPI(t, fakelms.Behaviour{}, func(t *testing.T, r rig, _ ispring.API) {
		users := fakelms.ManyUsers(300)
		require.NoError(t, r.lms.SetUsers(users))
		var ids []string
		for _, u := range users {
			ids = append(ids, u.ID)
		}
		require.NoError(t, r.Enrol(t.Context(), soap.NewEnrolments{UserIDs: ids, CourseIDs: []string{fakelms.SafetyCourseID}, DueDays: 2}))
		made := r.lms.Enrolments()[0]
		assert.InDelta(t, 48, made.Due.Sub(made.Start).Hours(), 0.01)

		listed, err := r.Enrolments(t.Context(), ids[1:]...)
		require.NoError(t, err)
		require.Len(t, listed, 299)
		assert.Equal(t, soap.Enrolment{UserID: ids[1], CourseID: fakelms.SafetyCourseID}, listed[0])
	})
}

func TestAnEnrolmentThatMayHaveDoneSomethingIsNotTriedOverTheOtherAPI(t *testing.T) {
	for kind, b := range map[error]fakelms.Behaviour{
		soap.ErrOutcomeUnknown: {LoseEnrolReplies: 1},
		soap.ErrRefused:        {RefusedCourses: []string{fakelms.SafetyCourseID}},
	} {
		r := start(t, b)
		err := r.Enrol(t.Context(), soap.NewEnrolments{UserIDs: []string{r.seed(t).ID}, CourseIDs: []string{fakelms.SafetyCourseID}})
		require.ErrorIs(t, err, kind)
		assert.Equal(t, 1, r.lms.Calls("EnrollLearnersInCourses"))
	}
}
