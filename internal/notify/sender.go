package notify

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/bot"
	"github.com/registrar/registrar/internal/audit"
	"github.com/registrar/registrar/internal/paging"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/review"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/modals"
)

const (
	// jobLength is how long one job goes on sending before it frees its worker for another queue.
	jobLength = 2 * time.Second
	// recordTime limits the write that follows a call to Slack.
	recordTime = 10 * time.Second
)

// Sender delivers the outbox to Slack. The store runs Deliver as a job for each queue that has messages, and
// Watch runs beside those jobs to find channels that cannot be used.
//
// A message leaves the outbox only after Slack has accepted it, so a crash can repeat a message but never lose one.
// failure.go decides what happens to a message that Slack does not accept.
type Sender struct {
	Store *store.Store
	Slack *bot.Client
	// ApprovalChannel and AuditChannel are channel IDs; Approvers are user and user-group IDs.
	ApprovalChannel, AuditChannel string
	Approvers                     []string
	// SelfApproval is the policy's setting. Without it, a route's members do not count as approvers of their own requests.
	SelfApproval bool
	// SignInURL is where people sign in to iSpring, if that is known.
	SignInURL string
	// Seats, if set, gives the use of iSpring's seats, so that a card can warn that its request needs more than are free.
	Seats func() request.Seats
	// Restore loads what the card about a restore shows. It is workflow.Workflow's RestoreDetail.
	Restore func(ctx context.Context, requests, accounts paging.Page) (request.RestoreDetail, error)
	// Review supplies what the messages about the access review show.
	Review *review.Review
	Now    func() time.Time
	Log    *slog.Logger
}

// Deliver is the job for one queue of the outbox. It sends the messages that are due, oldest first. It returns when
// none is left, when jobLength has passed, or when a failure calls for a pause before the next try.
func (s *Sender) Deliver(ctx context.Context, queue string, _ <-chan struct{}) (pause time.Duration, err error) {
	start := time.Now()
	for time.Since(start) < jobLength {
		next, err := s.Store.NextMessage(ctx, queue, s.Now())
		if errors.Is(err, store.ErrNotFound) {
			return 0, nil
		}
		if err != nil {
			return 0, err
		}
		pause, err := s.deliver(ctx, next)
		if err != nil || pause != 0 {
			return pause, err
		}
	}
	return 0, nil
}

// deliver sends next, and removes it from the outbox together with any other messages that the same call to Slack covered.
func (s *Sender) deliver(ctx context.Context, next store.Message) (pause time.Duration, err error) {
	covered, err := s.sentTogetherWith(ctx, next)
	if err != nil || len(covered) == 0 {
		return 0, err
	}
	if next.Queue == queueAudit {
		next = covered[0]
		covered, err = s.sendAudit(ctx, covered)
	} else {
		err = s.send(ctx, next)
	}
	if err != nil {
		return s.handleFailure(ctx, next, covered, err)
	}
	return 0, s.record(ctx, func(tx *store.Tx) error {
		if s.channelOf(next.Queue) != "" {
			if err := s.clearTrouble(ctx, tx, next.Queue); err != nil {
				return err
			}
		}
		return tx.Delivered(next.Queue, covered)
	})
}

// sentTogetherWith lists the queued messages that one call to Slack may cover, when next is the one that is due.
func (s *Sender) sentTogetherWith(ctx context.Context, next store.Message) ([]store.Message, error) {
	switch next.Queue {
	case queueEdits:
		// The request is loaded after this list is made, so one edit shows every change that the list stands for.
		return s.Store.Repeats(ctx, next)
	case queueAudit:
		// Events must appear in order, so those that are not yet due go out with the one that is.
		return s.Store.Outbox(ctx, queueAudit, maxAuditEvents)
	}
	return []store.Message{next}, nil
}

func (s *Sender) announcer() Announcer { return Announcer{Log: s.Log} }

// record stores the result of a call to Slack. It goes ahead even if the job is being cancelled, because a message
// that was sent but not recorded would be sent again.
func (s *Sender) record(ctx context.Context, change func(*store.Tx) error) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), recordTime)
	defer cancel()
	return s.Store.Update(ctx, change)
}

// message is a message from the outbox together with the request that it is about, as loaded just before sending.
type message struct {
	queued store.Message
	request.Detail
	// cause is the type of the event that the message was queued for.
	cause request.EventType
}

// errUnknownKind is the failure of a message whose kind this version does not know.
var errUnknownKind = errors.New("it needs a newer version of Registrar")

// send builds a queued message from the stored state and sends it. It sends nothing if the message is out of date.
func (s *Sender) send(ctx context.Context, queued store.Message) error {
	event, err := s.Store.Event(ctx, queued.Event)
	if err != nil {
		return err
	}
	switch {
	case queued.Kind == kindTrouble:
		_, err := s.post(ctx, queued.Queue, modals.Text("⚠️ Registrar needs you: "+event.Outcome))
		return err
	case isAboutLeaver(queued):
		return s.sendAboutLeaver(ctx, queued, &event)
	case queued.Kind == kindRestoreCard, queued.Kind == kindRestoreReminder:
		return s.sendAboutRestore(ctx, queued.Kind)
	case queued.Kind == kindAdvanceSummary:
		return s.sendAdvanceSummary(ctx)
	case isAboutReview(queued):
		return s.sendAboutReview(ctx, queued, &event)
	}
	return s.sendAboutRequest(ctx, queued, &event)
}

