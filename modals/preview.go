package modals

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/internal/plural"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/roster"
	"github.com/registrar/registrar/internal/sheet"
)

// ProblemsShown is how many problems a preview lists. A longer list goes as a file.
const ProblemsShown = 15

// Preview draws the step that shows how a file was read, with a button that requests the rows that are ready.
// notice, unless empty, goes at the top. whereTheRestAre follows a list of problems that had to be cut short.
func (u *Upload) Preview(file *roster.File, notice, whereTheRestAre string) slack.ModalViewRequest {
	w := u.wording()
	ready := file.Ready()
	unneeded := len(file.SkippedAs(w.unneeded))
	returners := file.SkippedAs(request.HasInactiveAccount)
	withProblems := len(file.Accounts) - ready - unneeded - len(returners)

	var body blocks
	if notice != "" {
		body = append(body, quote(notice))
	}
	body = append(body, heading(fmt.Sprintf("%d of %s ready", ready, plural.Of(len(file.Accounts), "row"))))
	source := u.Name
	if file.Name != "" {
		source += ", sheet " + file.Name
	}
	if source != "" {
		body = append(body, aside(source))
	}
	if unneeded > 0 {
		body = append(body, say(w.unneededNote, unneeded))
	}
	if file.Guessed {
		body = append(body, encodingChoice(file.Encoding))
	}
	body = slices.Concat(
		body,
		labelledList("Problems", problemLines(file, whereTheRestAre)),
		labelledList(plural.Of(len(returners), "returner")+", not created", returnerLines(returners)),
		labelledList("Notes", file.Notes),
		labelledList("Dates", dateLines(file, w.endDate)),
	)

	details := u.readingDetails(file)
	if ready == 0 {
		return u.view("", "", append(body, details...))
	}
	if withProblems > 0 {
		body = append(body, say("⚠️ *%s will be left out.* Request the %d that can go now, or close this and correct the file first.",
			plural.Of(withProblems, "row")+" with problems", ready))
	}
	// Reason is required, so it comes before the details, which may need scrolling.
	body = append(body, reasonInput(u.Reason, reasonHint))
	return u.view(w.submit+" "+plural.Of(ready, "account"), SubmitBatch, append(body, details...))
}

// readingDetails shows how each column was read, offers to correct that, and shows the first rows as a sample.
func (u *Upload) readingDetails(file *roster.File) blocks {
	read, ignored := columns(file)
	details := slices.Concat(
		labelledList("Columns read", read),
		labelledList("Columns ignored", ignored),
		correction(file),
		labelledList("First rows", firstRows(file)),
	)
	if u.URL != "" {
		details = append(details, buttons(button("Choose another file", OtherFile, Target{}))...)
	}
	return details
}

func problemLines(file *roster.File, whereTheRestAre string) (lines []string) {
	for _, p := range file.Problems[:min(len(file.Problems), ProblemsShown)] {
		lines = append(lines, clip(p.String(), 600))
	}
	if more := len(file.Problems) - len(lines); more > 0 {
		lines = append(lines, fmt.Sprintf("…and %d more. %s", more, whereTheRestAre))
	}
	return lines
}

// labelledList shows lines under a bold label, cut to what a modal can hold. It is empty if there are no lines.
func labelledList(label string, lines []string) blocks {
	const maxLines = 80
	if len(lines) == 0 {
		return nil
	}
	if len(lines) > maxLines {
		lines = append(slices.Clone(lines[:maxLines]), fmt.Sprintf("…and %d more.", len(lines)-maxLines))
	}
	text := paragraphs(lines...)
	return append(blocks{say("*%s*", label)}, text[:min(len(text), 12)]...)
}

func encodingChoice(name string) slack.Block {
	var choices []request.Ref
	label := name
	for _, e := range sheet.Encodings() {
		if choices = append(choices, request.Ref{ID: e.Name, Name: e.Label}); e.Name == name {
			label = e.Label
		}
	}
	return slack.NewSectionBlock(plain("This file is not Unicode, and was read as "+label+". If the names below look wrong, choose another encoding.", maxText),
		nil, slack.NewAccessory(dropDown(PickEncoding, "Encoding", choices, name)))
}

func columnName(c roster.Column) string {
	if c.Header == "" {
		return "Column " + c.Letter
	}
	return c.Letter + " “" + clip(c.Header, 60) + "”"
}

func columns(sheet *roster.File) (read, ignored []string) {
	for _, c := range sheet.Columns {
		line := columnName(c)
		if c.ReadAs != "" {
			line += " → " + c.ReadAs
		}
		if c.Note != "" {
			line += ": " + c.Note
		}
		if c.ReadAs != "" {
			read = append(read, line)
		} else {
			ignored = append(ignored, line)
		}
	}
	return read, ignored
}

