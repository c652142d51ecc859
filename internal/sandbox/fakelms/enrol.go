package fakelms

import (
	"cmp"
	"net/http"
	"slices"
	"strconv"
	"time"
)

const enrolMethod = "EnrollLearnersInCourses"

// Enrolment is one learner's place on a course or a learning track.
type Enrolment struct {
	ID, UserID, CourseID string
	Start                time.Time
	// Due is zero if the enrolment has no due date.
	Due time.Time
}

// enrolmentBook holds every enrolment. The vendor does not say what a repeated one does, so the
// stand-in takes the worst case: it starts the course again, and counts that.
type enrolmentBook struct {
	all     []Enrolment
	at      map[enrolmentKey]int
	repeats int
}

type enrolmentKey struct{ userID, courseID string }

func (book *enrolmentBook) add(e Enrolment) {
	key := enrolmentKey{e.UserID, e.CourseID}
	if at, enrolled := book.at[key]; enrolled {
		book.repeats++
		e.ID = book.all[at].ID
		book.all[at] = e
		return
	}
	if book.at == nil {
		book.at = map[enrolmentKey]int{}
	}
	e.ID = sampleID('9', len(book.all)+1)
	book.at[key] = len(book.all)
	book.all = append(book.all, e)
}

// Enrolments returns a copy of every enrolment, oldest first.
func (s *Server) Enrolments() []Enrolment { return snapshot(s, &s.enrolments.all) }

// CoursesOf returns the IDs of the courses and tracks in which a login is enrolled, oldest first.
func (s *Server) CoursesOf(login string) (courseIDs []string) {
	u, _ := s.User(login)
	for _, e := range s.Enrolments() {
		if e.UserID == u.ID {
			courseIDs = append(courseIDs, e.CourseID)
		}
	}
	return courseIDs
}

// RepeatedEnrolments counts the times that someone was enrolled in a course that they had already.
func (s *Server) RepeatedEnrolments() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.enrolments.repeats
}

// SeedEnrolment enrols a user as someone would in iSpring's own pages. It leaves an enrolment that exists as it is.
func (s *Server) SeedEnrolment(login, courseID string) error {
	return s.withUser(login, func(i int) {
		userID := s.users.all[i].ID
		if _, enrolled := s.enrolments.at[enrolmentKey{userID, courseID}]; !enrolled {
			s.enrolments.add(Enrolment{UserID: userID, CourseID: courseID, Start: s.now()})
		}
	})
}

func enrolParameters() []shape {
	return []shape{
		one("courseIds", many("id")), one("learnerIds", many("id")), optional("accessDate"),
		one("dueDateType"), optional("dueDate"), optional("duePeriod"), optional("lockAfterDueDate"),
	}
}

func (s *Server) soapEnrol(request *element, b Behaviour) reply {
	succeed := func(outcome string) reply {
		return b.result("EnrollLearnersInCoursesResult", outcome, func(w *writer) { w.leaf("success", "true") })
	}
	return s.enrol(request, succeed, b.refuse)
}

func (s *Server) restEnrol(request *element, _ Behaviour) reply {
	succeed := func(outcome string) reply {
		return reply{status: http.StatusCreated, contentType: "application/json", outcome: outcome}
	}
	return s.enrol(request, succeed, restRefusal)
}

func readEnrolment(_ *http.Request, body []byte) (*element, *fault) {
	var sent struct {
		CourseIDs, LearnerIDs            []string
		DueDateType, DueDate, AccessDate string
		DuePeriod                        *int
		LockAfterDueDate                 bool
	}
	if f := decode(body, &sent); f != nil {
		return nil, f
	}
	request := parentElement("request", listElement("courseIds", sent.CourseIDs), listElement("learnerIds", sent.LearnerIDs),
		textElement("dueDateType", sent.DueDateType), textElement("dueDate", sent.DueDate))
	if sent.DuePeriod != nil {
		request.children = append(request.children, textElement("duePeriod", strconv.Itoa(*sent.DuePeriod)))
	}
	return request, nil
}

// enrol puts every learner on every course, for either API. One learner or course that it cannot take refuses the whole call.
func (s *Server) enrol(request *element, succeed func(outcome string) reply, refuse func(fault) reply) (re reply) {
	userIDs, courseIDs := request.list("learnerIds"), request.list("courseIds")
	if hook := s.Behaviour().BeforeEnrol; hook != nil {
		hook(userIDs)
	}
	s.update(func() {
		live := &s.behaviour
		if s.meetsFault(&live.DropEnrolments, live.Random.DropWrite) {
			re = reply{outcome: "Connection dropped; nobody was enrolled", failed: true}
			return
		}
		due, dueFault := readDueDate(request, s.now())
		if f := cmp.Or(dueFault, s.checkLearners(userIDs), s.checkCourses(courseIDs)); f != nil {
			re = refuse(*f)
			return
		}
		for _, userID := range userIDs {
			for _, courseID := range s.asListed(courseIDs) {
				s.enrolments.add(Enrolment{UserID: userID, CourseID: courseID, Start: s.now(), Due: due})
			}
		}
		re = succeed("Enrolled " + s.nameLearners(userIDs))
		if s.meetsFault(&live.LoseEnrolReplies, live.Random.LoseWriteReply) {
			re = reply{outcome: re.outcome + ", but the reply was lost", failed: true}
		}
	})
	return re
}

