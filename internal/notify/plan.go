package notify

import (
	"cmp"
	"time"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
)

// The outbox has a queue for each channel or person, named by its Slack ID, and these three. They are named for
// their purpose, so that if a setting names a new channel, the waiting messages go there.
const (
	queueApprovals = "approvals"
	queueAudit     = "audit"
	// queueEdits holds all edits. They need no order and Slack limits them tightly, so they must not hold up new messages.
	queueEdits = "edits"
)

// The kinds of message. The values are stored. The files that send further kinds declare them.
const (
	kindAudit = "audit" // an event, in the audit channel

	// These are posted once, and then edited.
	kindCard      = "card"       // the request, in the approval channel
	kindRouteCard = "route-card" // the request, in its department's channel
	kindStatus    = "status"     // the request, for its requester

	// These are replies to those three.
	kindReminder      = "reminder"       // to the card: the request still waits for a decision
	kindAlert         = "alert"          // to the card: something went wrong, and an approver must act
	kindRouteReminder = "route-reminder" // to the route card: the request still waits for a decision
	kindResult        = "result"         // to the status: the outcome

	kindFile = "result-file" // the result of each row, for the requester or the approvers

	// These are direct messages.
	kindDenial  = "result-reason" // the reason for a denial
	kindEnding  = "ending"        // an end date is near, or has come
	kindTrouble = "trouble"       // the approval or the audit channel cannot be used
	kindMissed  = "missed"        // Slack refused another message
)

// outcomeWait is how long an edit or an audit message is held back while iSpring is being called. The outcome
// usually comes sooner, and then one message shows both the start and the outcome.
const outcomeWait = 4 * time.Second

// Slack allows few edits, so the status of a file is updated only after each tenth of its items. That number of
// items is kept within these bounds.
const (
	minProgressStep = 4
	maxProgressStep = 25
)

// requesterQueue is the queue for messages to the requester: the channel that hears of r, or else their direct messages.
func requesterQueue(r *request.Request) string { return cmp.Or(r.NewsChannel(), r.Requester.ID) }

func isForRoute(m store.Message) bool {
	return m.Kind == kindRouteCard || m.Kind == kindRouteReminder || m.Kind == kindRouteThread
}

// isRunning reports whether the bot is carrying r out, so that another event can be expected in a moment.
func isRunning(r *request.Request) bool {
	return r.State == request.Approved || r.State == request.Delayed || r.State == request.Halting
}

// planner collects the messages that one event calls for. Its methods only add to the list; nothing is sent here.
type planner struct {
	request *request.Request
	event   request.Event
	// wait is how long edits and audit messages are held back. See outcomeWait.
	wait     time.Duration
	messages []store.Message
}

// plan lists the messages that an event calls for. r is the request after the change, or nil if the event has none.
//
// Every event goes to the audit channel. A new message notifies people, so they get one only when they must act or
// when there is news of their own request. Anything else is shown by editing a message that they already have.
func plan(r *request.Request, e request.Event) []store.Message {
	p := planner{request: r, event: e}
	if r != nil && isRunning(r) {
		p.wait = outcomeWait
	}
	p.messages = []store.Message{{Queue: queueAudit, Kind: kindAudit, Wait: p.wait}}
	if r != nil {
		p.planRequest()
		p.planForQuestions()
	}
	p.planForLeavers()
	p.planForRestore()
	p.planForAdvanceSummary()
	return p.messages
}

// planRequest plans the messages for an event of a request.
func (p *planner) planRequest() {
	r := p.request
	switch p.event.Type {
	case request.EventRequested:
		p.requested()
	case request.EventRerouted:
		p.card()
		p.edit(kindRouteCard)
	case request.EventApproved:
		p.approved()
	case request.EventApproval, request.EventLapsed, request.EventReplaced, request.EventRetried, request.EventClaimed,
		request.EventStarted, request.EventDelayed, request.EventEndMoved, request.EventEndDropped,
		request.EventEndSuperseded:
		p.edit(kindStatus, kindCard)
	case request.EventPasswordGone:
		p.edit(kindStatus)
	case request.EventReminded:
		p.reminder()
	case request.EventHeld:
		p.edit(kindStatus, kindCard)
		p.send(queueApprovals, kindAlert)
	case request.EventExpired:
		p.result()
	case request.EventDenied:
		p.result()
		if !r.IsPrivate() { // the result of a private request gives the reason itself
			p.send(requesterQueue(r), kindDenial)
		}
	case request.EventDone, request.EventFailed, request.EventPaused, request.EventCancelled, request.EventStopped:
		p.runEnded()
	case request.EventEndWarned:
		p.send(r.Requester.ID, kindEnding)
	case request.EventEndsReached:
		p.edit(kindStatus, kindCard)
		p.send(r.Requester.ID, kindEnding)
	default:
		p.planProgress()
	}
}

