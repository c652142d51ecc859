package review

import (
	"context"
	"time"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/review/findings"
)

// months is how many calendar months, this one included, the figures of requests and seats go back.
const months = 12

// requests counts the last months' requests by outcome and by month, with the seats in use and the time to a decision.
func (s *survey) requests(ctx context.Context) (findings.Requests, error) {
	year, month, _ := s.now.UTC().Date()
	firstMonth := time.Date(year, month-months+1, 1, 0, 0, 0, 0, time.UTC)
	r := findings.Requests{Since: firstMonth, Months: make([]findings.Month, months)}
	states := []request.State{request.Done, request.Denied, request.Cancelled, request.Expired, request.Failed, request.Approved, request.Pending}
	for _, state := range states {
		total := 0
		for i := range r.Months {
			n, err := s.db.CountRequests(ctx, state, r.Since.AddDate(0, i, 0), r.Since.AddDate(0, i+1, 0))
			if err != nil {
				return r, err
			}
			r.Months[i].Requests += n
			total += n
		}
		if total > 0 {
			r.Outcomes = append(r.Outcomes, request.Count{Name: string(state), N: total})
		}
	}
	for i := range r.Months {
		m := &r.Months[i]
		m.Month = r.Since.AddDate(0, i, 0).Format(findings.MonthLayout)
		if seats, counted := s.comparisons.Seats[m.Month]; counted {
			m.Seats = &seats
		}
	}
	if s.current {
		r.Months[months-1].Seats = new(s.active)
	}
	decided, percentiles, err := s.db.DecisionTimes(ctx, r.Since, 50, 90)
	if err != nil {
		return r, err
	}
	r.Decided = decided
	r.Median = percentiles[0]
	r.P90 = percentiles[1]
	return r, nil
}
