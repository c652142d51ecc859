package hrsync

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/roster"
)

// Known is what the bot knows beside the file and iSpring's accounts.
type Known struct {
	// Records has, by account.Key, those of Matching.UserIDs and of the people who have been erased. Any may be missing.
	Records map[string]*account.Record
	History History
	// HasLastDays is set if the file has a column for last days, so that an empty cell says that there is none.
	HasLastDays bool
	// CheckChange, if set, says why this iSpring account cannot carry out a change or a reactivation.
	CheckChange func(*request.Item) request.Problems
	// Now is the present, in the time zone that the file's dates are meant in.
	Now time.Time
}

// comparison fills in a Result, one row at a time.
type comparison struct {
	*Matching
	Known
	open, denied askedIndex
	// today is yyyy-mm-dd, like every day here, so days can be compared as strings.
	today  string
	result *Result
}

// Compare says what each row calls for.
func (m *Matching) Compare(known Known) *Result {
	c := &comparison{
		Matching: m,
		Known:    known,
		open:     indexAsked(known.History.Open),
		denied:   indexAsked(known.History.Denied),
		today:    known.Now.Format(time.DateOnly),
		result:   &Result{Rows: len(m.rows), ActiveAccounts: m.accounts.ActiveAccounts()},
	}
	for i := range m.rows {
		c.compareRow(&m.rows[i])
	}
	c.listAbsent()
	return c.result
}

func (c *comparison) compareRow(row *matchedRow) {
	if len(row.Problems) > 0 {
		c.result.Problems = append(c.result.Problems, row.Problems...)
		return
	}
	if row.doubt != "" {
		c.addProblem(row, row.doubt)
		return
	}
	if contradiction := c.contradictionIn(row); contradiction != "" {
		c.addProblem(row, contradiction)
		return
	}
	hasAccess := row.account != nil && row.account.Active
	switch {
	case hasAccess:
		c.compareActive(row)
	case c.hasLeft(row):
		c.checkNotAboutToStart(row)
	case row.account == nil:
		c.proposeJoiner(row)
	default:
		c.proposeReturner(row)
	}
}

func (c *comparison) lastDayHasPassed(row *matchedRow) bool {
	return row.LastDay != "" && row.LastDay < c.today
}

// hasLeft reports whether the file says that a person has left. A last day that is still to come does not say so by itself.
func (c *comparison) hasLeft(row *matchedRow) bool {
	return row.Status == roster.Left || c.lastDayHasPassed(row)
}

// contradictionIn says how a row has its person both leaving and staying. It is empty if it does not.
func (c *comparison) contradictionIn(row *matchedRow) string {
	isActive := row.account != nil && row.account.Active
	switch {
	case row.LastDay != "" && row.Start > row.LastDay:
		return fmt.Sprintf("The start date, %s, is after the last day, %s. If the person was rehired, empty the last day.", row.Start, row.LastDay)
	case row.Status == roster.Employed && c.lastDayHasPassed(row):
		return fmt.Sprintf("The status says that the person works here, but their last day, %s, has passed. Correct one of the two.", row.LastDay)
	case row.Status == roster.Left && row.LastDay == "" && row.Start > c.today && isActive:
		return fmt.Sprintf("The status says that the person has left, but they start on %s. Correct one of the two.", row.Start)
	}
	return ""
}

// compareActive compares a row with its active account. A last day goes before a move, which the next sync then finds.
func (c *comparison) compareActive(row *matchedRow) {
	existing := c.existingOf(row)
	c.checkNotAboutToLeave(row)
	if c.endsSooner(row, existing) {
		c.proposeLeaver(row, existing)
		return
	}
	if existing.EndDay() != "" {
		c.checkEndDate(row, existing.EndDay())
	}
	if !c.hasLeft(row) {
		c.proposeMover(row, existing)
	}
}

// checkEndDate lists an end date that HR has postponed or removed. A sync never gives anyone more time.
func (c *comparison) checkEndDate(row *matchedRow, end string) {
	switch {
	case row.LastDay > end && !c.lastDayHasPassed(row):
		c.addDisagreement(row, "The file gives the last day %s, but the account ends after %s. To keep it longer, use /changeuser.", row.LastDay, end)
	case row.LastDay == "" && c.HasLastDays:
		c.addDisagreement(row, "The file gives no last day, but the account ends after %s. To keep it, use /changeuser.", end)
	}
}

// endsSooner reports whether a row ends its person's access before any end date that the account has.
func (c *comparison) endsSooner(row *matchedRow, existing *request.Existing) bool {
	if row.LastDay == "" && !c.hasLeft(row) {
		return false
	}
	return existing.EndDay() == "" || row.LastDay < existing.EndDay()
}

func (c *comparison) proposeLeaver(row *matchedRow, existing *request.Existing) {
	if existing.IsOwner() {
		c.addDisagreement(row, "The file says that the Account Owner leaves. Registrar never touches that account, so hand it to someone else in iSpring.")
		return
	}
	dates, problems := c.datesOf("", row.LastDay)
	if row.LastDay != "" && !request.IsOverEverywhere(row.LastDay, c.Now) {
		dates.End = row.LastDay // it may not be over yet in the leaver's time zone, which the request will use
	}
	if c.recordOf(row).Forgotten {
		existing = existing.Anonymous() // the bot must not bring an erased name back by itself
	}
	c.propose(Leavers, row, request.NewDeactivation(existing, dates), problems)
}

