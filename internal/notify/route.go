package notify

import (
	"context"
	"errors"
	"time"

	"github.com/registrar/registrar/bot"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/route"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/modals"
)

// A route is a department's own channel, whose members decide that department's requests. A request with a route
// gets its card there. It gets a second card in the approval channel only when the approvers are needed, and both
// cards are then kept up to date.

const (
	// maxMentions is the most members that a route card mentions. In a larger channel it mentions nobody.
	maxMentions = 15
	// routeAge is how old Slack's cached answers may be when Watch checks a route. It is thus about how long a route can
	// be unusable before its pending requests go to the approvers.
	routeAge = 3 * time.Minute
)

// checkRoute fails with *route.Unusable if r cannot be decided in its route. For a pending request it returns the
// members to mention there, or nobody if there are more than maxMentions.
//
// channelAge and membersAge limit how old Slack's cached answers may be. They are separate because Slack allows few
// look-ups of members.
func (s *Sender) checkRoute(ctx context.Context, r *request.Request, channelAge, membersAge time.Duration) (mention []string, err error) {
	if _, err := route.Check(ctx, s.Slack, r.Route.Channel, channelAge); err != nil {
		return nil, err
	}
	if r.State != request.Pending {
		return nil, nil
	}
	holders, err := s.Store.Holders(ctx, r)
	if err != nil {
		return nil, err
	}
	if err := s.checkNoHolderReads(ctx, r, membersAge); err != nil {
		return nil, err
	}
	needed := r.Needed
	advance, hasAdvance := r.AdvanceApproval()
	if hasAdvance {
		needed--
	}
	couldApprove := func(member bot.Member) bool {
		if !member.Full || member.ID == advance.By.ID {
			return false
		}
		return s.SelfApproval || !r.IsOwn(member.ID, request.CleanEmail(member.Email), holders)
	}
	mention, err = route.Members(ctx, s.Slack, r.Route.Channel, membersAge, maxMentions+1, couldApprove)
	if err == nil && len(mention) < needed {
		// Too few members would take the request out of the route for good, so ask Slack again instead of trusting the cache.
		mention, err = route.Members(ctx, s.Slack, r.Route.Channel, justNow, maxMentions+1, couldApprove)
	}
	switch {
	case err != nil:
		return nil, err
	case len(mention) < needed:
		return nil, &route.Unusable{Why: "has too few full members who could approve this request"}
	case len(mention) > maxMentions:
		return nil, nil
	}
	return mention, nil
}

func isUnusableRoute(err error) bool {
	return errors.As(err, new(*route.Unusable))
}

// checkNoHolderReads fails with *route.Unusable if r would deactivate the account of someone in its route's channel,
// who would then read of it, and of the reason. The requester does not count, since they know already.
func (s *Sender) checkNoHolderReads(ctx context.Context, r *request.Request, maxAge time.Duration) error {
	items, err := s.Store.Items(ctx, r, 0, 1)
	if err != nil {
		return err
	}
	if len(items) == 0 || !r.EndsAccess(&items[0]) {
		return nil
	}
	holders, err := s.Store.Holders(ctx, r)
	if err != nil {
		return err
	}
	isHolder := func(member bot.Member) bool {
		if member.Deactivated || member.ID == r.Requester.ID {
			return false
		}
		return r.IsOwn(member.ID, request.CleanEmail(member.Email), holders)
	}
	readers, err := route.Members(ctx, s.Slack, r.Route.Channel, maxAge, 1, isHolder)
	if len(readers) > 0 {
		return &route.Unusable{Why: "includes someone whose account this would deactivate"}
	}
	return err
}

// sendToRoute posts or edits a route card, or posts a reply under it. If the route cannot be used, it gives the
// request to the approvers instead.
func (s *Sender) sendToRoute(ctx context.Context, m message) error {
	at, err := s.place(ctx, m.ID, kindRouteCard)
	if err != nil {
		return err
	}
	if at.TS != "" && at.Channel != m.Route.Channel {
		if err := s.retireRouteCard(ctx, m, at); err != nil {
			return err
		}
		at = store.Place{}
	}
	posted := at.TS != ""
	if !appliesToPresentRoute(m, posted) {
		return nil
	}

	mention, err := s.checkRouteBeforeSending(ctx, m.Request, posted)
	if isUnusableRoute(err) {
		return s.record(ctx, func(tx *store.Tx) error {
			return s.leaveRoute(ctx, tx, m.ID, m.Route.Channel, err)
		})
	}
	if err != nil {
		return err
	}
	if m.queued.Queue == queueEdits {
		return s.Slack.Update(ctx, at.Channel, at.TS, modals.RouteCard(m.Detail))
	}
	return s.showRouteCard(ctx, m, at, mention)
}

// appliesToPresentRoute reports whether m is still worth sending, given whether the request's present route has a card.
// One that is not can be dropped: the event that changed the route queued the card that the request needs now.
func appliesToPresentRoute(m message, posted bool) bool {
	if m.Route.Channel == "" {
		return false
	}
	if m.queued.Queue == queueEdits {
		return posted
	}
	return m.queued.Queue == m.Route.Channel
}