// sendAboutRequest is send for the kinds of message that show a request.
func (s *Sender) sendAboutRequest(ctx context.Context, queued store.Message, event *audit.Event) error {
	detail, err := s.detail(ctx, queued.Request)
	if err != nil {
		return err
	}
	m := message{queued: queued, Detail: detail, cause: request.EventType(event.Type)}
	if queued.Queue == queueApprovals {
		if err := s.checkChannel(ctx, s.ApprovalChannel, recently); err != nil {
			return err
		}
	}

	if queued.Queue == queueEdits {
		if err := s.editCopies(ctx, m); err != nil {
			return err
		}
	}

	// These kinds show the request as it is now, so they are never out of date.
	switch {
	case isForRoute(queued):
		return s.sendToRoute(ctx, m)
	case queued.Queue == queueEdits:
		return s.sendEdit(ctx, m)
	case queued.Kind == kindCard:
		_, err := s.showCard(ctx, m)
		return err
	case queued.Kind == kindStatus:
		return s.showStatus(ctx, m)
	case queued.Kind == kindLateStatus:
		return s.sendLateStatus(ctx, m)
	case queued.Kind == kindThread:
		return s.sendThread(ctx, m)
	case queued.Kind == kindQuestions:
		return s.sendQuestions(ctx, m)
	}

	// The other kinds report one event, which may have been overtaken since.
	if !isStillTrue(m.Request, m.cause) {
		return nil
	}
	switch queued.Kind {
	case kindReminder:
		return s.replyToCard(ctx, m, modals.Reminder)
	case kindAnswerReminder:
		return s.sendAnswerReminder(ctx, m)
	case kindReceipt:
		s.sendReceipt(ctx, m)
		return nil
	case kindAlert:
		return s.replyToCard(ctx, m, modals.Alert)
	case kindResult:
		return s.sendResult(ctx, m)
	case kindDenial:
		return s.sendDenial(ctx, m)
	case kindEnding:
		return s.sendEnding(ctx, m)
	case kindFile:
		return s.sendFile(ctx, m)
	case kindMissed:
		text := fmt.Sprintf("⚠️ There is news of request #%d on Registrar's Home tab. Slack would not take %s", m.Number, event.Outcome)
		_, err := s.post(ctx, queued.Queue, modals.Text(text))
		return err
	}
	return errUnknownKind
}

// detail loads a request with everything that its messages show.
func (s *Sender) detail(ctx context.Context, id string) (request.Detail, error) {
	r, err := s.Store.Request(ctx, id)
	if err != nil {
		return request.Detail{}, err
	}
	d, err := s.Store.Detail(ctx, r)
	if s.Seats != nil {
		d.Seats = s.Seats()
	}
	NameHolders(ctx, s.Slack, d)
	return d, err
}

// NameHolders asks Slack for the names of the account holders that a card about leavers mentions, and writes them
// into d. If Slack does not give a name, the card only mentions the member.
func NameHolders(ctx context.Context, slack *bot.Client, d request.Detail) {
	const maxAge = time.Hour
	holders := d.Holders.StillHere
	shown := holders[:min(len(holders), request.Highlights)]
	for i := range shown {
		member, err := slack.Member(ctx, shown[i].ID, maxAge)
		if err == nil {
			shown[i].Name = request.Clean(member.Name)
		}
	}
}

// post sends a new message to a channel or a person, and returns where it was posted. It has two fallbacks: if the
// thread cannot be replied to, it posts outside the thread, and if Slack rejects the blocks, it posts the plain text alone.
func (s *Sender) post(ctx context.Context, to string, m slack.Msg) (store.Place, error) {
	channel, ts, err := s.Slack.Post(ctx, to, m)
	if errors.Is(err, bot.ErrGone) && m.ThreadTimestamp != "" {
		m.ThreadTimestamp = ""
		channel, ts, err = s.Slack.Post(ctx, to, m)
	}
	if errors.Is(err, bot.ErrRejected) {
		s.Log.Error("Slack refused a message's blocks; sending its text alone", "error", err)
		m.Blocks = slack.Blocks{}
		channel, ts, err = s.Slack.Post(ctx, to, m)
	}
	return store.Place{Channel: channel, TS: ts}, err
}

// tellApprovers posts a message other than a card in the approval channel. It fails if that channel cannot be used.
func (s *Sender) tellApprovers(ctx context.Context, m slack.Msg) error {
	if err := s.checkChannel(ctx, s.ApprovalChannel, recently); err != nil {
		return err
	}
	_, err := s.post(ctx, s.ApprovalChannel, m)
	return err
}
