package request

import (
	"fmt"
	"strconv"

	"github.com/registrar/registrar/internal/plural"
)

// MaxDueDays is the longest time that can be given for courses: ten years.
const MaxDueDays = 3650

var badDueDays = fmt.Sprintf("Write a whole number of days from 1 to %d, like 30. Or leave it empty.", MaxDueDays)

// ParseDueDays reads what was typed for Due in. Empty text gives 0, which means that no due date is asked for.
// Text that is not a positive whole number gives -1, which validation then reports.
func ParseDueDays(text string) int {
	text = Clean(text)
	if text == "" {
		return 0
	}
	days, err := strconv.Atoi(text)
	if err != nil || days < 1 {
		return -1
	}
	return days
}

// PrepareCourses gives the courses their names from the catalog, and returns what is wrong with them or with DueDays.
// Prepare does this too.
func (a *Account) PrepareCourses(c Catalog) Problems {
	var p Problems
	a.Courses = resolve(a.Courses, c.Course, InputCourses, "course", &p)
	switch {
	case a.DueDays < 0 || a.DueDays > MaxDueDays:
		p.add(InputDueDays, badDueDays)
	case a.DueDays > 0 && len(a.Courses) == 0:
		p.add(InputDueDays, "Due in is the time for the courses. Choose a course, or leave it empty.")
	}
	return p
}

// courseFacts lists the courses and the time for them, if any are asked for.
func (a *Account) courseFacts() []Value {
	if len(a.Courses) == 0 {
		return nil
	}
	facts := []Value{{Name: InputCourses, Label: "Courses", Text: Names(a.Courses)}}
	if a.DueDays > 0 {
		facts = append(facts, Value{Name: InputDueDays, Label: "Due in", Text: plural.Of(a.DueDays, "day")})
	}
	return facts
}
