package request

import (
	"slices"
	"time"

	"github.com/registrar/registrar/internal/account"
)

// The events that follow from someone's leaving Slack, or coming back. A leaver is a member whose Slack account was
// deactivated. They are back in Slack once that same account is active again.
const (
	// EventLeaverWaits is found only in older trails, from when an open request held up a leaver's card.
	EventLeaverWaits EventType = "leaver_waiting"
	// EventLeaverUntouched says why a leaver's account will not be asked about.
	EventLeaverUntouched EventType = "leaver_not_requested"
	// EventLeaverBack says that one account was taken out of a request, because its leaver is back.
	EventLeaverBack EventType = "leaver_back"
)

// Bot is who submits the requests that the bot raises itself. It may ask, and nothing else.
func Bot() Actor { return Actor{Member: true, MayRequest: true} }

// HolderWarnings is what approvers should know before they deactivate the accounts of Slack's leavers.
type HolderWarnings struct {
	// StillHere are the accounts' other holders, who have not left Slack.
	StillHere []Person
	// InOrganisation counts the leavers who are still in another workspace of the same Enterprise Grid organisation.
	InOrganisation int
}

// SkipLeaversWhoAreBack takes accounts out of a request that the bot raised, because their leavers are back in Slack.
// userIDs names those accounts, and items must be all of r's items. It returns the items that it has skipped.
//
// If no other account would be left, it cancels r instead, and returns none.
func (r *Request) SkipLeaversWhoAreBack(items []Item, userIDs []string, p Policy, now time.Time) (skipped []Item) {
	var back []*Item
	for i := range items {
		it := &items[i]
		unsent := it.Status == Waiting || it.Status == ItemFailed
		if unsent && slices.Contains(userIDs, account.Key(it.UserID)) {
			back = append(back, it)
		}
	}
	if !r.State.Open() || len(back) == 0 {
		return nil
	}
	if len(back) == r.Tally.Total() {
		r.Obstacle = Failure{Cause: BackInSlack}
		r.close(Cancelled, Event{Type: EventCancelled, At: now, By: Person{Name: "Registrar"}, Outcome: "back in Slack, so nothing was deactivated"})
		return nil
	}
	for _, it := range back {
		it.Status = Skipped
		it.Failure = Failure{HasInactiveAccount, "Back in Slack, so the account is left as it is."}
		it.Attempt = Attempt{}
		r.record(Event{Type: EventLeaverBack, At: now, Item: it, Outcome: "back in Slack, so this account is left as it is"})
		skipped = append(skipped, *it)
	}
	// Count the items again from the start, keeping the two figures that summarise cannot work out.
	r.Tally = Tally{Unneeded: r.Tally.Unneeded}
	r.Summary = Summary{ActiveAccounts: r.Summary.ActiveAccounts}
	r.summarise(Bot(), items, p)
	if r.State == Failed && r.Tally.Stuck()+r.Tally.Waiting == 0 {
		r.reopen() // so that the runner finds it done
	}
	return skipped
}