// send plans a new message.
func (p *planner) send(queue, kind string) {
	p.messages = append(p.messages, store.Message{Queue: queue, Kind: kind})
}

// edit plans edits of messages that have been posted. An edit of the card brings an edit of the route card with it.
func (p *planner) edit(kinds ...string) {
	for _, kind := range kinds {
		p.messages = append(p.messages, store.Message{Queue: queueEdits, Kind: kind, Wait: p.wait})
		if kind == kindCard && p.request.Route.Channel != "" {
			p.edit(kindRouteCard)
		}
	}
}

// card plans a card for those who decide the request: its route if it has one, and otherwise the approvers.
func (p *planner) card() {
	if p.request.Route.Channel != "" {
		p.send(p.request.Route.Channel, kindRouteCard)
	} else {
		p.send(queueApprovals, kindCard)
	}
}

// requested plans the first messages of a request.
func (p *planner) requested() {
	r := p.request
	if r.ApprovedInAdvance() {
		p.requestedInAdvance()
		return
	}
	// A deactivation at an end date has nothing to decide. It gets a card only with an alert.
	if r.Source != request.FromEndDate {
		p.card()
	}
	p.send(requesterQueue(r), kindStatus)
	p.receipt()
}

// reminder plans a reminder for those whose turn it is.
func (p *planner) reminder() {
	r := p.request
	if r.AwaitsAnswer() {
		p.send(r.Requester.ID, kindAnswerReminder)
		return
	}
	p.send(queueApprovals, kindReminder)
	if r.Route.Channel != "" {
		p.send(r.Route.Channel, kindRouteReminder)
	}
}

// approved plans the messages for a request that has got all the approvals that it needs.
func (p *planner) approved() {
	r := p.request
	if r.Needed == 0 || r.ApprovedInAdvance() {
		// It was approved as it was made. Its first messages have yet to be posted, and will show that.
		return
	}
	if r.State == request.Scheduled {
		p.result()
		return
	}
	if r.SeveralRows() {
		// A file takes a while, so people are shown at once that it has started.
		p.wait = 0
	}
	p.edit(kindStatus, kindCard)
}

// result plans edits of the status and the card. It also notifies the requester, unless they caused the event
// themselves or the request is still stopping and so has no result yet.
func (p *planner) result() {
	p.edit(kindStatus, kindCard)
	if p.event.By.ID != p.request.Requester.ID && p.request.State != request.Stopping {
		p.send(requesterQueue(p.request), kindResult)
	}
}

// runEnded plans the messages for a request on which the bot has stopped working, for good or until a later date.
func (p *planner) runEnded() {
	r, eventType := p.request, p.event.Type
	p.result()
	if p.needsResultFile() {
		p.send(r.Requester.ID, kindFile)
		p.send(queueApprovals, kindFile)
	}
	pausedWithFailures := eventType == request.EventPaused && r.Retriable()
	// Nobody can use an account that iSpring has left inactive until an approver sees to it.
	leftInactive := eventType == request.EventDone && r.Tally.Inactive > 0
	if eventType == request.EventFailed || pausedWithFailures || leftInactive {
		p.send(queueApprovals, kindAlert)
	}
}

// needsResultFile reports whether a run that has ended calls for a file with the result of each row.
func (p *planner) needsResultFile() bool {
	r := p.request
	if !r.SeveralRows() || r.State == request.Stopping {
		return false
	}
	if r.Source == request.FromEndDate && p.event.Type == request.EventDone {
		// Deactivations at an end date are reported only if something goes wrong.
		return false
	}
	neverStarted := r.Tally.Waiting + r.Tally.CalledOff
	return neverStarted < r.Tally.Total()
}

// planProgress updates the status of a file after every few items that finish. It ignores any other event.
func (p *planner) planProgress() {
	r, item := p.request, p.event.Item
	if item == nil || item.Status == request.Waiting || item.Status == request.Checking {
		return
	}
	step := min(max(r.Tally.Total()/10, minProgressStep), maxProgressStep)
	if r.SeveralRows() && r.Tally.Finished()%step == 0 {
		p.edit(kindStatus)
	}
}

// isStillTrue reports whether r is still in the state that an event of type t reported. If it is not, the event's
// message is dropped, because a later event has queued one that is correct.
func isStillTrue(r *request.Request, t request.EventType) bool {
	switch t {
	case request.EventReminded:
		return r.State == request.Pending
	case request.EventApproved, request.EventPaused:
		return r.State == request.Scheduled
	case request.EventHeld:
		return r.State == request.Held
	case request.EventFailed:
		return r.State.NeedsApprover()
	case request.EventEndFailed:
		return r.Retriable()
	}
	return true
}