// checkRouteBeforeSending is checkRoute, made stricter if the card has yet to be posted, since that is what shows the
// request to the channel.
func (s *Sender) checkRouteBeforeSending(ctx context.Context, r *request.Request, posted bool) (mention []string, err error) {
	if posted {
		return s.checkRoute(ctx, r, recently, recently)
	}
	mention, err = s.checkRoute(ctx, r, justNow, recently)
	if err != nil || r.State == request.Pending {
		return mention, err
	}
	// checkRoute looks for holders only while a request is pending, but this one was decided before its card was posted.
	return mention, s.checkNoHolderReads(ctx, r, recently)
}

// showRouteCard makes sure that the route has a current card. If m is a reply, it then posts that in the card's thread.
func (s *Sender) showRouteCard(ctx context.Context, m message, at store.Place, mention []string) error {
	card := modals.RouteCard(m.Detail)
	postCard := func() (store.Place, error) {
		if m.queued.Kind == kindRouteCard {
			return s.post(ctx, m.Route.Channel, modals.Mentioning(mention, card))
		}
		return s.post(ctx, m.Route.Channel, card) // the reply below mentions whom it concerns
	}
	at, err := s.editOrPost(ctx, m, kindRouteCard, at, card, postCard)
	if err != nil {
		return err
	}
	if m.queued.Kind == kindRouteThread {
		return s.fillThread(ctx, m, at)
	}
	if m.queued.Kind != kindRouteReminder || m.State != request.Pending {
		return nil
	}
	reminder := modals.Reminder(m.Detail, mention)
	reminder.ThreadTimestamp = at.TS
	_, err = s.post(ctx, at.Channel, reminder)
	return err
}

// retireRouteCard replaces the card in a request's former route with a line that says it has moved, and forgets that card.
func (s *Sender) retireRouteCard(ctx context.Context, m message, at store.Place) error {
	err := s.Slack.Update(ctx, at.Channel, at.TS, movedNotice(m.Number))
	if isOutage(err) {
		return err
	}
	// Any other error is ignored, since the bot may no longer be in that channel. The buttons left there do no harm:
	// each click is authorised when it is made.
	return s.record(ctx, func(tx *store.Tx) error {
		present, err := tx.Place(ctx, m.ID, kindRouteCard)
		if err != nil {
			return err
		}
		if present != at {
			return nil // another queue has posted the new card meanwhile
		}
		return tx.SetPlace(m.ID, kindRouteCard, store.Place{})
	})
}

// leaveRoute takes a request out of the route in channel, which failed with cause, and gives it to the approvers.
// It does nothing if the request has left that route already, or if it has a card there and is no longer pending.
func (s *Sender) leaveRoute(ctx context.Context, tx *store.Tx, id, channel string, cause error) error {
	r, err := tx.Request(ctx, id)
	if err != nil {
		return err
	}
	if r.Route.Channel != channel {
		return nil
	}
	card, err := tx.Place(ctx, id, kindRouteCard)
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return err
	}
	if card.TS != "" && r.State != request.Pending {
		return nil
	}

	why := "would not take its card (" + cause.Error() + ")"
	if unusable, ok := errors.AsType[*route.Unusable](cause); ok {
		why = unusable.Why
	}
	now := s.Now()
	err = tx.ChangeRequest(r, now, func() error {
		r.Reroute(request.Route{Fault: "its department's channel (" + channel + ") " + why}, now)
		return nil
	})
	if err != nil {
		return err
	}
	for _, e := range r.TakeEvents() {
		if err := s.announcer().Announce(tx, r, e); err != nil {
			return err
		}
	}
	return nil
}

// watchRoutes gives the approvers each pending request whose route has become unusable. maxAge limits how old
// Slack's cached answers may be.
func (s *Sender) watchRoutes(ctx context.Context, maxAge time.Duration) error {
	pending, err := s.Store.PendingInRoutes(ctx)
	if err != nil {
		return err
	}
	for _, r := range pending {
		if err := s.watchRoute(ctx, r, maxAge); err != nil {
			return err
		}
	}
	return nil
}

func (s *Sender) watchRoute(ctx context.Context, r *request.Request, maxAge time.Duration) error {
	_, err := s.checkRoute(ctx, r, maxAge, maxAge)
	if isUnusableRoute(err) {
		// Leaving the route cannot be undone, so confirm it with fresh answers.
		fresh := min(maxAge, justNow)
		_, err = s.checkRoute(ctx, r, fresh, fresh)
	}
	if !isUnusableRoute(err) && !errors.Is(err, bot.ErrNoAccess) {
		return err
	}
	return s.Store.Update(ctx, func(tx *store.Tx) error {
		return s.leaveRoute(ctx, tx, r.ID, r.Route.Channel, err)
	})
}
