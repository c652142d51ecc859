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
func WriteTemplate(w io.Writer, dir *directory.Snapshot) error {
	return writeCSV(w, inputHeaders(dir.Fields()), 0, nil)
}

// WriteProblems writes a list of problems as CSV.
func WriteProblems(w io.Writer, problems []Problem) error {
	return writeCSV(w, []string{"Row", "Column", "Cell", "Problem"}, len(problems), func(i int) []string {
		p := problems[i]
		return []string{strconv.Itoa(p.Row), p.Column, p.Cell, p.Text}
	})
}

// WriteResults writes each account's values and outcome as CSV that Read takes back. done is the word for
// a row that is done, such as "created". It never writes a password.
func WriteResults(w io.Writer, accounts []request.Item, done string) error {
	fields := usedFields(accounts)
	head := append(inputHeaders(fields), headStatus, headRow, headUserID, headResult, headMatched)
	return writeCSV(w, head, len(accounts), func(i int) []string {
		a := &accounts[i]
		cells := make([]string, 0, len(head))
		for _, f := range fields {
			text := a.Value(f.Name)
			if f.Name == request.FieldLogin && text == a.Email {
				text = "" // so that correcting the address corrects the login
			}
			cells = append(cells, text)
		}
		role, learnerToo, status := a.Role.Name, "", ""
		if a.Forgotten {
			role = ""
		}
		if a.LearnerToo {
			learnerToo = "yes"
		}
		if a.Failure.Cause == causeLeft {
			status = "left"
		}
		return append(cells, cmp.Or(a.Department.Name, a.Department.ID), role, request.Names(a.Manages), learnerToo, request.Names(a.Groups),
			a.Dates.Start, a.Dates.End, status, strconv.Itoa(a.Row), a.UserID, result(a, done), matchedIDs(a))
	})
}

func writeCSV(w io.Writer, head []string, rows int, row func(int) []string) error {
	out := sheet.NewWriter(w)
	err := out.Write(head)
	for i := 0; i < rows && err == nil; i++ {
		err = out.Write(row(i))
	}
	return cmp.Or(err, out.Flush())
}

// inputHeaders names fields by label, adding the name wherever the label alone would be read as something else.
func inputHeaders(fields []request.Field) []string {
	words := newVocabulary(fields)
	var head []string
	for _, f := range fields {
		label := cmp.Or(f.Label, f.Name)
		if words.meaningOf(label).input != f.Name {
			label += " [" + f.Name + "]"
		}
		head = append(head, label)
	}
	return append(head, headDepartment, headRole, headManages, headLearnerToo, headGroups, headStart, headEnd)
}

// usedFields lists the core fields, then each other that some account has a value for.
func usedFields(accounts []request.Item) []request.Field {
	fields := []request.Field{
		{Name: request.FieldFirstName, Label: "First name"}, {Name: request.FieldLastName, Label: "Last name"},
		{Name: request.FieldEmail, Label: "Email"}, {Name: request.FieldLogin, Label: "Login"},
	}
	for i := range accounts {
		for _, v := range accounts[i].Values {
			if !slices.ContainsFunc(fields, func(f request.Field) bool { return f.Name == v.Name }) {
				fields = append(fields, request.Field{Name: v.Name, Label: v.Label})
			}
		}
	}
	return fields
}

func result(a *request.Item, done string) string {
	why := string(a.Failure.Cause)
	if a.Failure.Text != "" {
		why += ": " + a.Failure.Text
	}
	switch a.Status {
	case request.ItemDone, request.Unverified:
		if a.Inactive {
			return done + " inactive"
		}
		if a.Unneeded {
			return "already " + done
		}
		return done
	case request.Sending, request.Checking, request.NeedsApprover:
		return "outcome unknown"
	case request.ItemFailed:
		return cmp.Or(why, "failed")
	case request.Skipped:
		if a.Failure.Cause.Faultless() {
			return why
		}
		return cmp.Or(a.Failure.Text, "skipped")
	}
	return "not sent"
}

// matchedIDs lets Read tell a department at the top of the tree from its namesakes further down.
func matchedIDs(a *request.Item) string {
	var ids []string
	add := func(input string, refs ...request.Ref) {
		for _, ref := range refs {
			if ref.ID != "" {
				ids = append(ids, matchedID(input, ref))
			}
		}
	}
	add(request.InputDepartment, a.Department)
	add(request.InputManages, a.Manages...)
	return strings.Join(ids, " ")
}
