package roster

import (
	"slices"
	"strconv"
	"strings"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
)

// ignoreForeignCourses ignores a column that is about courses but asks for none. Other systems export
// a count of courses, those that someone is taking, or the subject that a student reads.
func (t *table) ignoreForeignCourses(courses *directory.Index) {
	for i, col := range t.columns {
		if col.input != request.InputCourses || col.isCorrected() || !t.hasValues[col.index] {
			continue
		}
		m := newMatcher(kindCourse, courses)
		namesCourse := func(text string) bool { return slices.ContainsFunc(m.splitList(text), m.isKnown) }
		values := t.surveyOf(col)
		// Under the template's own header, an unknown title is a mistake that the sender must hear of.
		isTemplates := squash(col.header) == squash(headerCourses) && !values.mostly(allDigits)
		switch {
		case slices.Contains(headerWords(col.header), "current"):
			t.columns[i].meaning = meaning{note: "It lists courses that people have already."}
		case !isTemplates && !slices.ContainsFunc(values.distinct(), namesCourse):
			t.columns[i].meaning = meaning{note: "It names none of iSpring's courses."}
		}
	}
}

// readCourses returns the row's courses.
func (r *rowReader) readCourses() []request.Ref {
	if !r.dir.OffersCourses() {
		for col := range r.values(request.InputCourses) {
			r.addFirstProblemAt(col, "iSpring lists no courses to Registrar, so none can be given. Empty this cell, or ask IT to run registrar doctor.")
		}
	}
	return r.readList(request.InputCourses, r.courses)
}

// readDueDays reads a number of days such as 30, 30.0 or "30 days", as request.ParseDueDays does.
func (r *rowReader) readDueDays() int {
	days, earlierText := 0, ""
	for col, text := range r.values(request.InputDueDays) {
		number := strings.TrimSuffix(strings.TrimSuffix(request.Fold(text), "s"), "day")
		next := request.ParseDueDays(strings.TrimSuffix(number, ".0"))
		if earlierText != "" && next != days {
			r.addDisagreement(col, earlierText, text)
		}
		days, earlierText = next, text
	}
	return days
}

// dueDaysText is the reverse of readDueDays. A value that was bad stays bad, so that it gets corrected.
func dueDaysText(days int) string {
	switch {
	case days < 0:
		return "?"
	case days == 0:
		return ""
	}
	return strconv.Itoa(days)
}

// readPreset returns the name in the row's Preset cell, and the preset if it can be used.
func (r *rowReader) readPreset() (name string, preset *request.Preset) {
	for col, text := range r.values(request.InputPreset) {
		if name != "" && request.Fold(name) != request.Fold(text) {
			return r.addDisagreement(col, name, text), nil
		}
		name = text
		detail := r.presets[request.Fold(text)]
		switch {
		case detail == nil:
			r.addFirstProblemAt(col, "There is no preset "+quote(text)+". "+r.presetAdvice())
		case detail.Fault != "":
			r.addFirstProblemAt(col, "The preset "+quote(detail.Name)+" cannot be used until an approver mends it: "+detail.Fault)
		default:
			preset = &detail.Preset
		}
	}
	return name, preset
}

func (r *rowReader) presetAdvice() string {
	var names []string
	for _, detail := range r.options.Presets {
		if detail.Fault == "" {
			names = append(names, quote(detail.Name))
		}
	}
	if len(names) == 0 {
		return "Empty this cell, or ask an approver to make it with /adduser presets."
	}
	return "Write one of " + listFirst(names, len(names)) + ", or empty this cell."
}

// presetsByName indexes presets by their folded names.
func presetsByName(presets []request.PresetDetail) map[string]*request.PresetDetail {
	byName := map[string]*request.PresetDetail{}
	for i := range presets {
		byName[request.Fold(presets[i].Name)] = &presets[i]
	}
	return byName
}

// fillInDefaults gives a person what their row leaves empty: first from the row's preset, and then from
// what was chosen with the upload.
func (r *rowReader) fillInDefaults(person *request.Account, written writtenPerson) {
	var defaults request.Account
	switch {
	case written.preset != nil:
		written.preset.Fill(&defaults)
	case written.presetName != "":
		// The preset has a problem, and validation need not add that there is no department.
		r.badInputs = append(r.badInputs, request.InputDepartment)
		return
	default:
		defaults.Department.ID = r.options.DepartmentID
		r.someNameNoDepartment = r.someNameNoDepartment || !written.hasDepartment
	}
	if !written.hasDepartment {
		person.Department = defaults.Department
	}
	if len(person.Groups) == 0 {
		person.Groups = defaults.Groups
	}
	if len(person.Groups) == 0 {
		for _, id := range r.options.GroupIDs {
			person.Groups = append(person.Groups, request.Ref{ID: id})
		}
	}
	if len(person.Courses) == 0 {
		person.Courses = defaults.Courses
	}
	if person.DueDays == 0 {
		person.DueDays = defaults.DueDays
	}
	if person.DueDays > 0 && len(person.Courses) == 0 {
		person.DueDays = 0
		r.addNote("Due in has no effect, since there is no course, in {rows}.")
	}
}
