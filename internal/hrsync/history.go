package hrsync

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/roster"
)

// History is what has been asked for before. It is read from the requests themselves, so a sync remembers nothing of a
// person that erasing them from those requests would leave behind.
type History struct {
	// Open are the items of any request that have yet to be carried out, failed ones included.
	Open []request.Asked
	// Denied are the items of earlier syncs that were denied, and have not been asked for again.
	Denied []request.Asked
}

// askedIndex finds the items that are about one account, or about one person who has none yet.
type askedIndex map[subject][]*request.Asked

// subject is one of the things by which an item names its account. Exactly one field is set.
type subject struct{ userID, loginOrEmail string }

func subjectsOf(it *request.Item) []subject {
	if it.UserID != "" {
		return []subject{{userID: account.Key(it.UserID)}}
	}
	var subjects []subject
	for _, text := range []string{it.Login, it.Email} {
		if text != "" {
			subjects = append(subjects, subject{loginOrEmail: text})
		}
	}
	return slices.Compact(subjects)
}

func indexAsked(asked []request.Asked) askedIndex {
	index := askedIndex{}
	for i := range asked {
		a := &asked[i]
		subjects := subjectsOf(&a.Item)
		if a.Action.MakesAccount() && a.Item.UserID != "" {
			// The account has only just been made, so a listing may lack it.
			unlisted := request.Item{Account: a.Item.Account}
			subjects = append(subjects, subjectsOf(&unlisted)...)
		}
		for _, s := range subjects {
			index[s] = append(index[s], a)
		}
	}
	return index
}

// find returns the number of a request with an item that is about the same account as it, and passes a test. It is 0
// if there is none.
func (x askedIndex) find(it *request.Item, test func(*request.Asked) bool) int64 {
	for _, s := range subjectsOf(it) {
		for _, a := range x[s] {
			if test(a) {
				return a.Request
			}
		}
	}
	return 0
}

// waitsFor reports whether an open item about d's account keeps d from being asked for.
func (d *Difference) waitsFor(open *request.Asked, today string) bool {
	if d.Kind == Leavers {
		// Nothing holds up a leaver, except a request that ends their access no later.
		return endsAccessBy(open, d.Item.Dates.End, today)
	}
	if open.Item.Status == request.ItemFailed {
		return open.Action == d.Kind.Action()
	}
	// A Last day that is on the record may be months away, and holds up nothing meanwhile.
	waitsForLastDay := open.Action == request.Deactivate && open.Item.End.State.Ahead()
	return !waitsForLastDay
}

// endsAccessBy reports whether an item has its account deactivated after lastDay at the latest, or at once if that is empty.
func endsAccessBy(open *request.Asked, lastDay, today string) bool {
	end := open.Item.Dates.End
	if end == "" {
		return open.Action == request.Deactivate
	}
	return end < today || end <= lastDay
}

// repeats reports whether d asks for what a denied item did, from a row that has not changed since.
func (d *Difference) repeats(denied *request.Asked) bool {
	before, now := &denied.Item, &d.Item
	if denied.Action != d.Kind.Action() || before.HRRow != now.HRRow {
		return false
	}
	if d.Kind != Joiners {
		return true
	}
	sameValue := func(a, b request.Value) bool { return a.Name == b.Name && a.Text == b.Text }
	return before.Login == now.Login && before.Email == now.Email && slices.EqualFunc(before.Values, now.Values, sameValue)
}

// digestOf is a row's request.Item.HRRow. It has the days as the file gives them, so it stays the same when they pass.
func digestOf(row *roster.Employee) string {
	hasLeft := row.Status == roster.Left
	digest := sha256.Sum256(fmt.Appendf(nil, "%t %s %s %s", hasLeft, strings.ToLower(row.Department.ID), row.Start, row.LastDay))
	return fmt.Sprintf("%x", digest[:8])
}
