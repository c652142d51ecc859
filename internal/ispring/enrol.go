package ispring

import (
	"cmp"
	"context"
	"encoding/json"
	"net/url"
	"slices"
	"strings"

	"github.com/registrar/registrar/soap"
)

// idsPerListing keeps the address of a listing under 8 KB, which is what common web servers take.
const idsPerListing = 125

type (
	restContent     struct{ ContentItemID, Title, ContentItemType, Type scalar }
	restTrackCourse struct{ LearningTrackID, CourseID scalar }
	restEnrolment   struct{ LearnerID, CourseID scalar }
)

func (c restContent) understood() bool     { return c.ContentItemID != "" }
func (e restEnrolment) understood() bool   { return e.LearnerID != "" && e.CourseID != "" }
func (t restTrackCourse) understood() bool { return t.LearningTrackID != "" && t.CourseID != "" }

// Courses lists the courses and learning tracks that the API key may see. It asks for all content and
// picks them out, since iSpring does not say how its filter takes several types.
func (c *Client) Courses(ctx context.Context) ([]soap.Course, error) {
	convert := func(records []restContent) (all []soap.Course) {
		for _, r := range records {
			contentType := cmp.Or(r.ContentItemType, r.Type)
			if course, ok := soap.CourseOf(string(r.ContentItemID), string(r.Title), string(contentType)); ok {
				all = append(all, course)
			}
		}
		return all
	}
	return lookUp(ctx, c, listing{ListCourses, "/contents", "contentItems", paged()}, convert, c.soap.Courses)
}

// Enrolments lists the enrolments of these users.
func (c *Client) Enrolments(ctx context.Context, userIDs ...string) ([]soap.Enrolment, error) {
	convert := func(records []restEnrolment) (all []soap.Enrolment) {
		for _, r := range records {
			all = append(all, soap.Enrolment{UserID: string(r.LearnerID), CourseID: string(r.CourseID)})
		}
		return all
	}
	var all []soap.Enrolment
	for some := range slices.Chunk(userIDs, idsPerListing) {
		query := paged()
		query["learnerIds[]"] = some
		overSOAP := func(ctx context.Context) ([]soap.Enrolment, error) { return c.soap.Enrolments(ctx, some...) }
		found, err := lookUp(ctx, c, listing{ListEnrolments, "/enrollments", "enrollments", query}, convert, overSOAP)
		if err != nil {
			return nil, err
		}
		all = append(all, found...)
	}
	return all, nil
}

// Enrol makes enrolments, as [soap.Client.Enrol] does. List them first, and send only what is missing.
func (c *Client) Enrol(ctx context.Context, e soap.NewEnrolments) error {
	if err := e.Validate(); err != nil {
		return err
	}
	dueDateType, hours := e.Due()
	body, err := json.Marshal(struct {
		CourseIDs   []string `json:"courseIds"`
		LearnerIDs  []string `json:"learnerIds"`
		DueDateType string   `json:"dueDateType"`
		DuePeriod   int      `json:"duePeriod,omitempty"`
	}{e.CourseIDs, e.UserIDs, dueDateType, hours})
	if err != nil {
		return refuse(enrol, soap.ErrInvalid, err.Error())
	}
	overREST := func() error {
		return c.soap.REST(ctx, soap.RESTCall{Name: string(enrol), Path: "/enrollment", Body: body})
	}
	return c.overEitherAPI(enrol, overREST, func() error { return c.soap.Enrol(ctx, e) })
}

// TrackCourses returns the IDs of the courses in some learning tracks, by the track's ID in lower case. Only REST has this call.
func (c *Client) TrackCourses(ctx context.Context, trackIDs ...string) (map[string][]string, error) {
	courses := map[string][]string{}
	for some := range slices.Chunk(trackIDs, idsPerListing) {
		query := url.Values{"learningTrackIds": {strings.Join(some, ",")}}
		records, err := collect[restTrackCourse](ctx, c, listing{trackCourses, "/learning_track/courses", "learningTracksCourse", query})
		if err != nil {
			return nil, err
		}
		for _, r := range records {
			trackID := strings.ToLower(string(r.LearningTrackID))
			courses[trackID] = append(courses[trackID], string(r.CourseID))
		}
	}
	return courses, nil
}
