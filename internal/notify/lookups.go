package notify

import (
	"context"
	"fmt"
	"time"

	"github.com/registrar/registrar/internal/plural"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
)

// A look-up that finds no account is usually a slip of the keyboard. Each is an audit event, but the audit channel gets
// only one line an hour that counts them.

// LookUpsTimer is the name of the Timers job that runs Sender.SumUpFailedLookUps.
const LookUpsTimer = "failed_look_ups"

const (
	failedLookUpsKey   = "audit/failed_look_ups"
	failedLookUpsEvery = time.Hour
	// maxPeopleNamed keeps the line short enough for the audit channel.
	maxPeopleNamed = 10
)

// failedLookUps counts those that no line has yet summed up.
type failedLookUps struct {
	Count int `json:"count"`
	// ByPerson is in the order in which each first looked.
	ByPerson []lookUpsOf `json:"by_person"`
}

type lookUpsOf struct {
	Person request.Person `json:"person"`
	Count  int            `json:"count"`
}

func (f *failedLookUps) add(by request.Person) {
	f.Count++
	for i := range f.ByPerson {
		if f.ByPerson[i].Person.ID == by.ID {
			f.ByPerson[i].Count++
			return
		}
	}
	if len(f.ByPerson) < maxPeopleNamed {
		f.ByPerson = append(f.ByPerson, lookUpsOf{Person: by, Count: 1})
	}
}

func (f *failedLookUps) describe() string {
	var parts []string
	others := f.Count
	for _, of := range f.ByPerson {
		parts = append(parts, fmt.Sprintf("%d by %s", of.Count, of.Person.Name))
		others -= of.Count
	}
	if others > 0 {
		parts = append(parts, fmt.Sprintf("%d by others", others))
	}
	return plural.Of(f.Count, "look-up") + " found no account: " + request.JoinWithAnd(parts)
}

// countFailedLookUp adds e to the next line. The first of them starts the hour.
func countFailedLookUp(tx *store.Tx, e request.Event) error {
	pending, err := store.ValueOrZero[failedLookUps](tx.Context(), tx.Reader, failedLookUpsKey)
	if err != nil {
		return err
	}
	if pending.Count == 0 {
		if err := tx.SetTimer(LookUpsTimer, e.At.Add(failedLookUpsEvery)); err != nil {
			return err
		}
	}
	pending.add(e.By)
	return tx.SetValue(failedLookUpsKey, pending, time.Time{})
}

// SumUpFailedLookUps records the event that counts the last hour's failed look-ups, if there were any.
func (s *Sender) SumUpFailedLookUps(ctx context.Context) error {
	return s.Store.Update(ctx, func(tx *store.Tx) error {
		pending, err := store.ValueOrZero[failedLookUps](ctx, tx.Reader, failedLookUpsKey)
		if err != nil {
			return err
		}
		if err := tx.SetTimer(LookUpsTimer, time.Time{}); err != nil {
			return err
		}
		if pending.Count == 0 {
			return nil
		}
		if err := tx.SetValue(failedLookUpsKey, failedLookUps{}, time.Time{}); err != nil {
			return err
		}
		summary := request.Event{Type: request.EventFailedLookUps, At: s.Now(), Outcome: pending.describe()}
		return s.announcer().Announce(tx, nil, summary)
	})
}
