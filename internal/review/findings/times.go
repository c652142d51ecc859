package findings

import (
	"time"

	"github.com/registrar/registrar/internal/plural"
)

// Day writes a time's date in UTC, since a review is the same for every reader.
func Day(t time.Time) string { return t.UTC().Format(time.DateOnly) }

// Moment is Day with the time.
func Moment(t time.Time) string { return t.UTC().Format("2006-01-02 15:04 UTC") }

// Span writes a length of time in a single unit, rounded: "3 days", "36 hours" or "1 second".
func Span(d time.Duration) string {
	roundedTo := func(unit time.Duration, name string) string { return plural.Of(int(d.Round(unit)/unit), name) }
	switch {
	case d >= 48*time.Hour:
		return roundedTo(24*time.Hour, "day")
	case d >= 2*time.Hour:
		return roundedTo(time.Hour, "hour")
	case d >= 2*time.Minute:
		return roundedTo(time.Minute, "minute")
	}
	return plural.Of(max(int(d.Round(time.Second)/time.Second), 1), "second")
}
