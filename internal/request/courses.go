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

// chooseCourses takes the courses that a form chose for an existing account. They are added to those that it has.
func (it *Item) chooseCourses(chosen Account, c Catalog, p *Problems) {
	it.Courses = chosen.Courses
	it.DueDays = chosen.DueDays
	*p = append(*p, it.PrepareCourses(c)...)
}

// CourseSummary is what approvers must know of the courses of a request's items.
type CourseSummary struct {
	// Items is how many items have any course.
	Items int `json:"items,omitempty"`
	// Names and DueIn count those items by course, and by the time that they get.
	Names []Count `json:"names,omitempty"`
	DueIn []Count `json:"due_in,omitempty"`
}

// summariseCourses counts the courses of the items that are not skipped.
func summariseCourses(items []Item) (s CourseSummary) {
	names, dueIn := map[string]int{}, map[string]int{}
	for i := range items {
		it := &items[i]
		if it.Status == Skipped || len(it.Courses) == 0 {
			continue
		}
		s.Items++
		for _, course := range it.Courses {
			names[course.Name]++
		}
		if it.DueDays > 0 {
			dueIn[plural.Of(it.DueDays, "day")]++
		}
	}
	s.Names = firstFew(names, largestFirst)
	s.DueIn = firstFew(dueIn, largestFirst)
	return s
}
