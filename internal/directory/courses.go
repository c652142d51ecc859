package directory

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/soap"
)

// withCourses returns lists with the courses replaced. A refusal removes them, so that forms stop offering what
// cannot be given, and any other failure keeps the last good copy. Neither counts as a failure of the refresh:
// only enrolment needs this list.
func (d *Directory) withCourses(ctx context.Context, lists Lists) Lists {
	courses, err := d.o.Source.Courses(ctx)
	if err != nil && !errors.Is(err, soap.ErrRefused) {
		d.o.Log.Warn("iSpring did not give its courses; any earlier copy of them stays", "error", err)
		return lists
	}
	lists.Courses = nil
	lists.Tracks = nil
	if err != nil {
		d.o.Log.Info("iSpring will not list courses, so forms do not offer them", "error", err)
		return lists
	}
	lists.Courses = make([]request.Ref, len(courses))
	for i, course := range courses {
		lists.Courses[i] = request.Ref{ID: course.ID, Name: course.Title}
		if course.Track {
			lists.Tracks = append(lists.Tracks, course.ID)
		}
	}
	return lists
}

// OffersCourses reports whether there is any course to choose. If not, forms leave the inputs for courses out.
func (s *Snapshot) OffersCourses() bool { return len(s.Courses.All()) > 0 }

// Course finds a course or a learning track by its ID. Unlike a group's, a pasted ID is not taken on trust.
func (s *Snapshot) Course(id string) (request.Ref, bool) {
	if !s.Courses.Listed() {
		return request.Ref{}, false
	}
	return s.Courses.ByID(id)
}

// IsTrack reports whether an ID is a learning track's.
func (s *Snapshot) IsTrack(id string) bool {
	return slices.ContainsFunc(s.tracks, func(track string) bool { return strings.EqualFold(track, id) })
}
