package request

import (
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/registrar/registrar/internal/plural"
)

// The events of presets. They belong to no request.
const (
	EventPresetCreated EventType = "preset_created"
	EventPresetEdited  EventType = "preset_edited"
	EventPresetDeleted EventType = "preset_deleted"
	// EventAdvanceLapsed is the end of a preset's advance approval because the database was restored.
	EventAdvanceLapsed EventType = "advance_approval_lapsed"
	// EventAdvanceSummary is the daily summary of the requests that were approved in advance.
	EventAdvanceSummary EventType = "advance_approval_summary"
)

// The inputs that name a preset: in its own form, and in the form for a new account.
const (
	InputPresetName = "@preset_name"
	InputPreset     = "@preset"
)

// These are Slack's limits on a drop-down list.
const (
	MaxPresets    = 100
	MaxPresetName = 75
)

// Preset is a named set of values for a new learner, such as "Sales starter". It has no role, so it can never give an
// administrative one. A request copies its values, and so is not affected by a later edit.
type Preset struct {
	// ID is random, and goes on buttons.
	ID string `json:"id"`
	// Revision counts the saves. A form that was opened before another save is refused.
	Revision   int    `json:"revision"`
	Name       string `json:"name"`
	Department Ref    `json:"department"`
	Groups     []Ref  `json:"groups,omitempty"`
	Courses    []Ref  `json:"courses,omitempty"`
	DueDays    int    `json:"due_days,omitempty"`
	// Advance is the preset's latest advance approval, which may have lapsed. It is zero if it has never had one.
	Advance Advance `json:"advance,omitzero"`
}

// Prepare cleans the preset, gives it the catalog's names, and returns every problem that remains.
func (p *Preset) Prepare(c Catalog) Problems {
	var problems Problems
	p.Name = Clean(p.Name)
	if p.Name == "" {
		problems.add(InputPresetName, "Give the preset a name, like Sales starter.")
	} else if utf8.RuneCountInString(p.Name) > MaxPresetName {
		problems.add(InputPresetName, tooLong("The name", MaxPresetName))
	}
	if department, listed := c.Department(p.Department.ID); listed {
		p.Department = department
	} else if p.Department.ID == "" {
		problems.add(InputDepartment, "Choose a department.")
	} else {
		problems.add(InputDepartment, "The department "+p.Department.Name+" is no longer in iSpring. Choose another.")
	}
	p.Groups = resolve(p.Groups, c.Group, InputGroups, "group", &problems)
	learner := Account{Courses: p.Courses, DueDays: p.DueDays}
	problems = append(problems, learner.PrepareCourses(c)...)
	p.Courses = learner.Courses
	return problems
}

// Fill gives an account the preset's values.
func (p *Preset) Fill(a *Account) {
	a.Department = p.Department
	a.Groups = slices.Clone(p.Groups)
	a.Courses = slices.Clone(p.Courses)
	a.DueDays = p.DueDays
}

// Reason is the reason that the preset puts in a form.
func (p *Preset) Reason() string { return "New starter, with the preset " + p.Name + "." }

// Matches reports whether an account has exactly the preset's values.
func (p *Preset) Matches(a *Account) bool {
	samePlace := strings.EqualFold(a.Department.ID, p.Department.ID) && sameIDs(a.Groups, p.Groups)
	sameCourses := sameIDs(a.Courses, p.Courses) && a.DueDays == p.DueDays
	return samePlace && sameCourses
}

// sameIDs reports whether two lists have the same entries, in any order.
func sameIDs(a, b []Ref) bool { return len(Without(a, b)) == 0 && len(Without(b, a)) == 0 }

// Facts lists the preset's values.
func (p *Preset) Facts() []Value {
	facts := []Value{{Name: InputDepartment, Label: "Department", Text: p.Department.Name}}
	if len(p.Groups) > 0 {
		facts = append(facts, Value{Name: InputGroups, Label: "Groups", Text: Names(p.Groups)})
	}
	learner := Account{Courses: p.Courses, DueDays: p.DueDays}
	return append(facts, learner.courseFacts()...)
}

// describe names the preset and its values, for the audit trail.
func (p *Preset) describe() string {
	parts := []string{"“" + p.Name + "”"}
	for _, fact := range p.Facts() {
		parts = append(parts, fact.Label+": "+fact.Text)
	}
	return strings.Join(parts, " · ")
}

