package modals

import (
	"strconv"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
)

// courseInputs draws the inputs Courses and Due in. It draws nothing if iSpring lists no courses.
func (f *Form) courseInputs(dir *directory.Snapshot) blocks {
	if !dir.OffersCourses() {
		return nil
	}
	hint := ""
	if f.Existing != nil {
		hint = "The courses to add. Those that they have already stay as they are."
	}
	dueDays := ""
	if f.Account.DueDays > 0 {
		dueDays = strconv.Itoa(f.Account.DueDays)
	}
	const maxTyped = 20
	dueBox := textBox(dueDays, maxTyped)
	dueBox.Placeholder = plain("30", 150)
	return blocks{
		input(f.refilled(request.InputCourses), "Courses", hint, optional, multiPicker(pickCourse, dir.Courses, f.Account.Courses)),
		input(f.refilled(request.InputDueDays), "Due in", "The number of days that they get for the courses.", optional, dueBox),
	}
}
