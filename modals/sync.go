package modals

import (
	"fmt"
	"slices"
	"strings"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/hrsync"
	"github.com/registrar/registrar/internal/plural"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/roster"
)

// SubmitSync is the callback ID of a sync's preview.
const SubmitSync Action = "submit_sync"

// The inputs of a sync's preview.
const (
	inputSyncKinds  = "@sync_kinds"
	inputSyncDenied = "@sync_denied"
	inputSyncAbsent = "@sync_absent"
	inputSyncMany   = "@sync_many"
)

const (
	// syncRowsShown is how many lines each of the preview's lists has.
	syncRowsShown = 15
	// allDenied is the value of the choice that picks every denied row.
	allDenied = "all"
)

func syncFileWording() *fileWording {
	return &fileWording{title: "Sync with HR", inputs: syncFileInputs}
}

func syncFileInputs(u *Upload, dir *directory.Snapshot) blocks {
	file := &slack.FileInputBlockElement{Type: slack.METFileInput, ActionID: string(typed), MaxFiles: 1}
	return blocks{
		say("Upload HR's export of everyone who works here. You see how it differs from iSpring before anything is requested."),
		input(inputFile, "File", "CSV or XLSX, up to 50,000 rows and 10 MB.", required, file),
		input(request.InputDepartment, "Department", "For joiners whose row names none.", optional, picker(PickDepartment, dir.Departments, request.Ref{ID: u.Department})),
		input(request.InputGroups, "Groups", "For joiners whose row names none.", optional, multiPicker(pickGroup, dir.Groups, refsOf(u.Groups))),
	}
}

// SyncPreview is what a sync has found, as its preview shows it.
type SyncPreview struct {
	File *roster.File
	*hrsync.Result
	// Pickable are the absent accounts that are offered for deactivation.
	Pickable []hrsync.Difference
	// WhereTheRestAre follows a list that had to be cut short.
	WhereTheRestAre string
}

// IsCutShort reports whether any list is too long for the preview.
func (p SyncPreview) IsCutShort() bool {
	longest := max(len(p.Absent), len(p.Disagreements), len(p.Problems))
	for _, kind := range hrsync.ProposedKinds() {
		longest = max(longest, len(p.Of(kind)))
	}
	return longest > syncRowsShown
}

// SyncView draws the counts and rows of a sync, and then the choice of what to request. notice, unless empty, goes at the top.
func (u *Upload) SyncView(p SyncPreview, notice string) slack.ModalViewRequest {
	var body blocks
	if notice != "" {
		body = append(body, quote(notice))
	}
	body = append(body, heading(plural.Of(p.Rows, "row")+" against "+plural.Of(p.ActiveAccounts, "active account")), p.counts())
	body = append(body, u.readingChoices(p.File)...)
	body = append(body, p.list("Problems, left out", len(p.Problems), func(i int) string { return p.Problems[i].String() })...)
	if len(p.Problems) > 0 {
		body = append(body, optionalQuestion(p.File)...)
	}
	if p.WantsDepartment {
		body = append(body, u.departmentChoice(p.File)...)
	}
	for _, kind := range hrsync.ProposedKinds() {
		found := p.Of(kind)
		body = append(body, p.list(capitalised(string(kind)), len(found), func(i int) string { return differenceLine(found[i]) })...)
	}
	body = append(body, p.list("Absent: active, and not in the file", len(p.Absent), func(i int) string { return absentLine(&p.Absent[i]) })...)
	body = append(body, p.list("Disagreements, only listed", len(p.Disagreements), func(i int) string { return disagreementLine(p.Disagreements[i]) })...)

	choices := slices.Concat(p.kindsInput(), p.deniedInput(), p.absentInput(), p.confirmationInput())
	submit := "Request"
	next := "Each kind becomes a request that needs approval. Accounts with an administrative role get a request of their own. No role is changed."
	if len(choices) == 0 {
		submit = "Record sync"
		next = "There is nothing new to request. Record sync notes the date, and the absent accounts, for the access review."
	}
	body = slices.Concat(body, choices, blocks{aside(next)}, labelledList("Notes", p.File.Notes), u.columnDetails(p.File), u.otherFileButton())
	return u.view(submit, SubmitSync, body)
}

