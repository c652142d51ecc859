// Package hrsync works out how iSpring's accounts differ from HR's list of who works here.
//
// A sync has three steps, each a function of its arguments alone:
//
//  1. [Match] finds each row's account, and sets aside the rows for which that is doubtful (match.go).
//  2. [Matching.Compare] says what each row calls for, and whether that has been asked for before (compare.go, history.go).
//  3. [Choose] turns the differences that someone has chosen into the items of requests (choose.go).
//
// The package does no I/O: package workflow reads iSpring and the database, and stores the requests.
package hrsync

import (
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/roster"
)

// Kind is one way in which an account can differ from the file.
type Kind string

// The kinds of difference.
const (
	Joiners   Kind = "joiners"   // employed, with no account
	Returners Kind = "returners" // employed, with an inactive account
	Movers    Kind = "movers"    // employed in another department than their account's
	Leavers   Kind = "leavers"   // have left or have a last day, with an active account
	Absent    Kind = "absent"    // an active account that no row names
)

// ProposedKinds are the kinds that a sync asks for by itself. An absent account is asked about only if someone picks it.
func ProposedKinds() []Kind { return []Kind{Joiners, Returners, Movers, Leavers} }

// Action is what a request does about a difference of this kind.
func (k Kind) Action() request.Action {
	switch k {
	case Joiners:
		return request.Create
	case Returners:
		return request.Reactivate
	case Movers:
		return request.Change
	}
	return request.Deactivate
}

// State says whether a difference has been asked for before.
type State string

// The states of a difference.
const (
	// New is asked for with the rest of its kind.
	New State = "new"
	// Waiting is in a request that is still open, or has to wait for one.
	Waiting State = "waiting"
	// Denied was turned down, and its row is as it was then. It is asked for again only if someone picks it.
	Denied State = "denied"
)

// Person says whom a row or an account is about.
type Person struct {
	Name  string `json:"name"`
	Login string `json:"login"`
}

// Difference is one account that is not as the file says, with the item that would put it right.
type Difference struct {
	Kind Kind `json:"kind"`
	Person
	Item  request.Item `json:"item"`
	State State        `json:"state"`
	// Request is the number of the request that is open, or that was denied. It is 0 for a new difference.
	Request int64 `json:"request,omitempty"`
}

// AbsentAccount is an active account that no row names. There may be tens of thousands, so it has no item.
type AbsentAccount struct {
	Person
	UserID     string
	Department string
	// Request is the number of an open request to deactivate it, or 0.
	Request int64
}

// Disagreement is a row that goes against something that people have decided in Registrar. It is only listed.
type Disagreement struct {
	Row int
	Person
	Text string
}

// Result is all that a comparison has found. Each row is in at most one Difference, so that no two requests of one
// sync are about the same account.
type Result struct {
	// Rows counts the file's people, and ActiveAccounts iSpring's.
	Rows, ActiveAccounts int
	// Differences, Disagreements and Problems are in the order of their rows, and Absent in that of its logins.
	Differences   []Difference
	Absent        []AbsentAccount
	Disagreements []Disagreement
	Problems      []roster.Problem
	// WantsDepartment is set if a joiner's row names no department, so that a default is of use.
	WantsDepartment bool
}

// Of returns the differences of one kind, in every state.
func (r *Result) Of(kind Kind) []*Difference {
	var found []*Difference
	for i := range r.Differences {
		if r.Differences[i].Kind == kind {
			found = append(found, &r.Differences[i])
		}
	}
	return found
}

// CountNew counts the differences of one kind that a sync would ask for.
func (r *Result) CountNew(kind Kind) int {
	n := 0
	for _, d := range r.Of(kind) {
		if d.State == New {
			n++
		}
	}
	return n
}

// IsMany reports whether to deactivate so many of the active accounts needs someone's word that the file is the right one.
func IsMany(deactivations, activeAccounts int) bool {
	const alwaysFew = 5
	overATenth := 10*deactivations > activeAccounts
	return overATenth && deactivations > alwaysFew
}
