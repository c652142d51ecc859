package review

import (
	"context"
	"fmt"
	"time"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/review/findings"
	"github.com/registrar/registrar/internal/store"
)

const (
	scheduleKey = "review/schedule"
	timerName   = "review"
)

// schedule is the stored state of the periodic review. The bot asks the approvers for a review every Policy.Every,
// and reminds them until one of them signs it off.
type schedule struct {
	// From is when the present period began: at the bot's first start, when it last asked, or at the last sign-off.
	From time.Time `json:"from"`
	// Asked is set from when the bot asks for a review until someone signs it off.
	Asked bool `json:"asked,omitempty"`
	// NotifiedAt is when the approvers were last asked or reminded.
	NotifiedAt time.Time `json:"nudged_at,omitzero"`
	Reminders  int       `json:"reminders,omitempty"`
	// Last is the last sign-off, or nil if there has been none.
	Last *findings.SignOff `json:"last,omitempty"`
	// Departments are the routes that have been asked since the bot last asked the approvers.
	Departments []findings.Department `json:"departments,omitempty"`
	// SignOffs are those whose keeps have yet to lapse, the oldest first. Each sign-off puts the next review off, so
	// without this the keeps of someone who always signs early would never lapse.
	SignOffs []signOffMark `json:"sign_offs,omitempty"`
}

// signOffMark is the number and the time of a sign-off's event.
type signOffMark struct {
	Event int64     `json:"event"`
	At    time.Time `json:"at"`
}

// keepsLapseAt is when the keeps from before the oldest of s.SignOffs lapse, or zero for never.
func (s schedule) keepsLapseAt(p Policy) time.Time {
	if len(s.SignOffs) == 0 || p.Every == 0 {
		return time.Time{}
	}
	return s.SignOffs[0].At.Add(p.Every)
}

// isOpen reports whether a periodic review has been asked for, and is waiting to be signed off.
func (s schedule) isOpen(p Policy) bool { return s.Asked && p.Every > 0 }

// department points to the one of s.Departments that has this channel, or is nil.
func (s schedule) department(channel string) *findings.Department {
	for i := range s.Departments {
		if s.Departments[i].Channel == channel {
			return &s.Departments[i]
		}
	}
	return nil
}

// alreadyHas reports whether a sign-off only repeats the last one: the same person has signed off the same lists on
// the same day, and no review has been asked for since.
func (s schedule) alreadyHas(decision request.Decision, digest string) bool {
	if s.Last == nil || s.Asked {
		return false
	}
	sameDay := findings.Day(s.Last.At) == findings.Day(decision.At)
	return sameDay && s.Last.By.ID == decision.By.ID && s.Last.Digest == digest
}

// due is when the approvers are next asked or reminded, or zero for never. Each wait for a reminder is twice the last.
func (s schedule) due(p Policy) time.Time {
	if p.Every == 0 {
		return time.Time{}
	}
	ask := s.From.Add(p.Every)
	if !s.Asked {
		return ask
	}
	wait := p.RemindAfter << min(s.Reminders, 24) // may overflow, and is then not positive
	remind := s.NotifiedAt.Add(wait)
	if wait > 0 && remind.Before(ask) {
		return remind
	}
	return ask
}

func (r *Review) saveSchedule(tx *store.Tx, s schedule) error {
	if err := tx.SetValue(scheduleKey, s, time.Time{}); err != nil {
		return err
	}
	next := s.due(r.Policy)
	if lapse := s.keepsLapseAt(r.Policy); !lapse.IsZero() && lapse.Before(next) {
		next = lapse
	}
	return tx.SetTimer(timerName, next)
}

// dropLapsedKeeps drops the keeps that were signed off a whole period ago.
func (r *Review) dropLapsedKeeps(tx *store.Tx, s *schedule, now time.Time) error {
	for {
		lapse := s.keepsLapseAt(r.Policy)
		if lapse.IsZero() || lapse.After(now) {
			return nil
		}
		if err := tx.DropKeepsBefore(s.SignOffs[0].Event); err != nil {
			return err
		}
		s.SignOffs = s.SignOffs[1:]
	}
}

// Tick asks for a review, or reminds of one, if that is due, and sets the timer by the present settings.
// It is the timer's job, and is called once at the start. After a long stop it acts once.
func (r *Review) Tick(ctx context.Context) error {
	if err := r.advanceSchedule(ctx); err != nil {
		return err
	}
	return r.askDepartments(ctx)
}

func (r *Review) advanceSchedule(ctx context.Context) error {
	return r.Store.Update(ctx, func(tx *store.Tx) error {
		s, err := store.ValueOrZero[schedule](ctx, tx.Reader, scheduleKey)
		if err != nil {
			return err
		}
		now := r.Now()
		// A time ahead means that the clock has been set back.
		if s.From.IsZero() || s.From.After(now) {
			s.From = now
		}
		if s.NotifiedAt.After(now) {
			s.NotifiedAt = now
		}
		if err := r.dropLapsedKeeps(tx, &s, now); err != nil {
			return err
		}
		if due := s.due(r.Policy); !due.IsZero() && !due.After(now) {
			if err := r.askOrRemind(ctx, tx, &s, now); err != nil {
				return err
			}
		}
		return r.saveSchedule(tx, s)
	})
}

// askOrRemind reminds the approvers while the present period lasts. Once it is over, it asks for a new review.
func (r *Review) askOrRemind(ctx context.Context, tx *store.Tx, s *schedule, now time.Time) error {
	s.NotifiedAt = now
	if now.Before(s.From.Add(r.Policy.Every)) {
		s.Reminders++
		e := request.Event{Type: request.EventReviewReminded, At: now, Outcome: fmt.Sprintf("reminder %d to the approvers", s.Reminders)}
		if err := r.Announcer.CallApprovers(tx, e); err != nil {
			return err
		}
		return r.remindDepartments(ctx, tx, s)
	}
	s.From = now
	s.Asked = true
	s.Reminders = 0
	s.Departments = nil
	// Whatever was kept has to be looked at again.
	if err := tx.DropKeeps(); err != nil {
		return err
	}
	outcome := "none has been signed off yet"
	if s.Last != nil {
		outcome = "the last was signed off on " + findings.Day(s.Last.At)
	}
	return r.Announcer.CallApprovers(tx, request.Event{Type: request.EventReviewAsked, At: now, Outcome: outcome})
}

// Awaited reports whether a review has been asked for and not signed off.
func Awaited(ctx context.Context, db store.Reader) (bool, error) {
	s, err := store.ValueOrZero[schedule](ctx, db, scheduleKey)
	return s.Asked, err
}
