package main

import (
	"cmp"
	"fmt"
	"io"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/registrar/registrar/internal/hrsync"
	"github.com/registrar/registrar/internal/plural"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/workflow"
)

// syncReport is what sync has found and done.
type syncReport struct {
	// sync is nil if the file could not be compared.
	sync *workflow.Sync
	// synced is nil unless --request has taken effect.
	synced *hrsync.Synced
}

// syncJSON is the output of sync --json. docs/sync.md describes it. No list is ever nil, so an empty one is written as [].
type syncJSON struct {
	Error          string             `json:"error,omitempty"`
	File           string             `json:"file,omitempty"`
	Digest         string             `json:"sha256,omitempty"`
	Rows           int                `json:"rows"`
	ActiveAccounts int                `json:"active_accounts"`
	NeedsAllowMany bool               `json:"needs_allow_many"`
	Questions      []verdictQuestion  `json:"questions"`
	Joiners        []syncEntry        `json:"joiners"`
	Returners      []syncEntry        `json:"returners"`
	Movers         []syncEntry        `json:"movers"`
	Leavers        []syncEntry        `json:"leavers"`
	Absent         []syncEntry        `json:"absent"`
	Disagreements  []syncDisagreement `json:"disagreements"`
	Problems       []verdictProblem   `json:"problems"`
	Notes          []string           `json:"notes"`
	Requests       []syncRequest      `json:"requests"`
}

type syncEntry struct {
	Row            int    `json:"row,omitempty"`
	Login          string `json:"login"`
	Name           string `json:"name"`
	UserID         string `json:"user_id,omitempty"`
	Department     string `json:"department"`
	FromDepartment string `json:"from_department,omitempty"`
	Start          string `json:"start,omitempty"`
	End            string `json:"end,omitempty"`
	// State is one of hrsync's, or stateRequested.
	State   hrsync.State `json:"state"`
	Request int64        `json:"request,omitempty"`

	proposal string
}

// stateRequested is the state of a difference that this very run has asked for.
const stateRequested hrsync.State = "requested"

type syncDisagreement struct {
	Row   int    `json:"row"`
	Login string `json:"login"`
	Name  string `json:"name"`
	Text  string `json:"text"`
}

type syncRequest struct {
	Number         int64       `json:"number"`
	Kind           hrsync.Kind `json:"kind"`
	Accounts       int         `json:"accounts"`
	Administrative bool        `json:"administrative"`
}

func (r *syncReport) forJSON(failure error) syncJSON {
	out := syncJSON{
		Questions: []verdictQuestion{}, Disagreements: []syncDisagreement{}, Problems: []verdictProblem{}, Notes: []string{}, Requests: []syncRequest{},
		Joiners: r.entries(hrsync.Joiners), Returners: r.entries(hrsync.Returners), Movers: r.entries(hrsync.Movers), Leavers: r.entries(hrsync.Leavers),
		Absent: r.absentEntries(),
	}
	if failure != nil {
		out.Error = failure.Error()
	}
	s := r.sync
	if s == nil {
		return out
	}
	out.File = s.FileName
	out.Digest = s.Digest
	out.Rows = s.Rows
	out.ActiveAccounts = s.ActiveAccounts
	out.NeedsAllowMany = r.needsAllowMany()
	out.Questions = questionsOf(s.File)
	out.Notes = append(out.Notes, s.File.Notes...)
	for _, d := range s.Disagreements {
		out.Disagreements = append(out.Disagreements, syncDisagreement{Row: d.Row, Login: d.Login, Name: d.Name, Text: d.Text})
	}
	for _, p := range s.Problems {
		out.Problems = append(out.Problems, verdictProblem(p))
	}
	for _, made := range r.requests() {
		out.Requests = append(out.Requests, syncRequest{Number: made.Number, Kind: made.Kind, Accounts: len(made.Items), Administrative: made.Administrative})
	}
	return out
}

func (r *syncReport) requests() []hrsync.Requested {
	if r.synced == nil {
		return nil
	}
	return r.synced.Requests
}

func (r *syncReport) needsAllowMany() bool {
	return hrsync.IsMany(r.sync.CountNew(hrsync.Leavers), r.sync.ActiveAccounts)
}

// entries lists the differences of one kind, each with the request that it is in by now.
func (r *syncReport) entries(kind hrsync.Kind) []syncEntry {
	entries := []syncEntry{}
	if r.sync == nil {
		return entries
	}
	requestOfRow := map[int]int64{}
	for _, made := range r.requests() {
		for i := range made.Items {
			requestOfRow[made.Items[i].Row] = made.Number
		}
	}
	for _, d := range r.sync.Of(kind) {
		it := &d.Item
		entry := syncEntry{
			Row: it.Row, Login: d.Login, Name: d.Name, UserID: it.UserID, Department: it.Department.Name, Start: it.Dates.Start, End: it.Dates.End,
			State: d.State, Request: d.Request, proposal: d.Proposal(hrsync.AsWritten),
		}
		if it.Before != nil && it.Moves() {
			entry.FromDepartment = it.Before.Department.Name
		}
		if number := requestOfRow[it.Row]; number != 0 {
			entry.State = stateRequested
			entry.Request = number
		}
		entries = append(entries, entry)
	}
	return entries
}

