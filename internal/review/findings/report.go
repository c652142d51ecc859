// Package findings is the result of an access review: who has access to iSpring, and what deserves a look.
//
// Package review builds a Report, and package modals draws it in Slack. This package holds the types that
// the two share, and writes a Report as text, CSV, JSON or HTML. It reads neither iSpring nor the database.
package findings

import (
	"fmt"
	"strings"
	"time"

	"github.com/registrar/registrar/internal/request"
)

// Report is the whole review, as one reader may see it: the lists of accounts to look at, the seats in use,
// and a year's figures on requests. An approver keeps or deactivates each row, and then signs the review off.
type Report struct {
	Counts
	At time.Time
	// Workspace and ISpringAccount say what was reviewed. Either is empty if it is not known.
	Workspace, ISpringAccount string
	// Lists are the findings, in the order of Headings.
	Lists []*List
	// Accounts has its rows as a Stream, and only in a report that is to be written out.
	Accounts *List
	// Presets are those that are approved in advance.
	Presets []Preset
	// Departments are those that were asked in the latest periodic review.
	Departments []Department
	// NotAsked names the routes that have no part in the open review, because no learner was found for them.
	NotAsked []string
	Requests Requests
	// Anchor is the number and hash of the newest audit event, or empty if there is none.
	Anchor string
	// Digest is a hash of Lists, Accounts and Presets, by which a sign-off says what was signed. It is the same for every reader.
	Digest string
	// WithEmail is set if the rows have their addresses.
	WithEmail bool
}

// List returns the one of Lists that has this name, or nil.
func (r *Report) List(name ListName) *List {
	for _, l := range r.Lists {
		if l.Name == name {
			return l
		}
	}
	return nil
}

// LeftOpen says, list by list, how many rows nobody has kept.
func (r *Report) LeftOpen() string {
	parts := make([]string, len(r.Lists))
	for i, l := range r.Lists {
		title := l.Name.InSentence()
		if l.Unknown {
			parts[i] = title + " unknown"
		} else {
			parts[i] = fmt.Sprintf("%s %d of %d", title, l.Open(), l.Count)
		}
	}
	return "left open: " + strings.Join(parts, ", ")
}

// Counts is the review at a glance.
type Counts struct {
	Headings []Heading
	// ReadAt is when the last good reading of iSpring began. It is zero if there has been none.
	ReadAt time.Time
	// SyncedAt is when an HR file was last synced. It is zero if none has been.
	SyncedAt time.Time
	// Seats means nothing if SeatsUnknown is set.
	Seats        request.Seats
	SeatsUnknown bool
	// SignOff is the latest sign-off, or nil if there has been none.
	SignOff *SignOff
	// Awaited is set once the approvers have been asked for the next sign-off.
	Awaited bool
	// NextAsk is when they will be asked. It is zero if that is not planned.
	NextAsk time.Time
}

// SeatsText puts the seats in words.
func (c Counts) SeatsText() string {
	over := c.Seats.Used - c.Seats.Plan
	switch {
	case c.SeatsUnknown:
		return "unknown"
	case c.Seats.Plan == 0:
		return fmt.Sprint(c.Seats.Used)
	case over > 0:
		return fmt.Sprintf("%d of %d, which is %d too many", c.Seats.Used, c.Seats.Plan, over)
	}
	return fmt.Sprintf("%d of %d", c.Seats.Used, c.Seats.Plan)
}

// SignOff is a review that an approver has signed, or a department's part of it that one of its members has.
type SignOff struct {
	request.Decision
	// Event is the number of the audit event that records it.
	Event    int64  `json:"event"`
	LeftOpen string `json:"left_open"`
	Digest   string `json:"digest"`
}