// Presets are all of an organisation's presets, in order of name.
type Presets []Preset

// ByID returns the preset with an ID, or nil.
func (list Presets) ByID(id string) *Preset {
	return list.find(func(p Preset) bool { return p.ID == id })
}

// Named returns the preset with a name, whatever its case, accents and spacing, or nil.
func (list Presets) Named(name string) *Preset {
	folded := Fold(name)
	return list.find(func(p Preset) bool { return Fold(p.Name) == folded })
}

func (list Presets) find(test func(Preset) bool) *Preset {
	at := slices.IndexFunc(list, test)
	if at < 0 {
		return nil
	}
	return &list[at]
}

// CheckManagePresets refuses anyone but an approver.
func (a Actor) CheckManagePresets() error {
	return a.need(a.MayApprove, "Only approvers can manage presets. To use one, type /adduser and choose it in the form.")
}

// ErrPresetGone refuses a step on a preset that has been deleted.
var ErrPresetGone = refuse("This preset has been deleted, so nothing was changed.")

// Save adds a prepared preset, or puts it in place of the one with its ID. Its Revision is the one that was edited,
// which is 0 for a new preset.
//
// Any advance approval that it had lapses. advanceID, unless empty, gives it a new one in the name of by.
func (list *Presets) Save(by Actor, p Preset, advanceID string, now time.Time) (Event, error) {
	if err := by.CheckManagePresets(); err != nil {
		return Event{}, err
	}
	old := list.ByID(p.ID)
	if err := list.checkSave(old, &p); err != nil {
		return Event{}, err
	}
	e := Event{Type: EventPresetCreated, At: now, By: by.Person, Outcome: p.describe()}
	p.Revision++
	p.Advance = Advance{}
	if old != nil {
		e.Type = EventPresetEdited
		e.Outcome += "; it was " + old.describe()
		p.Advance = old.Advance
	}
	if p.Advance.Stands(now) {
		p.Advance.Lapsed = lapsedByEdit
		e.Outcome += "; the advance approval of " + p.Advance.By.Name + " has lapsed"
	}
	if advanceID != "" {
		p.Advance = Advance{ID: advanceID, By: by.Person, At: now}
		e.Outcome += "; approved in advance until " + p.Advance.Until().UTC().Format(time.DateOnly)
	}
	list.remove(p.ID)
	*list = append(*list, p)
	slices.SortFunc(*list, func(a, b Preset) int { return strings.Compare(Fold(a.Name), Fold(b.Name)) })
	return e, nil
}

// checkSave refuses to save p in place of old, which is nil if no preset has p's ID.
func (list Presets) checkSave(old, p *Preset) error {
	namesake := list.Named(p.Name)
	switch {
	case old == nil && p.Revision > 0:
		return ErrPresetGone
	case old != nil && old.Revision != p.Revision:
		return refuse("This preset has been saved since you opened this form, so nothing was changed. Open it again to see it as it is now.")
	case old == nil && len(list) >= MaxPresets:
		return refuse(fmt.Sprintf("There are already %s, which is the limit. Delete one first.", plural.Of(MaxPresets, "preset")))
	case namesake != nil && namesake.ID != p.ID:
		return Problems{{InputPresetName, "Another preset has this name. Choose a different one."}}
	}
	return nil
}

// Delete removes a preset, and with it any advance approval.
func (list *Presets) Delete(by Actor, id string, now time.Time) (Event, error) {
	if err := by.CheckManagePresets(); err != nil {
		return Event{}, err
	}
	p := list.ByID(id)
	if p == nil {
		return Event{}, ErrPresetGone
	}
	e := Event{Type: EventPresetDeleted, At: now, By: by.Person, Outcome: p.describe()}
	list.remove(id)
	return e, nil
}

func (list *Presets) remove(id string) {
	*list = slices.DeleteFunc(*list, func(p Preset) bool { return p.ID == id })
}

// PresetDetail is a preset with the reason why it is not offered. Fault is empty if it is offered.
type PresetDetail struct {
	Preset
	Fault string
	// GiverIsNoApprover is set if its advance approval stands, but does not count because of who gave it.
	GiverIsNoApprover bool
}