func (r *syncReport) absentEntries() []syncEntry {
	if r.sync == nil {
		return []syncEntry{}
	}
	entries := make([]syncEntry, len(r.sync.Absent))
	for i, a := range r.sync.Absent {
		entries[i] = syncEntry{Login: a.Login, Name: a.Name, UserID: a.UserID, Department: a.Department, State: a.State(), Request: a.Request}
	}
	return entries
}

func (e syncEntry) describeState() string {
	if e.State == stateRequested {
		return fmt.Sprintf("asked for in request #%d", e.Request)
	}
	return hrsync.DescribeState(e.State, e.Request)
}

// writeText is sync's output for people: the rows, then whatever needs attention, and last the counts and what was done.
func (r *syncReport) writeText(w io.Writer, failure error) error {
	out := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	// Clean keeps a cell's tabs and escape codes away from the terminal.
	line := func(cells ...string) {
		for i := range cells {
			cells[i] = request.Clean(cells[i])
		}
		fmt.Fprintln(out, strings.TrimRight(strings.Join(cells, "\t"), "\t"))
	}
	s := r.sync
	if questions := questionsOf(s.File); len(questions) > 0 {
		for _, q := range questions {
			line("Question: " + q.Text)
		}
		line("Nothing can be compared or requested until the questions are answered.")
		return out.Flush()
	}

	r.writeRows(line)
	if s.File.Guessed {
		line("The file is not Unicode, and was read as " + s.File.Encoding + ". If names look wrong, choose another with --encoding.")
	}
	line("Columns: " + describeColumns(s))
	for _, note := range s.File.Notes {
		line("Note: " + note)
	}
	for _, d := range s.Disagreements {
		line(fmt.Sprintf("Disagreement: Row %d, %s: %s", d.Row, d.Login, d.Text))
	}
	for _, p := range s.Problems {
		line("Problem: " + p.String())
	}
	line(r.counts())
	if failure == nil {
		r.writeOutcome(line)
	}
	return out.Flush()
}

func (r *syncReport) writeRows(line func(cells ...string)) {
	if len(r.sync.Differences)+len(r.sync.Absent) == 0 {
		return
	}
	line("FOUND", "ROW", "NAME", "LOGIN", "PROPOSED")
	for _, kind := range hrsync.ProposedKinds() {
		for _, e := range r.entries(kind) {
			line(strings.TrimSuffix(string(kind), "s"), strconv.Itoa(e.Row), e.Name, e.Login, withState(e.proposal, e))
		}
	}
	for _, e := range r.absentEntries() {
		line(string(hrsync.Absent), "", e.Name, e.Login, withState("nothing", e))
	}
	line()
}

func withState(proposal string, e syncEntry) string {
	if state := e.describeState(); state != "" {
		return proposal + "; " + state
	}
	return proposal
}

// describeColumns says on one line how each column was read.
func describeColumns(s *workflow.Sync) string {
	var parts []string
	for _, c := range s.File.Columns {
		parts = append(parts, cmp.Or(c.Header, c.Letter)+" = "+cmp.Or(c.ReadAs, "(ignored)"))
	}
	return strings.Join(parts, ", ")
}

func (r *syncReport) counts() string {
	s := r.sync
	var parts []string
	for _, kind := range hrsync.ProposedKinds() {
		parts = append(parts, plural.Of(len(s.Of(kind)), strings.TrimSuffix(string(kind), "s")))
	}
	parts = append(parts, fmt.Sprintf("%d absent", len(s.Absent)), plural.Of(len(s.Disagreements), "disagreement"), plural.Of(len(s.Problems), "problem"))
	return fmt.Sprintf("%s against %s: %s.", plural.Of(s.Rows, "row"), plural.Of(s.ActiveAccounts, "active account"), strings.Join(parts, ", "))
}

// writeOutcome says what was requested, or what --request would take.
func (r *syncReport) writeOutcome(line func(cells ...string)) {
	if r.synced == nil {
		if r.needsAllowMany() {
			line("The leavers are over a tenth of the active accounts, so --request needs --allow-many.")
		}
		line("Nothing was changed. Add --request to ask for what is new.")
		return
	}
	for _, made := range r.synced.Requests {
		line(made.String() + ". It waits for approval.")
	}
	if r.synced.Overtaken > 0 {
		line("Left out, because another request was made about them meanwhile: " + plural.Of(r.synced.Overtaken, "row") + ".")
	}
	if len(r.synced.Requests) == 0 {
		line("There was nothing new to request.")
	}
}
