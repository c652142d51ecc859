package request

import "time"

const (
	morningHour = 8  // the hour at which an account starts, and a warning is sent
	warnDays    = 3  // how many days before an end date the requester is warned
	maxYears    = 10 // how far ahead a date may be
)

// Dates are an item's optional first and last day, as yyyy-mm-dd, and the moments that they
// stand for in the time zone Zone. That is the requester's or, for a Last day or a change, the holder's if it is known.
type Dates struct {
	Start   string    `json:"start,omitempty"`
	End     string    `json:"end,omitempty"`
	Zone    string    `json:"zone,omitempty"`
	StartAt time.Time `json:"start_at,omitzero"`
	WarnAt  time.Time `json:"warn_at,omitzero"`
	EndAt   time.Time `json:"end_at,omitzero"`
}

// Ended reports whether there is a last day, and it is over.
func (d Dates) Ended(now time.Time) bool { return reached(d.EndAt, now) }

// Location is the time zone that the days are meant in, or UTC if it is not known.
func (d Dates) Location() *time.Location {
	zone, err := time.LoadLocation(d.Zone)
	if err != nil {
		return time.UTC
	}
	return zone
}

// NewDates checks the two days, either of which may be empty.
func NewDates(start, end string, zone *time.Location, now time.Time) (Dates, Problems) {
	d := Dates{Start: start, End: end, Zone: zone.String()}
	var p Problems
	read := func(input, text string) (time.Time, bool) {
		day, err := time.Parse(time.DateOnly, text)
		switch {
		case text == "":
		case err != nil:
			p.add(input, "Choose a date from the calendar.")
		case text < now.In(zone).Format(time.DateOnly):
			p.add(input, "That day has passed. Choose today or a later one.")
		case day.After(now.AddDate(maxYears, 0, 0)):
			p.add(input, "That is over ten years away. Check the year.")
		default:
			return day, true
		}
		return day, false
	}
	if day, ok := read(InputStart, start); ok {
		d.StartAt = hourOf(day, morningHour, zone)
	}
	if day, ok := read(InputEnd, end); ok {
		if end < start {
			p.add(InputEnd, "The end date is before the start date. Choose a later one.")
		}
		d.WarnAt = hourOf(day.AddDate(0, 0, -warnDays), morningHour, zone)
		d.EndAt = hourOf(day.AddDate(0, 0, 1), 0, zone)
	}
	return d, p
}

func hourOf(day time.Time, hour int, zone *time.Location) time.Time {
	at := time.Date(day.Year(), day.Month(), day.Day(), hour, 0, 0, 0, zone)
	if at.Day() != day.Day() {
		// Some zones skip midnight when their clocks go forward.
		at = at.Add(time.Hour)
	}
	return at.UTC()
}

func (d Dates) describe() (text string) {
	if d.Start != "" {
		text += ", starting " + d.Start
	}
	if d.End != "" {
		text += ", ending " + d.End
	}
	return text
}