// asListed returns the IDs under which enrolments in these courses and tracks are listed. The caller holds the lock.
func (s *Server) asListed(courseIDs []string) (listed []string) {
	for _, id := range courseIDs {
		course, _ := s.catalogue.course(id)
		switch {
		case slices.Contains(s.behaviour.IgnoredCourses, id):
		case course.Type == LearningTrack && s.behaviour.TracksAsCourses:
			listed = append(listed, course.CourseIDs...)
		default:
			listed = append(listed, id)
		}
	}
	return listed
}

func (s *Server) nameLearners(userIDs []string) string {
	if len(userIDs) > 1 {
		return strconv.Itoa(len(userIDs)) + " learners"
	}
	return s.users.all[s.users.byID[userIDs[0]]].Login
}

// readDueDate returns the zero time for no due date. The sample courses have no default one.
func readDueDate(request *element, now time.Time) (time.Time, *fault) {
	switch kind := request.value("dueDateType"); kind {
	case "unlimited", "default":
		return time.Time{}, nil
	case "due_date":
		due, err := time.Parse(time.DateOnly, request.value("dueDate"))
		if err != nil {
			return time.Time{}, wrong("due_date needs a dueDate")
		}
		return due, nil
	case "due_period":
		hours, err := strconv.Atoi(request.value("duePeriod"))
		if err != nil || hours < 1 {
			return time.Time{}, wrong("due_period needs a duePeriod in hours")
		}
		return now.Add(time.Duration(hours) * time.Hour), nil
	default:
		return time.Time{}, wrong("there is no dueDateType called %q", kind)
	}
}

func (s *Server) checkLearners(userIDs []string) *fault {
	if len(userIDs) == 0 {
		return wrong("learnerIds is required")
	}
	for _, id := range userIDs {
		i, known := s.users.byID[id]
		if !known {
			return wrong("no user has the ID %q", id)
		}
		if s.users.all[i].Inactive {
			return wrong("%s is inactive, and cannot be enrolled", s.users.all[i].Login)
		}
	}
	return nil
}

func (s *Server) checkCourses(courseIDs []string) *fault {
	if len(courseIDs) == 0 {
		return wrong("courseIds is required")
	}
	for _, id := range courseIDs {
		if _, known := s.catalogue.course(id); !known {
			return wrong("no course has the ID %q", id)
		}
		if slices.Contains(s.behaviour.RefusedCourses, id) {
			return &fault{permissionDenied, "the key may not enrol anyone in " + id}
		}
	}
	return nil
}

// enrolmentsAsked returns those that pass a request's filters.
func (s *Server) enrolmentsAsked(request *element) []Enrolment {
	userIDs, courseIDs := request.list("learnerIds"), request.list("courseIds")
	passes := func(filter []string, id string) bool { return len(filter) == 0 || slices.Contains(filter, id) }
	return slices.DeleteFunc(s.Enrolments(), func(e Enrolment) bool {
		return !passes(userIDs, e.UserID) || !passes(courseIDs, e.CourseID)
	})
}

func listEnrolmentsParameters() []shape {
	return []shape{optional("courseIds", many("id")), optional("learnerIds", many("id")), optional("pageSize"), optional("pageToken")}
}

func (e Enrolment) dueDay() string {
	if e.Due.IsZero() {
		return ""
	}
	return e.Due.Format(time.DateOnly)
}

func (s *Server) listEnrolments(request *element, b Behaviour) reply {
	return soapPage(request, b, "ListEnrollmentsResult", "enrollment", s.enrolmentsAsked(request), func(w *writer, e Enrolment) {
		w.leaf("enrollmentId", e.ID)
		w.leaf("courseId", e.CourseID)
		w.leaf("learnerId", e.UserID)
		w.leaf("accessDate", e.Start.Format(time.DateOnly))
		w.leafIfSet("dueDate", e.dueDay())
		w.leaf("enrollmentTypeGroup", "0")
	})
}

func (s *Server) restEnrolments(request *element, b Behaviour) reply {
	type enrolment struct {
		ID        string `json:"enrollmentId"`
		CourseID  string `json:"courseId"`
		LearnerID string `json:"learnerId"`
		Start     string `json:"accessDate"`
		Due       string `json:"dueDate,omitempty"`
		TypeGroup int    `json:"enrollmentTypeGroup"`
	}
	return restPage(request, b, "enrollments", s.enrolmentsAsked(request), func(e Enrolment) enrolment {
		return enrolment{ID: e.ID, CourseID: e.CourseID, LearnerID: e.UserID, Start: e.Start.Format(time.DateOnly), Due: e.dueDay()}
	})
}
