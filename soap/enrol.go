package soap

import (
	"cmp"
	"context"
	"fmt"
	"strconv"
	"strings"
)

const enrolMethod = "enrollLearnersInCourses"

// Course is a course or a learning track, in which users can be enrolled.
type Course struct {
	ID, Title string
	Track     bool
}

// CourseOf makes a Course of a content item whose type is as either API spells it. It reports false
// for other content, such as a quiz or a video. An item of no type counts as a course.
func CourseOf(id, title, contentType string) (Course, bool) {
	switch strings.NewReplacer(" ", "", "_", "").Replace(strings.ToLower(contentType)) {
	case "course", "":
		return Course{ID: id, Title: title}, true
	case "learningtrack", "learningpath":
		return Course{ID: id, Title: title, Track: true}, true
	}
	return Course{}, false
}

// Enrolment says that a user is enrolled in a course or a learning track.
type Enrolment struct{ UserID, CourseID string }

// NewEnrolments puts each of some users in each of some courses and learning tracks.
type NewEnrolments struct {
	UserIDs, CourseIDs []string
	// DueDays is how long they have, from now. With 0, each course's own default applies.
	DueDays int
}

// Validate checks that e can be sent. Its error matches [ErrInvalid] and [ErrRefused].
func (e NewEnrolments) Validate() error {
	var problems checklist
	problems.require(len(e.UserIDs) > 0, "UserIDs is empty")
	problems.require(len(e.CourseIDs) > 0, "CourseIDs is empty")
	problems.require(e.DueDays >= 0, "DueDays is negative")
	problems.ids("UserIDs", e.UserIDs)
	problems.ids("CourseIDs", e.CourseIDs)
	if len(problems) > 0 {
		return invalid(enrolMethod, problems...)
	}
	return nil
}

// Due returns the values of dueDateType and duePeriod, which are the same for both APIs. A period of 0 is not sent.
func (e NewEnrolments) Due() (dueDateType string, hours int) {
	if e.DueDays == 0 {
		return "default", 0
	}
	return "due_period", e.DueDays * 24
}

// Courses lists the courses and learning tracks in the projects that the API key may see.
func (c *Client) Courses(ctx context.Context) ([]Course, error) {
	var courses []Course
	err := c.eachRecord(ctx, "listContent", "contentItemId", nil, func(n *node) {
		contentType := cmp.Or(n.get("contentItemType"), n.get("type"))
		if course, ok := CourseOf(n.get("contentItemId"), n.get("title"), contentType); ok {
			courses = append(courses, course)
		}
	})
	if err != nil {
		return nil, err
	}
	return courses, nil
}

// Enrolments lists the enrolments of these users. iSpring leaves out those that are archived.
func (c *Client) Enrolments(ctx context.Context, userIDs ...string) ([]Enrolment, error) {
	if len(userIDs) == 0 {
		return nil, nil // with no filter, iSpring would list everyone's
	}
	var enrolments []Enrolment
	filter := []node{list("learnerIds", "id", userIDs)}
	err := c.eachRecord(ctx, "listEnrollments", "learnerId", filter, func(n *node) {
		enrolments = append(enrolments, Enrolment{UserID: n.get("learnerId"), CourseID: n.get("courseId")})
	})
	if err != nil {
		return nil, err
	}
	return enrolments, nil
}

// Enrol makes the enrolments. The users must be active. iSpring does not say what becomes of an enrolment
// that exists already, and its progress may be lost. So list them first, and send only what is missing.
func (c *Client) Enrol(ctx context.Context, e NewEnrolments) error {
	if err := e.Validate(); err != nil {
		return err
	}
	dueDateType, hours := e.Due()
	params := []node{list("courseIds", "id", e.CourseIDs), list("learnerIds", "id", e.UserIDs), leaf("dueDateType", dueDateType)}
	if hours > 0 {
		params = append(params, leaf("duePeriod", strconv.Itoa(hours)))
	}
	return c.call(ctx, operation{method: enrolMethod, params: params, writes: true, read: succeeded("the enrolment")}).orNil()
}

// eachRecord follows a paged method to its end, and passes visit each record that holds key.
func (c *Client) eachRecord(ctx context.Context, method, key string, filter []node, visit func(*node)) *Error {
	seen := map[string]bool{}
	for token := ""; ; {
		paging := nonEmpty(leaf("pageSize", strconv.Itoa(pageSize)), leaf("pageToken", token))
		err := c.call(ctx, operation{method: method, params: append(filter, paging...), lists: true, read: func(result *node) error {
			found, err := records(result, method, key, func(n *node) *node { return n })
			for _, n := range found {
				visit(n)
			}
			token = result.find("nextPageToken")
			return err
		}})
		if err != nil || token == "" {
			return err
		}
		if seen[token] || len(seen) == maxPages {
			return &Error{Method: method, kind: ErrOutcomeUnknown, detail: fmt.Sprintf(
				"the pages do not end: a page token came round again, or there are more than %d", maxPages)}
		}
		seen[token] = true
	}
}
