//go:build unix

package soak

import (
	"context"
	"encoding/json"
	"errors"
	"slices"
	"strings"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/sandbox/fakeslack"
)

// department is where a story's accounts are, or are to be made.
type department struct {
	id, name string
	// route is the ID of the private channel that decides about its learners. It is empty if only IT does.
	route string
}

var (
	sales       = department{id: fakelms.SalesDepartmentID, name: "Sales"}
	engineering = department{id: fakelms.EngineeringDepartmentID, name: "Engineering", route: "C0ROUTE1"}
	montreal    = department{id: fakelms.MontrealDepartmentID, name: "Montréal Dépôt", route: "C0ROUTE2"}

	routedDepartments = []department{engineering, montreal}
)

// formerRoute is a channel that is no route, but has copies of cards with their buttons. A channel that
// used to be a route is like that, where the bot could not edit its cards.
const formerRoute = "C0FORMER1"

// routesSetting is the value of REGISTRAR_ROUTES.
func routesSetting() string {
	var entries []string
	for _, d := range routedDepartments {
		entries = append(entries, d.name+":"+d.route)
	}
	return strings.Join(entries, ",")
}

func isRoute(channel string) bool {
	return slices.ContainsFunc(routedDepartments, func(d department) bool { return d.route == channel })
}

// otherRoute is the channel of a route that is not d's.
func (d department) otherRoute() string {
	if d == engineering {
		return montreal.route
	}
	return engineering.route
}

// route is the channel whose members may decide the story's request, or empty if only IT may.
// It follows the manual's rules, and shares no code with the product.
func (s *story) route() string {
	leavesDepartment := s.action.movesTo != department{} && s.action.movesTo != s.department
	if s.action.administrative() || leavesDepartment {
		return ""
	}
	return s.department.route
}

// mayDecide reports whether a Slack user was given the right to approve or deny a story's request.
func (w *workspace) mayDecide(s *story, user string) bool {
	if user == s.requester.ID {
		return s.action == deactivateAlone
	}
	return w.everApprover[user] || slices.Contains(w.routeMembers[s.route()], user)
}

// approveAsOutsider has the story's outsider press Approve until they are told why they may not.
// It also stops if the bot takes the approval, which the verdict then reports.
func (w *workspace) approveAsOutsider(ctx context.Context, s *story, card fakeslack.Message, why string) error {
	return w.pressUntil(ctx, s.outsider, card, "Approve", func() bool {
		w.messages.readChannel(card.Channel)
		return w.messages.told(s.outsider.ID, why) > 0 || says(w.messages.card(s), []string{"Approved by"})
	})
}

// approveFromOtherRoute presses Approve as a member of another route. Slack shows a private channel's card
// to its members alone, so the button is pressed on a copy in formerRoute.
func (w *workspace) approveFromOtherRoute(ctx context.Context, s *story, card fakeslack.Message) error {
	var blocks slack.Blocks
	if err := json.Unmarshal([]byte(card.Blocks), &blocks); err != nil {
		return err
	}
	client := slack.New(w.Slack.BotToken(), slack.OptionAPIURL(w.Slack.APIURL()))
	var ts string
	err := w.keepTrying(ctx, "copying a card", func() (err error) {
		_, ts, err = client.PostMessageContext(ctx, formerRoute, slack.MsgOptionText("A copy of a card", false), slack.MsgOptionBlocks(blocks.BlockSet...))
		return err
	})
	if err != nil {
		return err
	}
	copied, found := s.outsider.Message(formerRoute, ts)
	if !found {
		return errors.New("the copy of the card is missing")
	}
	return w.approveAsOutsider(ctx, s, copied, "the members of its department's channel")
}

// checkRoute requires a request to be shown to those who decide it, and to no other route.
func (v *verdict) checkRoute(s *story, end string, p requestMessages, events []event) {
	for _, card := range p.routeCards {
		v.expect(card.Channel == s.route(), wrongMessage, "%s has a card in the route %s, which is not its own", s, card.Channel)
	}
	for _, e := range only(events, "rerouted") {
		v.expect(false, wrongMessage, "%s %s", s, e.Outcome)
	}
	if s.route() != "" {
		// IT is shown a routed request only if it fails, or is still undecided at its first reminder.
		needsIT := end == "failed" || len(only(events, "reminded")) > 0
		shownToIT := len(p.cards) > 0
		// A start at the wrong iSpring account alerts IT too, if the request was still held when that message was sent.
		wasHeld := len(only(events, "held")) > 0
		v.expect(shownToIT == needsIT || (shownToIT && wasHeld), wrongMessage, "%s ended %q, and IT has %d cards for it", s, end, len(p.cards))
	}
	if s.outsider != nil {
		recorded := slices.ContainsFunc(only(events, "refused"), func(e event) bool { return e.Actor == s.outsider.ID })
		v.expect(recorded, wrongAudit, "%s: the trail does not have the refusal", s)
	}
}