// firstRows also shows the first rows with letters beyond ASCII, by which a guessed encoding can be judged.
func firstRows(sheet *roster.File) (lines []string) {
	const first, most = 5, 8
	for i := 0; i < len(sheet.Accounts) && len(lines) < most && (i < first || sheet.Guessed); i++ {
		a := &sheet.Accounts[i]
		if i < first || strings.ContainsFunc(a.Name(), func(r rune) bool { return r > '~' }) {
			who := personOf(a)
			if a.Failure.Cause == request.NoAccount { // all that is known is what the file says
				who = cmp.Or(a.Login, a.Email)
			}
			line := fmt.Sprintf("Row %d: %s", a.Row, clip(who, 300))
			switch {
			case a.Failure.Cause.Faultless():
				line += " (" + string(a.Failure.Cause) + ")"
			case a.Status == request.Skipped:
				line += " (has a problem)"
			default:
				line += dayAfter(", starts ", a.Dates.Start) + dayAfter(", ends ", a.Dates.End)
			}
			lines = append(lines, line)
		}
	}
	return lines
}

func dayAfter(words, date string) string {
	if date == "" {
		return ""
	}
	return words + day(date)
}

func returnerLines(returners []*request.Item) (lines []string) {
	for _, it := range returners[:min(len(returners), ProblemsShown)] {
		lines = append(lines, fmt.Sprintf("Row %d, %s: %s", it.Row, clip(it.Name(), 100), it.Failure.Text))
	}
	if more := len(returners) - len(lines); more > 0 {
		lines = append(lines, fmt.Sprintf("…and %d more.", more))
	}
	return lines
}

// dateLines counts the ready rows that start later, and those that end.
func dateLines(sheet *roster.File, endLabel string) (lines []string) {
	var starts, ends []string
	for i := range sheet.Accounts {
		if it := &sheet.Accounts[i]; it.Status != request.Skipped {
			starts, ends = append(starts, it.Dates.Start), append(ends, it.Dates.End)
		}
	}
	add := func(label string, days []string) {
		if days = slices.DeleteFunc(days, func(d string) bool { return d == "" }); len(days) == 0 {
			return
		}
		span := day(slices.Min(days))
		if last := day(slices.Max(days)); last != span {
			span += " to " + last
		}
		lines = append(lines, fmt.Sprintf("%s with %s: %s", plural.Of(len(days), "row"), label, span))
	}
	add("a start date", starts)
	add(endLabel, ends)
	return lines
}

const correctionBlock = "correction"

// correction offers to read any column as something else.
func correction(sheet *roster.File) blocks {
	if len(sheet.Columns) == 0 {
		return nil
	}
	var columns []request.Ref
	for _, c := range sheet.Columns {
		columns = append(columns, request.Ref{ID: c.Letter, Name: columnName(c)})
	}
	return blocks{
		aside("To change how a column is read, choose the column and what it holds."),
		slack.NewActionBlock(correctionBlock, longDropDown(PickColumn, "Column", columns), longDropDown(PickReadAs, "Read as", sheet.Choices)),
	}
}

// longDropDown uses groups where there are more choices than Slack takes in one list.
func longDropDown(action Action, placeholder string, choices []request.Ref) *slack.SelectBlockElement {
	const most = 100
	e := dropDown(action, placeholder, choices, "")
	if all := e.Options; len(all) > most {
		e.Options = nil
		for group := range slices.Chunk(all, most) {
			e.OptionGroups = append(e.OptionGroups, slack.NewOptionGroupBlockElement(plain("From "+group[0].Text.Text, maxOption), group...))
		}
	}
	return e
}

// Correct adds the correction that a preview's two lists hold. It reports false while either is empty.
func (u *Upload) Correct(values slack.ViewState) (bool, error) {
	// Slack keeps 3,000 characters of metadata.
	const room = 2800
	picked := values.Values[correctionBlock]
	column, readAs := picked[string(PickColumn)].SelectedOption.Value, picked[string(PickReadAs)].SelectedOption.Value
	if column == "" || readAs == "" {
		return false, nil
	}
	if u.Columns == nil {
		u.Columns = map[string]string{}
	}
	if u.Columns[column] = readAs; len(u.view("", "", nil).PrivateMetadata) > room {
		return false, request.Problems{{Text: "No more columns can be changed here. Rename the rest in the file, and upload it again."}}
	}
	return true, nil
}
