package request

import "time"

// lastZone is the time zone in which each day ends last.
var lastZone = time.FixedZone("UTC-12", -12*60*60)

// IsOverEverywhere reports whether a day, written yyyy-mm-dd, is over in every time zone. Until then, whether a Last
// day has passed depends on where the leaver is.
func IsOverEverywhere(day string, now time.Time) bool {
	return day < now.In(lastZone).Format(time.DateOnly)
}

// EndLastDayIn makes a deactivation's Last day end at midnight in a time zone. If that midnight has passed, the item
// loses its Last day, and so deactivates the account on approval. It fails for a day that it cannot accept otherwise.
func (it *Item) EndLastDayIn(zone *time.Location, now time.Time) Problems {
	if it.Dates.End < now.In(zone).Format(time.DateOnly) {
		it.Dates = Dates{}
		it.ReplacesEndDates = false
		return nil
	}
	dates, problems := NewDates("", it.Dates.End, zone, now)
	it.Dates = dates
	return problems
}

// EndNewDateIn makes the end date that a change gives end at midnight in a time zone. If that midnight has passed,
// the date stays as it is, since a change deactivates nobody on approval.
func (it *Item) EndNewDateIn(zone *time.Location, now time.Time) {
	if !it.ReplacesEndDates {
		return
	}
	dates, problems := NewDates(it.Dates.Start, it.Dates.End, zone, now)
	if len(problems) == 0 {
		it.Dates = dates
	}
}