func (c *comparison) proposeMover(row *matchedRow, existing *request.Existing) {
	if len(row.DepartmentProblems) > 0 {
		c.result.Problems = append(c.result.Problems, row.DepartmentProblems...)
		return
	}
	c.checkWaitingMove(row)
	if row.Department.ID == "" || strings.EqualFold(row.Department.ID, existing.Department.ID) {
		return
	}
	if existing.IsOwner() {
		c.addDisagreement(row, "The file puts the Account Owner in %s. Registrar never touches that account.", row.Department.Name)
		return
	}
	it, problems := request.NewMove(existing, row.Department)
	c.propose(Movers, row, it, append(problems, c.checkChange(&it)...))
}

func (c *comparison) proposeJoiner(row *matchedRow) {
	if !row.HasDepartment {
		c.result.WantsDepartment = true
	}
	if row.Joiner.Status == request.Skipped {
		c.result.Problems = append(c.result.Problems, row.JoinerProblems...)
		return
	}
	c.propose(Joiners, row, *row.Joiner, nil)
}

func (c *comparison) proposeReturner(row *matchedRow) {
	if len(row.StartProblems) > 0 {
		c.result.Problems = append(c.result.Problems, row.StartProblems...)
		return
	}
	record := c.recordOf(row)
	if number := record.DeactivatedBy(); number != 0 {
		day := record.StatusOrigin.At.In(c.Now.Location()).Format(time.DateOnly)
		if row.Start <= day {
			c.addDisagreement(row, "The file says that they work here, but request #%d deactivated their account on %s. To bring it back, use /adduser.", number, day)
			return
		}
	}
	if len(row.DepartmentProblems) > 0 {
		c.result.Problems = append(c.result.Problems, row.DepartmentProblems...)
		return
	}
	existing := c.existingOf(row)
	chosen := request.Account{Department: existing.Department, Groups: existing.Groups}
	if row.Department.ID != "" {
		chosen.Department = row.Department
	}
	dates, dateProblems := c.datesOf(row.Start, row.LastDay)
	it, problems := request.NewReactivation(existing, chosen, dates, c.accounts)
	c.propose(Returners, row, it, slices.Concat(dateProblems, problems, c.checkChange(&it)))
}

// propose adds a difference, or the problems that keep its item from being asked for.
func (c *comparison) propose(kind Kind, row *matchedRow, it request.Item, problems request.Problems) {
	if len(problems) > 0 {
		c.addProblem(row, problems.Error())
		return
	}
	it.Row = row.Row
	it.HRRow = digestOf(row.Employee)
	d := Difference{Kind: kind, Person: row.person(), Item: it, State: New}
	waitsFor := c.open.find(&it, func(open *request.Asked) bool { return d.waitsFor(open, c.today) })
	deniedIn := c.denied.find(&it, d.repeats)
	switch {
	case waitsFor != 0:
		d.State = Waiting
		d.Request = waitsFor
		c.checkWaitingStart(row, &d)
	case deniedIn != 0:
		d.State = Denied
		d.Request = deniedIn
	}
	c.result.Differences = append(c.result.Differences, d)
}

func (c *comparison) listAbsent() {
	isDeactivation := func(open *request.Asked) bool { return open.Action == request.Deactivate }
	c.result.Absent = c.absent
	for i := range c.result.Absent {
		a := &c.result.Absent[i]
		a.Request = c.open.find(&request.Item{UserID: a.UserID}, isDeactivation)
		if record := c.Records[account.Key(a.UserID)]; record != nil && record.Forgotten {
			a.Person = Person{Name: "(erased)", Login: a.UserID}
		}
	}
}

// datesOf checks a row's days as a form would. One that has passed is left out, which means "on approval".
func (c *comparison) datesOf(start, end string) (request.Dates, request.Problems) {
	if start < c.today {
		start = ""
	}
	if end < c.today {
		end = ""
	}
	if start == "" && end == "" {
		return request.Dates{}, nil
	}
	return request.NewDates(start, end, c.Now.Location(), c.Now)
}

func (c *comparison) checkChange(it *request.Item) request.Problems {
	if c.CheckChange == nil {
		return nil
	}
	return c.CheckChange(it)
}

func (c *comparison) recordOf(row *matchedRow) *account.Record {
	if record := c.Records[account.Key(row.account.ID)]; record != nil {
		return record
	}
	return &account.Record{}
}

// existingOf is a row's account, with the end dates on its record.
func (c *comparison) existingOf(row *matchedRow) *request.Existing {
	existing := c.accounts.Existing(*row.account)
	existing.EndDates = c.recordOf(row).ShownEndDates()
	return existing
}

// person names a row as iSpring does, or as the file does where it has no account.
func (row *matchedRow) person() Person {
	if row.account != nil {
		return personOf(row.account)
	}
	return Person{Name: row.Joiner.Name(), Login: row.Joiner.Login}
}

func (c *comparison) addProblem(row *matchedRow, text string) {
	c.result.Problems = append(c.result.Problems, roster.Problem{Row: row.Row, Text: text})
}

func (c *comparison) addDisagreement(row *matchedRow, format string, args ...any) {
	c.result.Disagreements = append(c.result.Disagreements, Disagreement{Row: row.Row, Person: row.person(), Text: fmt.Sprintf(format, args...)})
}