// counts gives the size of each list, on one line.
func (p SyncPreview) counts() slack.Block {
	var parts []string
	add := func(label string, n int) { parts = append(parts, fmt.Sprintf("*%s: %d*", label, n)) }
	for _, kind := range hrsync.ProposedKinds() {
		add(capitalised(string(kind)), len(p.Of(kind)))
	}
	add("Absent", len(p.Absent))
	if len(p.Disagreements) > 0 {
		add("Disagreements", len(p.Disagreements))
	}
	if len(p.Problems) > 0 {
		add("Problems", len(p.Problems))
	}
	return say("%s", strings.Join(parts, " · "))
}

// list draws the first of total lines under a label.
func (p SyncPreview) list(label string, total int, line func(i int) string) blocks {
	var lines []string
	for i := range min(total, syncRowsShown) {
		lines = append(lines, clip(line(i), 400))
	}
	if more := total - len(lines); more > 0 {
		lines = append(lines, fmt.Sprintf("…and %d more. %s", more, p.WhereTheRestAre))
	}
	return labelledList(label, lines)
}

func nameAndLogin(who hrsync.Person) string {
	return person(clip(who.Name, 60), clip(who.Login, 80), "", "")
}

func differenceLine(d *hrsync.Difference) string {
	line := fmt.Sprintf("Row %d, %s: %s", d.Item.Row, nameAndLogin(d.Person), d.Proposal(day))
	return joinWithDots(line, hrsync.DescribeState(d.State, d.Request))
}

func absentLine(a *hrsync.AbsentAccount) string {
	return joinWithDots(nameAndLogin(a.Person), a.Department, hrsync.DescribeState(a.State(), a.Request))
}

func disagreementLine(d hrsync.Disagreement) string {
	return fmt.Sprintf("Row %d, %s: %s", d.Row, nameAndLogin(d.Person), d.Text)
}

// kindsInput has a ticked box for each kind that has something new.
func (p SyncPreview) kindsInput() blocks {
	verbs := map[hrsync.Kind]string{hrsync.Joiners: "create", hrsync.Returners: "reactivate", hrsync.Movers: "move", hrsync.Leavers: "deactivate"}
	var choices []request.Ref
	var ticked []bool
	for _, kind := range hrsync.ProposedKinds() {
		if n := p.CountNew(kind); n > 0 {
			label := capitalised(string(kind)) + ": " + verbs[kind] + " " + plural.Of(n, "account")
			choices = append(choices, request.Ref{ID: string(kind), Name: label})
			ticked = append(ticked, true)
		}
	}
	if len(choices) == 0 {
		return nil
	}
	return blocks{input(inputSyncKinds, "Request", "", optional, checkboxes(choices, ticked...))}
}

func (p SyncPreview) deniedInput() blocks {
	var choices []request.Ref
	for i := range p.Differences {
		if d := &p.Differences[i]; d.State == hrsync.Denied {
			choices = append(choices, choiceOf(d))
		}
	}
	if len(choices) > 1 {
		all := request.Ref{ID: allDenied, Name: fmt.Sprintf("All %d denied rows", len(choices))}
		choices = slices.Insert(choices, 0, all)
	}
	return pickSeveral(inputSyncDenied, "Ask again", "These rows were denied, and have not changed since.", choices)
}

func (p SyncPreview) absentInput() blocks {
	var choices []request.Ref
	for i := range p.Pickable {
		choices = append(choices, choiceOf(&p.Pickable[i]))
	}
	hint := "Nothing happens to those that you do not pick."
	if len(choices) == maxChoices {
		hint += " These are the first hundred. After this sync, /adduser review has them all."
	}
	return pickSeveral(inputSyncAbsent, "Deactivate absent accounts", hint, choices)
}

