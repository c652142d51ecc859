package findings

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"time"
)

// summaryJSON is the JSON format, apart from the lists, which follow it under their names. Other programs read it, so
// its names must not change. What is unknown is null, and is named in Unknown.
type summaryJSON struct {
	Workspace      string              `json:"workspace,omitempty"`
	ISpringAccount string              `json:"ispring_account,omitempty"`
	At             time.Time           `json:"at"`
	ReadAt         time.Time           `json:"last_good_reading,omitzero"`
	SyncedAt       time.Time           `json:"last_sync,omitzero"`
	Unknown        map[ListName]string `json:"unknown,omitempty"`
	SeatsUsed      *int                `json:"seats_used"`
	Seats          int                 `json:"seats,omitempty"`
	Requests       requestsJSON        `json:"requests"`
	SignOff        *SignOff            `json:"sign_off"`
	Departments    []Department        `json:"departments,omitempty"`
	Presets        []Preset            `json:"presets_approved_in_advance,omitempty"`
	Digest         string              `json:"digest"`
	Anchor         string              `json:"anchor,omitempty"`
}

type requestsJSON struct {
	Since    string         `json:"since"`
	Outcomes map[string]int `json:"outcomes"`
	Decided  int            `json:"decided"`
	Median   float64        `json:"median_seconds,omitempty"`
	P90      float64        `json:"p90_seconds,omitempty"`
	Months   []Month        `json:"months"`
}

// WriteJSON writes the review for a program. It encodes one row at a time, since encoding/json would hold the whole
// document in memory, twice over.
func (r *Report) WriteJSON(w io.Writer) error {
	summary, err := json.MarshalIndent(r.summaryForJSON(), "", "  ")
	if err != nil {
		return err
	}
	out := bufio.NewWriter(w)
	// The object is left open, for the lists to join it.
	fmt.Fprintf(out, "%s", bytes.TrimSuffix(summary, []byte("\n}")))
	for _, l := range r.allLists() {
		fmt.Fprintf(out, ",\n  %q: ", l.Name)
		if err := l.writeJSON(out); err != nil {
			return err
		}
	}
	fmt.Fprint(out, "\n}\n")
	return out.Flush()
}

// writeJSON writes the rows as an array, or null for a list that is unknown and has none.
func (l *List) writeJSON(out io.Writer) error {
	if l.Count == 0 {
		nothing := "[]"
		if l.Unknown {
			nothing = "null"
		}
		fmt.Fprint(out, nothing)
		return nil
	}
	separator := "["
	for row := range l.all() {
		encoded, err := json.MarshalIndent(row, "    ", "  ")
		if err != nil {
			return err
		}
		fmt.Fprintf(out, "%s\n    %s", separator, encoded)
		separator = ","
	}
	fmt.Fprint(out, "\n  ]")
	return nil
}

func (r *Report) summaryForJSON() summaryJSON {
	summary := summaryJSON{
		Workspace:      r.Workspace,
		ISpringAccount: r.ISpringAccount,
		At:             r.At.UTC(),
		ReadAt:         r.ReadAt.UTC(),
		SyncedAt:       r.SyncedAt.UTC(),
		Unknown:        map[ListName]string{},
		Seats:          r.Seats.Plan,
		Requests:       r.Requests.forJSON(),
		SignOff:        r.SignOff,
		Departments:    r.Departments,
		Presets:        r.Presets,
		Digest:         r.Digest,
		Anchor:         r.Anchor,
	}
	if !r.SeatsUnknown {
		summary.SeatsUsed = &r.Seats.Used
	}
	for _, l := range r.allLists() {
		if l.Unknown {
			summary.Unknown[l.Name] = l.About
		}
	}
	return summary
}

func (r Requests) forJSON() requestsJSON {
	outcomes := map[string]int{}
	for _, count := range r.Outcomes {
		outcomes[count.Name] = count.N
	}
	return requestsJSON{
		Since:    Day(r.Since),
		Outcomes: outcomes,
		Decided:  r.Decided,
		Median:   r.Median.Seconds(),
		P90:      r.P90.Seconds(),
		Months:   r.Months,
	}
}
