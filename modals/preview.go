package modals

import (
	"cmp"
	"fmt"
	"maps"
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
	// A returner is a person who comes back, and needs their inactive account reactivated and not a new one.
	returners := file.SkippedAs(request.HasInactiveAccount)
	withProblems := len(file.Accounts) - ready - unneeded - len(returners)

	var body blocks
	if notice != "" {
		body = append(body, quote(notice))
	}
	body = append(body, heading(fmt.Sprintf("%d of %s ready", ready, plural.Of(len(file.Accounts), "row"))))
	body = append(body, u.readingChoices(file)...)
	if unneeded > 0 {
		body = append(body, say(w.unneededNote, unneeded))
	}
	body = slices.Concat(
		body,
		u.departmentChoice(file),
		labelledList("Problems", problemLines(file, whereTheRestAre)),
		optionalQuestion(file),
		labelledList(plural.Of(len(returners), "returner")+", not created", returnerLines(returners)),
		labelledList("Notes", file.Notes),
		labelledList("Dates", dateLines(file, w.endDate)),
		labelledList("Courses", courseLines(file)),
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

// readingDetails shows how each column was read, and the first rows as a sample.
func (u *Upload) readingDetails(file *roster.File) blocks {
	return slices.Concat(u.columnDetails(file), labelledList("First rows", firstRows(file)), u.otherFileButton())
}

// columnDetails shows how each column was read, and offers to correct that.
func (u *Upload) columnDetails(file *roster.File) blocks {
	read, ignored := columns(file)
	return slices.Concat(labelledList("Columns read", read), labelledList("Columns ignored", ignored), correction(file))
}

func (u *Upload) otherFileButton() blocks {
	if u.URL == "" {
		return nil
	}
	return buttons(button("Choose another file", OtherFile, Target{}))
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

// encodingChoice says which encoding was guessed for the file, and offers the others.
func encodingChoice(name string) slack.Block {
	var choices []request.Ref
	label := name
	for _, e := range sheet.Encodings() {
		choices = append(choices, request.Ref{ID: e.Name, Name: e.Label})
		if e.Name == name {
			label = e.Label
		}
	}
	return slack.NewSectionBlock(plain("This file is not Unicode, and was read as "+label+". If the names below look wrong, choose another encoding.", maxText),
		nil, slack.NewAccessory(dropDown(PickEncoding, "Encoding", choices, name)))
}

func columnName(c roster.ColumnReport) string {
	if c.Header == "" {
		return "Column " + c.Letter
	}
	return c.Letter + " “" + clip(c.Header, 60) + "”"
}

// columns describes each of the file's columns on a line, and sorts the lines into those read and those ignored.
func columns(file *roster.File) (read, ignored []string) {
	for _, c := range file.Columns {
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

// firstRows describes the first five rows. If the encoding was guessed, it adds up to three later rows whose names
// have letters beyond ASCII, because only those show whether the guess was right.
func firstRows(file *roster.File) (lines []string) {
	const first, most = 5, 8
	beyondASCII := func(r rune) bool { return r > '~' }
	for i := range file.Accounts {
		it := &file.Accounts[i]
		if i < first {
			lines = append(lines, rowLine(it, file.Names[it.Row]))
			continue
		}
		if !file.Guessed || len(lines) == most {
			break
		}
		if strings.ContainsFunc(it.Name(), beyondASCII) {
			lines = append(lines, rowLine(it, file.Names[it.Row]))
		}
	}
	return lines
}

// rowLine says whom a row is about, and then either its dates or why it is skipped. nameInFile is what a
// file of leavers calls the person. It is shown beside the account's name, so that a wrong address stands out.
func rowLine(it *request.Item, nameInFile string) string {
	who := personOf(it)
	if it.Failure.Cause == request.NoAccount || (nameInFile != "" && it.UserID == "") {
		who = cmp.Or(it.Login, it.Email) // No account was found, so only what the file says is known.
	}
	line := fmt.Sprintf("Row %d: %s", it.Row, clip(who, 300))
	if nameInFile != "" {
		line += ", in the file “" + nameInFile + "”"
	}
	switch {
	case it.Failure.Cause.Faultless():
		return line + " (" + string(it.Failure.Cause) + ")"
	case it.Status == request.Skipped:
		return line + " (has a problem)"
	}
	return line + dayAfter(", starts ", it.Dates.Start) + dayAfter(", ends ", it.Dates.End)
}

// dayAfter returns the given words followed by the date, or "" if there is no date.
func dayAfter(words, date string) string {
	if date == "" {
		return ""
	}
	return words + day(date)
}

// returnerLines lists the rows that are skipped because their person already has an inactive account.
func returnerLines(returners []*request.Item) (lines []string) {
	for _, it := range returners[:min(len(returners), ProblemsShown)] {
		lines = append(lines, fmt.Sprintf("Row %d, %s: %s", it.Row, clip(it.Name(), 100), it.Failure.Text))
	}
	if more := len(returners) - len(lines); more > 0 {
		lines = append(lines, fmt.Sprintf("…and %d more.", more))
	}
	return lines
}

// dateLines says how many of the ready rows have a start date and how many have an end date.
func dateLines(file *roster.File, endLabel string) (lines []string) {
	var starts, ends []string
	for i := range file.Accounts {
		it := &file.Accounts[i]
		if it.Status == request.Skipped {
			continue
		}
		if it.Dates.Start != "" {
			starts = append(starts, it.Dates.Start)
		}
		if it.Dates.End != "" {
			ends = append(ends, it.Dates.End)
		}
	}
	if len(starts) > 0 {
		lines = append(lines, dateRangeLine("a start date", starts))
	}
	if len(ends) > 0 {
		lines = append(lines, dateRangeLine(endLabel, ends))
	}
	return lines
}

// courseLines says how many of the ready rows get each course.
func courseLines(file *roster.File) (lines []string) {
	rowsByCourse := map[string]int{}
	for i := range file.Accounts {
		if it := &file.Accounts[i]; it.Status != request.Skipped {
			for _, course := range it.Courses {
				rowsByCourse[course.Name]++
			}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(rowsByCourse)) {
		lines = append(lines, clip(name, 100)+": "+plural.Of(rowsByCourse[name], "row"))
	}
	return lines
}

// dateRangeLine counts days, which must not be empty, and gives the earliest and the latest.
func dateRangeLine(label string, days []string) string {
	span := day(slices.Min(days))
	if last := day(slices.Max(days)); last != span {
		span += " to " + last
	}
	return fmt.Sprintf("%s with %s: %s", plural.Of(len(days), "row"), label, span)
}

const correctionBlock = "correction"

// correction draws the two lists with which a person says that a column should be read as something else.
func correction(file *roster.File) blocks {
	if len(file.Columns) == 0 {
		return nil
	}
	var columns []request.Ref
	for _, c := range file.Columns {
		columns = append(columns, request.Ref{ID: c.Letter, Name: columnName(c)})
	}
	return blocks{
		aside("To change how a column is read, choose the column and what it holds."),
		slack.NewActionBlock(correctionBlock, longDropDown(PickColumn, "Column", columns), longDropDown(PickReadAs, "Read as", file.Choices)),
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

// Correct records in u.Columns how a column is to be read, from the preview's Column and "Read as" lists. It
// returns false until both have a choice, and an error too if the metadata has no room for another correction.
func (u *Upload) Correct(values slack.ViewState) (bool, error) {
	picked := values.Values[correctionBlock]
	column := picked[string(PickColumn)].SelectedOption.Value
	readAs := picked[string(PickReadAs)].SelectedOption.Value
	if column == "" || readAs == "" {
		return false, nil
	}
	err := u.setColumn(column, readAs)
	return err == nil, err
}

// setColumn records how a column is to be read. It fails if the metadata has no room for that.
func (u *Upload) setColumn(column, readAs string) error {
	// Slack keeps 3,000 characters of metadata.
	const room = 2800
	if u.Columns == nil {
		u.Columns = map[string]string{}
	}
	u.Columns[column] = readAs
	if len(u.view("", "", nil).PrivateMetadata) > room {
		return request.Problems{{Text: "No more columns can be changed here. Rename the rest in the file, and upload it again."}}
	}
	return nil
}