func choiceOf(d *hrsync.Difference) request.Ref {
	return request.Ref{ID: d.ID(), Name: clip(nameAndLogin(d.Person), maxOption)}
}

// Slack's limits on a set of checkboxes, and on a list.
const (
	maxCheckboxes = 10
	maxChoices    = 100
)

// pickSeveral offers the first choices, as checkboxes if they fit. It is empty if there are none.
func pickSeveral(name, label, hint string, choices []request.Ref) blocks {
	if len(choices) == 0 {
		return nil
	}
	if len(choices) <= maxCheckboxes {
		return blocks{input(name, label, hint, optional, checkboxes(choices))}
	}
	choices = choices[:min(len(choices), maxChoices)]
	list := slack.NewOptionsMultiSelectBlockElement(slack.MultiOptTypeStatic, plain("Type to search", 150), string(typed), options(choices)...)
	return blocks{input(name, label, hint, optional, list)}
}

// confirmationInput asks for the approver's word, if what the preview offers could deactivate many accounts.
func (p SyncPreview) confirmationInput() blocks {
	offered := len(p.Pickable)
	for _, d := range p.Of(hrsync.Leavers) {
		if d.State != hrsync.Waiting {
			offered++
		}
	}
	if !hrsync.IsMany(offered, p.ActiveAccounts) {
		return nil
	}
	box := checkboxes([]request.Ref{{ID: "yes", Name: "Yes, deactivate this many"}})
	confirm := input(inputSyncMany, "Confirm", "Needed to deactivate over a tenth of the active accounts.", optional, box)
	leavers := p.CountNew(hrsync.Leavers)
	if !hrsync.IsMany(leavers, p.ActiveAccounts) {
		return blocks{confirm}
	}
	return blocks{say("⚠️ *This file would deactivate %d of the %d active accounts.* Check that it is the right file.", leavers, p.ActiveAccounts), confirm}
}

// ReadSyncChoice returns what is ticked and picked in a sync's preview.
func ReadSyncChoice(values slack.ViewState) hrsync.Choice {
	s := readState(values)
	choice := hrsync.Choice{AllowMany: len(s.refs(inputSyncMany)) > 0}
	for _, kind := range s.refs(inputSyncKinds) {
		choice.Kinds = append(choice.Kinds, hrsync.Kind(kind.ID))
	}
	choice.Picked = request.IDs(append(s.refs(inputSyncDenied), s.refs(inputSyncAbsent)...))
	choice.AllDenied = slices.Contains(choice.Picked, allDenied)
	return choice
}

// ConfirmMany is the problem with a sync's preview in which many deactivations were chosen, but not confirmed.
func ConfirmMany(deactivations, activeAccounts int) request.Problems {
	text := fmt.Sprintf("This would deactivate %d of the %d active accounts. Tick this to confirm, or choose fewer. Nothing was requested.", deactivations, activeAccounts)
	return request.Problems{{Input: inputSyncMany, Text: text}}
}

// Synced says what a sync has asked for.
func Synced(synced hrsync.Synced) slack.ModalViewRequest {
	var lines []string
	for _, r := range synced.Requests {
		lines = append(lines, r.String())
	}
	body := blocks{say("✅ The sync is recorded. Nothing was requested.")}
	if len(lines) > 0 {
		body = append(blocks{say("✅ The sync is recorded, and these wait for approval:")}, paragraphs(lines...)...)
	}
	if synced.Overtaken > 0 {
		body = append(body, say("Left out, because another request was made about them meanwhile: %s. Sync again to see what is left.", plural.Of(synced.Overtaken, "row")))
	}
	return modal(syncFileWording().title, "", "", "", body)
}
