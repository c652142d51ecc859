package fakelms

import (
	"slices"
	"strconv"
	"strings"
)

// IDs of the sample account's content.
const (
	WelcomeCourseID        = "00000000-0000-4000-8000-f00000000001" // Welcome to the Company
	SafetyCourseID         = "00000000-0000-4000-8000-f00000000002" // Workplace Safety
	DataProtectionCourseID = "00000000-0000-4000-8000-f00000000003" // Data Protection
	ProductCourseID        = "00000000-0000-4000-8000-f00000000004" // Product Basics
	NegotiationCourseID    = "00000000-0000-4000-8000-f00000000005" // Négociation
	SalesTrackID           = "00000000-0000-4000-8000-f00000000006" // Sales Onboarding, a track of the last two
	QuizID                 = "00000000-0000-4000-8000-f00000000007" // Safety Quiz, which is not a course
)

// ContentType is the kind of a content item.
type ContentType string

// The kinds in the sample account. iSpring has many more.
const (
	PlainCourse   ContentType = "Course"
	LearningTrack ContentType = "LearningTrack"
	Quiz          ContentType = "Quiz"
)

// Course is a content item: a course, a learning track or a standalone material.
type Course struct {
	ID, Title string
	Type      ContentType
	// CourseIDs are the courses of a track.
	CourseIDs []string
}

func (s *Server) sampleCourses() []Course {
	inTrack := []string{s.ownID(ProductCourseID), s.ownID(NegotiationCourseID)}
	return []Course{
		{ID: s.ownID(WelcomeCourseID), Title: "Welcome to the Company", Type: PlainCourse},
		{ID: s.ownID(SafetyCourseID), Title: "Workplace Safety", Type: PlainCourse},
		{ID: s.ownID(DataProtectionCourseID), Title: "Data Protection", Type: PlainCourse},
		{ID: s.ownID(ProductCourseID), Title: "Product Basics", Type: PlainCourse},
		{ID: s.ownID(NegotiationCourseID), Title: "Négociation", Type: PlainCourse},
		{ID: s.ownID(SalesTrackID), Title: "Sales Onboarding", Type: LearningTrack, CourseIDs: inTrack},
		{ID: s.ownID(QuizID), Title: "Safety Quiz", Type: Quiz},
	}
}

func (c *catalogue) course(id string) (Course, bool) {
	return find(c.courses, func(course Course) bool { return course.ID == id })
}

// Courses returns a copy of the content items.
func (s *Server) Courses() []Course { return snapshot(s, &s.catalogue.courses) }

// SetCourses replaces the content items.
func (s *Server) SetCourses(courses []Course) {
	s.update(func() { s.catalogue.courses = slices.Clone(courses) })
}

// RemoveCourse deletes one content item, and leaves its enrolments as they are.
func (s *Server) RemoveCourse(id string) {
	s.update(func() {
		s.catalogue.courses = slices.DeleteFunc(s.catalogue.courses, func(c Course) bool { return c.ID == id })
	})
}

// oldName is the kind as the deprecated member "type" gives it, which is all that SOAP has. The vendor does not list its values.
func (t ContentType) oldName() string {
	if t == LearningTrack {
		return "Learning Track"
	}
	return string(t)
}

func (s *Server) listContent(request *element, b Behaviour) reply {
	return soapPage(request, b, "ListContentResult", "contentItem", s.Courses(), func(w *writer, c Course) {
		w.leaf("contentItemId", c.ID)
		w.leaf("title", c.Title)
		w.leaf("type", c.Type.oldName())
	})
}

func (s *Server) restContents(request *element, b Behaviour) reply {
	type contentItem struct {
		ID      string      `json:"contentItemId"`
		Title   string      `json:"title"`
		OldType string      `json:"type"`
		Type    ContentType `json:"contentItemType"`
	}
	return restPage(request, b, "contentItems", s.Courses(), func(c Course) contentItem {
		return contentItem{c.ID, c.Title, c.Type.oldName(), c.Type}
	})
}

func (s *Server) restTrackCourses(request *element, _ Behaviour) reply {
	type trackCourse struct {
		TrackID  string `json:"learningTrackId"`
		CourseID string `json:"courseId"`
	}
	asked := strings.Split(request.value("learningTrackIds"), ",")
	courses := []trackCourse{}
	for _, track := range s.Courses() {
		if slices.Contains(asked, track.ID) {
			for _, id := range track.CourseIDs {
				courses = append(courses, trackCourse{track.ID, id})
			}
		}
	}
	return jsonResult(len(courses), courses)
}

// soapPage answers with the page of items that request asks for. Each is an element called name, inside one called by its plural.
func soapPage[T any](request *element, b Behaviour, root, name string, items []T, write func(*writer, T)) reply {
	from, size, f := pageAsked(request, b)
	if f != nil {
		return b.refuse(*f)
	}
	page := items[min(from, len(items)):min(from+size, len(items))]
	return b.result(root, found(len(page)), func(w *writer) {
		w.nest(name+"s", func() {
			for _, item := range page {
				w.nest(name, func() { write(w, item) })
			}
		})
		if from+size < len(items) {
			w.leaf("nextPageToken", pageTokenPrefix+strconv.Itoa(from+size))
		}
	})
}
