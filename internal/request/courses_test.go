package request_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
)

func TestPrepareCourses(t *testing.T) {
	safety := request.Ref{ID: "1", Name: "Safety"}
	listed := directory.NewSnapshot(directory.Lists{Courses: []request.Ref{safety}}, nil)
	one := []request.Ref{{ID: "1"}}
	for _, c := range []struct {
		courses []request.Ref
		dueIn   string
		problem string
	}{
		{one, " 30 ", ""},
		{one, "", ""},
		{one, "0", "whole number of days"},
		{one, "1.5", "whole number of days"},
		{one, "3651", "from 1 to 3650"},
		{nil, "30", "Choose a course"},
		{[]request.Ref{{ID: "2", Name: "Gone"}}, "", "The course Gone is no longer in iSpring"},
		{slices.Repeat(one, 21), "", "at most 20 courses"},
	} {
		a := request.Account{Courses: c.courses, DueDays: request.ParseDueDays(c.dueIn)}
		problems := a.PrepareCourses(listed)
		if c.problem == "" {
			assert.Empty(t, problems)
			assert.Equal(t, []request.Ref{safety}, a.Courses)
		} else {
			assert.Contains(t, problems.Error(), c.problem)
		}
	}

	pasted := request.Account{Courses: one}
	assert.NotEmpty(t, pasted.PrepareCourses(directory.NewSnapshot(directory.Lists{}, nil)), "an ID is not taken on trust")
}
