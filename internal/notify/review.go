package notify

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/registrar/registrar/bot"
	"github.com/registrar/registrar/internal/audit"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/review"
	"github.com/registrar/registrar/internal/route"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/modals"
)

// The kinds of message about the access review. The values are stored.
const (
	// These go to the approval channel.
	kindReview      = "review"              // a review is due, or an outside change needs a look
	kindFirstCounts = "review-first-counts" // what the first reading of iSpring has found

	// These go to a route's channel.
	kindDepartmentReview   = "review-department"          // its learners, to vouch for
	kindDepartmentReminder = "review-department-reminder" // it has yet to sign off
)

// CallApprovers announces an event of the access review, and queues a message about it that mentions the approvers.
func (a Announcer) CallApprovers(tx *store.Tx, e request.Event) error {
	number, err := a.announce(tx, nil, e)
	if err != nil {
		return err
	}
	return tx.Post(store.Message{Queue: queueApprovals, Event: number, Kind: kindReview})
}

// SendFirstCounts queues the message that gives the approvers the review's counts after the first reading.
func (Announcer) SendFirstCounts(tx *store.Tx, event int64) error {
	return tx.Post(store.Message{Queue: queueApprovals, Event: event, Kind: kindFirstCounts})
}

// AskDepartment queues the message that asks a route's channel to vouch for its learners.
func (Announcer) AskDepartment(tx *store.Tx, event int64, channel string) error {
	return tx.Post(store.Message{Queue: channel, Event: event, Kind: kindDepartmentReview})
}

// RemindDepartment queues a reminder of that.
func (Announcer) RemindDepartment(tx *store.Tx, event int64, channel string) error {
	return tx.Post(store.Message{Queue: channel, Event: event, Kind: kindDepartmentReminder})
}

func isAboutReview(m store.Message) bool {
	return slices.Contains([]string{kindReview, kindFirstCounts, kindDepartmentReview, kindDepartmentReminder}, m.Kind)
}

// errNoReading puts off a message that is drawn from iSpring's accounts while the directory has none, as after a restart.
var errNoReading = errors.New("iSpring has not listed its accounts")

// sendAboutReview sends a message for which isAboutReview is true.
func (s *Sender) sendAboutReview(ctx context.Context, m store.Message, e *audit.Event) error {
	switch m.Kind {
	case kindReview:
		return s.sendReviewCall(ctx, e)
	case kindFirstCounts:
		return s.sendFirstCounts(ctx)
	}
	return s.sendToDepartment(ctx, m)
}

func (s *Sender) sendFirstCounts(ctx context.Context) error {
	approvers := request.Actor{Member: true, MayApprove: true}
	counts, err := s.Review.Counts(ctx, approvers)
	if err != nil {
		return err
	}
	if counts.SeatsUnknown {
		return errNoReading
	}
	return s.tellApprovers(ctx, modals.FirstCounts(counts, s.Approvers))
}

// sendToDepartment asks or reminds a route's channel. It sends nothing if the department or IT has signed off since
// the message was queued.
func (s *Sender) sendToDepartment(ctx context.Context, m store.Message) error {
	channel := m.Queue
	department, err := s.Review.ForChannel(ctx, channel)
	if errors.Is(err, review.ErrNotAsked) {
		return nil
	}
	if err != nil || department.SignOff != nil {
		return err
	}
	if m.Kind == kindDepartmentReview && department.Learners.Unknown {
		return errNoReading
	}
	_, err = route.Check(ctx, s.Slack, channel, justNow)
	if isUnusableRoute(err) {
		// As a refusal, this is recorded and holds up no other message. The review shows that nobody has signed.
		return fmt.Errorf("%w: for the route %s, %w", bot.ErrNoAccess, channel, err)
	}
	if err != nil {
		return err
	}
	isFull := func(member bot.Member) bool { return member.Full }
	members, err := route.Members(ctx, s.Slack, channel, recently, maxMentions+1, isFull)
	if err != nil {
		return err
	}
	if len(members) > maxMentions {
		members = nil
	}
	draw := modals.DepartmentCall
	if m.Kind == kindDepartmentReminder {
		draw = modals.DepartmentReminder
	}
	_, err = s.post(ctx, channel, draw(department, members))
	return err
}

// sendReviewCall tells the approvers about the access review. It sends nothing if the message asks for a review
// that has been signed off since it was queued.
func (s *Sender) sendReviewCall(ctx context.Context, e *audit.Event) error {
	eventType := request.EventType(e.Type)
	if eventType == request.EventReviewAsked || eventType == request.EventReviewReminded {
		awaited, err := review.Awaited(ctx, s.Store.Reader)
		if err != nil || !awaited {
			return err
		}
	}
	return s.tellApprovers(ctx, modals.ReviewCall(e, s.Approvers))
}
