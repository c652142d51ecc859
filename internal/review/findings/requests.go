package findings

import (
	"fmt"
	"strings"
	"time"

	"github.com/registrar/registrar/internal/request"
)

// Requests sums up the requests of the last twelve months.
type Requests struct {
	Since time.Time
	// Outcomes counts them by State.Summary, so a scheduled request counts as approved. It leaves out a state with none.
	Outcomes []request.Count
	// Median and P90 are of the time to a decision, among the Decided requests that waited for one.
	Decided     int
	Median, P90 time.Duration
	Months      []Month
}

// MonthLayout is the time layout in which Month.Month is written.
const MonthLayout = "2006-01"

// Month is one calendar month in UTC. Seats is the number in use at the month's last reading of
// iSpring, or nil if there was no reading.
type Month struct {
	Month    string `json:"month"`
	Requests int    `json:"requests"`
	Seats    *int   `json:"seats"`
}

// OutcomesText puts the outcomes in words.
func (r Requests) OutcomesText() string {
	if len(r.Outcomes) == 0 {
		return "none"
	}
	parts := make([]string, len(r.Outcomes))
	for i, c := range r.Outcomes {
		parts[i] = fmt.Sprintf("%d %s", c.N, c.Name)
	}
	return strings.Join(parts, ", ")
}

// DecisionText puts the time to a decision in words.
func (r Requests) DecisionText() string {
	if r.Decided == 0 {
		return "none decided yet"
	}
	return fmt.Sprintf("median %s, 90th percentile %s, of %d decided", Span(r.Median), Span(r.P90), r.Decided)
}
