package hrsync

import (
	"fmt"
	"io"
	"strconv"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/sheet"
)

// Proposal says what the difference's item would do, as in "move from Sales to Finance". day words a yyyy-mm-dd date.
func (d *Difference) Proposal(day func(string) string) string {
	it := &d.Item
	var text string
	switch d.Kind {
	case Joiners:
		text = "create in " + it.Department.Name
	case Returners:
		text = "reactivate in " + it.Department.Name
	case Movers:
		text = "move from " + it.Before.Department.Name + " to " + it.Department.Name
	case Leavers, Absent:
		text = "deactivate"
	}
	if it.Dates.Start != "" {
		text += " on " + day(it.Dates.Start)
	}
	if it.Dates.End != "" && d.Kind.Action() == request.Deactivate {
		text += " after " + day(it.Dates.End)
	} else if it.Dates.End != "" {
		text += ", until " + day(it.Dates.End)
	}
	if it.Administrative() {
		text += " (" + it.RoleName() + ")"
	}
	return text
}

// AsWritten leaves a day as yyyy-mm-dd, for Proposal.
func AsWritten(day string) string { return day }

// DescribeState names the request that a difference is in. It is empty for a new one.
func DescribeState(state State, number int64) string {
	switch state {
	case Waiting:
		return fmt.Sprintf("waits for request #%d", number)
	case Denied:
		return fmt.Sprintf("denied in request #%d", number)
	}
	return ""
}

// State is Waiting if a request to deactivate the account is open, and otherwise New.
func (a *AbsentAccount) State() State {
	if a.Request != 0 {
		return Waiting
	}
	return New
}

// WriteCSV writes everything that was found, for a spreadsheet.
func (r *Result) WriteCSV(w io.Writer) error {
	rows := [][]string{{"Found", "Row", "Name", "Login", "Details", "Earlier request"}}
	for i := range r.Differences {
		d := &r.Differences[i]
		rows = append(rows, []string{string(d.Kind), strconv.Itoa(d.Item.Row), d.Name, d.Login, d.Proposal(AsWritten), DescribeState(d.State, d.Request)})
	}
	for _, d := range r.Disagreements {
		rows = append(rows, []string{"disagreements", strconv.Itoa(d.Row), d.Name, d.Login, d.Text, ""})
	}
	for _, p := range r.Problems {
		rows = append(rows, []string{"problems", strconv.Itoa(p.Row), "", "", p.String(), ""})
	}
	for _, a := range r.Absent {
		rows = append(rows, []string{string(Absent), "", a.Name, a.Login, a.Department, DescribeState(a.State(), a.Request)})
	}
	out := sheet.NewWriter(w)
	for _, row := range rows {
		if err := out.Write(row); err != nil {
			return err
		}
	}
	return out.Flush()
}
