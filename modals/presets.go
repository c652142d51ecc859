package modals

import (
	"fmt"
	"slices"
	"time"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/paging"
	"github.com/registrar/registrar/internal/request"
)

const (
	inputApproval = "@approval"
	// presetsPage is how many presets a page of their list holds, at three blocks each.
	presetsPage = 10
)

// presetInput draws the Preset list of the form for a new account, if there are any to choose from.
func (f *Form) presetInput() blocks {
	if len(f.Presets) == 0 {
		return nil
	}
	choices := make([]request.Ref, len(f.Presets))
	for i, p := range f.Presets {
		choices[i] = request.Ref{ID: p.ID, Name: p.Name}
	}
	list := dropDown(PickPreset, "Choose one to fill in the rest", choices, f.Preset)
	return blocks{input(request.InputPreset, "Preset", "", optional, list).WithDispatchAction(true)}
}

// ApplyPreset fills in the form from the preset that has been chosen, which offered must have. A reason that the
// person typed is kept.
func (f *Form) ApplyPreset(offered request.Presets) {
	preset := offered.ByID(f.Preset)
	if preset == nil {
		f.Notice = "That preset is no longer offered. Choose another, or fill in the form yourself."
		return
	}
	preset.Fill(&f.Account)
	f.refills++
	f.sameAs = ""
	f.copiedNote = ""

	gaveTheReason := func(p request.Preset) bool { return p.Reason() == f.Reason }
	if request.Clean(f.Reason) == "" || slices.ContainsFunc(offered, gaveTheReason) {
		f.Reason = preset.Reason()
		f.reasonRefills++
	}
}

// presetButtons are an approver's buttons for presets on Home.
func presetButtons() []slack.BlockElement {
	return []slack.BlockElement{button("Presets", ShowPresets, Target{}), newPresetButton()}
}

func newPresetButton() *slack.ButtonBlockElement { return button("New preset", EditPreset, Target{}) }

// PresetList shows approvers a page of the presets, counted from 0, with the buttons to add, edit and delete them.
func PresetList(presets []request.PresetDetail, pageNumber int, now time.Time) slack.ModalViewRequest {
	lastPage := max(len(presets)-1, 0) / presetsPage
	page := paging.Page{Number: min(pageNumber, lastPage), Size: presetsPage}
	intro := markup("A preset fills in the form for a new learner with one choice: department, groups, courses and due period.")
	body := blocks{slack.NewSectionBlock(intro, nil, slack.NewAccessory(newPresetButton().WithStyle(slack.StylePrimary)))}
	if len(presets) == 0 {
		body = append(body, aside("There are none yet."))
	}
	for _, p := range presets[page.Offset():min(page.Offset()+page.Size, len(presets))] {
		body = append(body, slack.NewDividerBlock())
		body = append(body, presetEntry(p, page.Number, now)...)
	}
	body = append(body, pager(ShowPresets, Target{Page: page.Number}, page.Number < lastPage)...)
	return modal("Presets", "", "", "", body)
}

func presetEntry(p request.PresetDetail, page int, now time.Time) blocks {
	text := new(richText).line(bold(p.Name))
	for _, fact := range p.Facts() {
		text.fact(fact.Label, clip(fact.Text, maxField/2))
	}
	switch {
	case p.GiverIsNoApprover:
		text.line(words("Its advance approval does not count, since "), mentions(p.Advance.By.ID), words("is no longer an approver. Edit it to approve it again."))
	case p.Advance.Stands(now):
		text.line(words("✅ Approved in advance by "), mentions(p.Advance.By.ID), words("until "+day(p.Advance.Until().UTC().Format(time.DateOnly))))
	case p.Advance.ID != "":
		text.line(words("Its advance approval lapsed " + p.Advance.WhenLapsed(now) + ". Edit it to approve it again."))
	}
	if p.Fault != "" {
		warning{"Not offered.", " " + clip(p.Fault, maxField/2)}.addTo(text)
	}
	target := Target{ID: p.ID, Page: page}
	remove := button("Delete", DeletePreset, target).WithStyle(slack.StyleDanger)
	question := p.Name + " will no longer be offered. Requests that were made from it stay as they are."
	return append(text.blocks(), buttons(
		button("Edit", EditPreset, target),
		askFirst(remove, "Delete this preset?", question, "Delete", "Keep it"),
	)...)
}

// PresetForm is the form in which an approver makes or edits a preset. A new one has only its ID.
//
// Approval is never ticked at first, so that nobody approves a preset in advance without choosing to.
func PresetForm(p request.PresetDetail, dir *directory.Snapshot, now time.Time) slack.ModalViewRequest {
	title := "Edit the preset"
	if p.Revision == 0 {
		title = "New preset"
	}
	var body blocks
	if p.Fault != "" {
		body = append(body, quote("⚠️ "+p.Fault+" What is missing has been left out below."))
	}
	name := textBox(p.Name, request.MaxPresetName)
	name.Placeholder = plain("Sales starter", 150)
	body = append(body,
		input(request.InputPresetName, "Name", "", required, name),
		input(request.InputDepartment, "Department", "", required, picker(PickDepartment, dir.Departments, p.Department)),
		input(request.InputGroups, "Groups", "", optional, multiPicker(pickGroup, dir.Groups, p.Groups)),
	)
	var learner Form
	p.Fill(&learner.Account)
	body = append(body, learner.courseInputs(dir)...)

	hint := fmt.Sprintf("For a year, this counts as your approval of any plain request for one new Learner with exactly these values, up to %d a day for each manager.", request.AdvancesPerDay)
	if p.Advance.Stands(now) {
		hint = "Saving ends the advance approval of " + p.Advance.By.Name + ". Tick this to give yours. " + hint
	}
	body = append(body, input(inputApproval, "Approval", hint, optional, checkboxes([]request.Ref{{ID: "yes", Name: "Approved in advance"}})))
	return modal(title, "Save", SubmitPreset, Target{ID: p.ID, N: p.Revision}.encode(), body)
}

// ReadPreset returns the preset in a submitted PresetForm, and whether it is to be approved in advance.
func ReadPreset(target Target, values slack.ViewState) (_ request.Preset, approveInAdvance bool) {
	s := readState(values)
	p := request.Preset{
		ID:         target.ID,
		Revision:   target.N,
		Name:       s.text(request.InputPresetName),
		Department: request.Ref{ID: s.text(request.InputDepartment)},
		Groups:     s.refs(request.InputGroups),
		Courses:    s.refs(request.InputCourses),
		DueDays:    request.ParseDueDays(s.text(request.InputDueDays)),
	}
	return p, len(s.refs(inputApproval)) > 0
}
