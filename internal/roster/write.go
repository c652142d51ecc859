package roster

import (
	"cmp"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/sheet"
)

// WriteTemplate writes a CSV file to fill in. It has no sample row, which could be submitted by accident.
// It has columns for courses and presets only if there are any to choose.
func WriteTemplate(w io.Writer, dir *directory.Snapshot, presets request.Presets) error {
	header := templateHeaders(dir.Fields(), dir.OffersCourses())
	if len(presets) > 0 {
		header = append(header, headerPreset)
	}
	return writeCSV(w, header, 0, nil)
}

// WriteProblems writes a list of problems as CSV.
func WriteProblems(w io.Writer, problems []Problem) error {
	header := []string{"Row", "Column", "Cell", "Problem"}
	return writeCSV(w, header, len(problems), func(i int) []string {
		problem := problems[i]
		return []string{strconv.Itoa(problem.Row), problem.Column, problem.Cell, problem.Text}
	})
}

// WriteResults writes the result file: each item's values and outcome, as CSV that the sender can
// correct and give to ReadPeople again. items are those of r. It never writes a password.
func WriteResults(w io.Writer, r *request.Request, items []request.Item) error {
	fields := usedFields(items)
	withCourses := slices.ContainsFunc(items, func(item request.Item) bool { return len(item.Courses) > 0 || item.DueDays != 0 })
	header := append(templateHeaders(fields, withCourses), headerStatus, headerSheetRow, headerUserID, headerResult, headerMatchedIDs)
	return writeCSV(w, header, len(items), func(i int) []string {
		return resultRow(r, &items[i], fields, withCourses)
	})
}

// writeCSV writes a header, and then row(0) to row(count-1).
func writeCSV(w io.Writer, header []string, count int, row func(i int) []string) error {
	out := sheet.NewWriter(w)
	if err := out.Write(header); err != nil {
		return err
	}
	for i := range count {
		if err := out.Write(row(i)); err != nil {
			return err
		}
	}
	return out.Flush()
}

func templateHeaders(fields []request.Field, withCourses bool) []string {
	headers := append(fieldHeaders(fields), headerDepartment, headerRole, headerManages, headerLearnerToo, headerGroups, headerStart, headerEnd)
	if withCourses {
		headers = append(headers, headerCourses, headerDueDays)
	}
	return headers
}

// fieldHeaders returns each field's label. Where that alone would be read as something else, it adds
// the field's name, as in "Role [custom2]".
func fieldHeaders(fields []request.Field) []string {
	vocab := newVocabulary(fields)
	var headers []string
	for _, field := range fields {
		header := cmp.Or(field.Label, field.Name)
		if vocab.meaningOf(header).input != field.Name {
			header += " [" + field.Name + "]"
		}
		headers = append(headers, header)
	}
	return headers
}

// usedFields lists the four core fields, and then each other field that some item has a value for.
func usedFields(items []request.Item) []request.Field {
	fields := []request.Field{
		{Name: request.FieldFirstName, Label: "First name"},
		{Name: request.FieldLastName, Label: "Last name"},
		{Name: request.FieldEmail, Label: "Email"},
		{Name: request.FieldLogin, Label: "Login"},
	}
	for i := range items {
		for _, value := range items[i].Values {
			listed := slices.ContainsFunc(fields, func(field request.Field) bool { return field.Name == value.Name })
			if !listed {
				fields = append(fields, request.Field{Name: value.Name, Label: value.Label})
			}
		}
	}
	return fields
}

// resultRow returns an item's cells, in the order of the header that WriteResults writes.
func resultRow(r *request.Request, item *request.Item, fields []request.Field, withCourses bool) []string {
	var cells []string
	for _, field := range fields {
		text := item.Value(field.Name)
		if field.Name == request.FieldLogin && text == item.Email {
			text = "" // so that correcting the address corrects the login
		}
		cells = append(cells, text)
	}

	var role, learnerToo, status string
	if !item.Forgotten {
		role = item.Role.Name
	}
	if item.LearnerToo {
		learnerToo = "yes"
	}
	if item.Failure.Cause == causeLeft {
		status = "left"
	}
	cells = append(cells,
		cmp.Or(item.Department.Name, item.Department.ID),
		role,
		request.Names(item.Manages),
		learnerToo,
		request.Names(item.Groups),
		item.Dates.Start,
		item.Dates.End,
	)
	if withCourses {
		cells = append(cells, request.Names(item.Courses), dueDaysText(item.DueDays))
	}
	return append(cells,
		status,
		strconv.Itoa(item.Row),
		item.UserID,
		describeOutcome(r, item),
		matchedIDs(item),
	)
}

// describeOutcome returns the text of an item's Result cell.
func describeOutcome(r *request.Request, item *request.Item) string {
	failure := string(item.Failure.Cause)
	if item.Failure.Text != "" {
		failure += ": " + item.Failure.Text
	}
	switch item.Status {
	case request.ItemDone, request.Unverified:
		if missing := item.DescribeMissingCourses(); missing != "" {
			return describeDone(r, item) + "; " + missing
		}
		return describeDone(r, item)
	case request.CalledOff:
		if item.SkippedForSignIn() {
			return "skipped: signed in since the request"
		}
		return "called off"
	case request.Waiting:
		lastDayStands := item.End.State.Ahead() || item.End.State == request.EndDue
		if r.WaitsForLastDay(item) && lastDayStands {
			return "scheduled"
		}
	case request.Sending, request.Checking, request.NeedsApprover:
		return "outcome unknown"
	case request.ItemFailed:
		return cmp.Or(failure, "failed")
	case request.Skipped:
		if item.Failure.Cause.Faultless() {
			return failure
		}
		return cmp.Or(item.Failure.Text, "skipped")
	}
	return "not sent"
}

// describeDone is describeOutcome for an item that is as it was approved.
func describeDone(r *request.Request, item *request.Item) string {
	switch {
	case item.Inactive:
		return r.Past() + " inactive"
	case item.Unneeded && r.Action == request.Deactivate:
		return "inactive already"
	case item.Unneeded:
		return "already " + r.Past()
	case r.PostponedLastDay(item):
		return "given a later last day"
	}
	return r.Past()
}

// matchedIDs returns the text of an item's Matched IDs cell. A top-level department's path is just
// its name, which a department further down may share. With the ID, ReadPeople can tell which was meant.
func matchedIDs(item *request.Item) string {
	var ids []string
	if item.Department.ID != "" {
		ids = append(ids, matchedID(request.InputDepartment, item.Department))
	}
	for _, managed := range item.Manages {
		if managed.ID != "" {
			ids = append(ids, matchedID(request.InputManages, managed))
		}
	}
	return strings.Join(ids, " ")
}

// matchedID returns one word of a Matched IDs cell, such as "department:123".
func matchedID(input string, ref request.Ref) string {
	return strings.TrimPrefix(input, "@") + ":" + ref.ID
}
