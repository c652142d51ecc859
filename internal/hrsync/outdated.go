package hrsync

import (
	"strings"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/roster"
)

// HR may change a row while a request about it waits for its approval or its day. A sync never alters a request, so it
// lists each such request as a disagreement.

// checkNotAboutToStart warns of an open request that would give access to someone who has left, such as a joiner who never came.
func (c *comparison) checkNotAboutToStart(row *matchedRow) {
	it := request.Item{Account: row.Joiner.Account}
	if row.account != nil {
		it.UserID = row.account.ID
	}
	number := c.open.find(&it, func(open *request.Asked) bool { return open.Action.TakesSeat() })
	if number != 0 {
		c.addDisagreement(row, "The file says that they have left, but request #%d is to give them access. If the file is right, deny or cancel it.", number)
	}
}

// checkNotAboutToLeave warns of a deactivation that an earlier sync asked for, if HR has since postponed or removed the
// last day. Once such a day is on the record, checkEndDate says the same.
func (c *comparison) checkNotAboutToLeave(row *matchedRow) {
	if c.lastDayHasPassed(row) || (row.Status == roster.Left && row.LastDay == "") {
		return
	}
	number := c.open.find(&request.Item{UserID: row.account.ID}, func(open *request.Asked) bool {
		isFromRow := open.Action == request.Deactivate && open.Item.HRRow != ""
		isTooSoon := row.LastDay == "" || open.Item.Dates.End < row.LastDay
		return isFromRow && isTooSoon && !open.Item.End.State.Ahead()
	})
	if number != 0 {
		c.addDisagreement(row, "The file now says that they stay longer, but request #%d is to deactivate their account. If the file is right, deny or cancel it.", number)
	}
}

// checkWaitingMove warns of a move that an earlier sync asked for, if the row now names another department.
func (c *comparison) checkWaitingMove(row *matchedRow) {
	if row.Department.ID == "" {
		return
	}
	number := c.open.find(&request.Item{UserID: row.account.ID}, func(open *request.Asked) bool {
		isFromRow := open.Action == request.Change && open.Item.HRRow != ""
		return isFromRow && !strings.EqualFold(open.Item.Department.ID, row.Department.ID)
	})
	if number != 0 {
		c.addDisagreement(row, "The file now puts them in %s, but request #%d is to move them elsewhere. If the file is right, deny or cancel it.", row.Department.Name, number)
	}
}

// checkWaitingStart warns of a request that would give a joiner or returner access on another day than their row does.
func (c *comparison) checkWaitingStart(row *matchedRow, d *Difference) {
	if !d.Kind.Action().TakesSeat() || row.Start == "" {
		return
	}
	number := c.open.find(&d.Item, func(open *request.Asked) bool {
		// A day that has passed means the same as today.
		return open.Action.TakesSeat() && max(open.Item.Dates.Start, c.today) != max(row.Start, c.today)
	})
	if number != 0 {
		c.addDisagreement(row, "The file gives the start date %s, but request #%d is to give them access on another day. If the file is right, deny or cancel it.", row.Start, number)
	}
}
