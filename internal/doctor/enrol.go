package doctor

import (
	"context"
	"errors"

	"github.com/registrar/registrar/internal/ispring"
	"github.com/registrar/registrar/internal/plural"
	"github.com/registrar/registrar/soap"
)

// courses checks the look-ups that enrolment needs. sampleID is any user's, or empty if users are not listed.
func (r *report) courses(ctx context.Context, c *ispring.Client, sampleID string) {
	const leftOut = "forms leave out Courses and Due in, and everything else works."
	courses, err := c.Courses(ctx)
	switch {
	case err != nil:
		r.warn("cannot list courses. %sUntil it works, %s\n%v", rightsAdvice(err), leftOut, err)
		return
	case len(courses) == 0:
		r.warn("iSpring lists no courses or learning tracks. Share their projects with the API key's user. Until then, %s", leftOut)
		return
	}
	r.ok("%s, learning tracks included, over %s", plural.Of(len(courses), "course"), c.ServedBy(ispring.ListCourses))
	if sampleID == "" {
		return
	}
	if _, err := c.Enrolments(ctx, sampleID); err != nil {
		r.warn("cannot list enrolments. %sUntil it works, accounts are made but nobody is enrolled.\n%v", rightsAdvice(err), err)
		return
	}
	r.ok("enrolments are listed, over %s", c.ServedBy(ispring.ListEnrolments))
}

// rightsAdvice is a sentence about the API key's rights if err is for want of them, and otherwise empty.
func rightsAdvice(err error) string {
	if errors.Is(err, soap.ErrPermissionDenied) {
		return "Check the API key's rights (docs/ispring.md lists them). "
	}
	return ""
}
