package request

import (
	"fmt"
	"time"

	"github.com/registrar/registrar/internal/plural"
)

// addEnding follows an item that has taken effect with the deactivation at its end date, if it has one.
func (r *Request) addEnding(it *Item) {
	addedAtFailure := !r.Many() && r.Endings != Tally{}
	if it.Ending || it.Dates.End == "" || !r.rules().ends || addedAtFailure {
		return
	}
	r.Endings.Waiting++
	r.added = append(r.added, it.NewEnding())
}

// NewEnding is the deactivation at the item's end date.
func (it *Item) NewEnding() Item {
	return Item{Row: it.Row, Ending: true, Account: it.whoAndWhere(), Dates: it.Dates, UserID: it.UserID, ByHand: it.ByHand, Status: Waiting}
}

// TakeEndings returns the endings that have come into being since the last call, for storing with the request.
func (r *Request) TakeEndings() []Item {
	added := r.added
	r.added = nil
	return added
}

// Warn notes that endings are near. The requester hears once of all that are not already over.
func (r *Request) Warn(endings []Item, now time.Time) {
	var ahead []*Item
	for i := range endings {
		it := &endings[i]
		if it.Warned = true; !it.Dates.Ended(now) {
			ahead = append(ahead, it)
		}
	}
	if len(ahead) == 0 {
		return
	}
	e := Event{Type: EventEndWarned, At: now, Item: ahead[0], Outcome: "the account ends after " + ahead[0].Dates.End}
	if len(ahead) > 1 {
		e.Item, e.Outcome = nil, plural.Of(len(ahead), "account")+" end within three days"
	}
	r.record(e)
}

// DropsEndings reports whether cancelling r means giving up its failed endings, since nothing else is left to cancel.
func (r *Request) DropsEndings() bool { return !r.State.Open() && r.Endings.Stuck() > 0 }

// DropEndings takes an approver's word that the accounts of failed endings are to be left as they are.
func (r *Request) DropEndings(by Actor, stuck []Item, p Policy, now time.Time) error {
	if err := by.checkApprover(); err != nil {
		return err
	}
	for i := range stuck {
		if it := &stuck[i]; it.Ending {
			if !r.Many() && !p.SelfApproval && by.holds(it.Login, it.Email) {
				return refuse(notYourOwn)
			}
			r.move(it, Skipped)
			r.record(Event{Type: EventEndDropped, At: now, By: by.Person, Item: it, Outcome: "the bot leaves the account as it is"})
		}
	}
	return nil
}

// Supersedes reports whether r's approval calls off the earlier end date of an item's account.
func (r *Request) Supersedes(it *Item) bool {
	supersedes := r.rules().supersedes
	return supersedes != nil && it.Status != Skipped && supersedes(it)
}

// MaySupersede reports whether any item of r could.
func (r *Request) MaySupersede() bool { return r.rules().supersedes != nil }

// MayGiveBackEndings reports whether r has superseded end dates that hold again if it is not carried out.
func (r *Request) MayGiveBackEndings() bool {
	return r.rules().givesBack && len(r.Approvals) >= r.Needed
}

// GivesBackEnding reports whether an item has come to nothing, for good or until a retry, so that its account's earlier end date holds.
func (r *Request) GivesBackEnding(it *Item, now time.Time) bool {
	if it.Status == ItemFailed || it.Status == NeedsApprover {
		return true
	}
	// A row whose date is still ahead has not failed with its file.
	return r.State == Failed && !r.DueAt(it).After(now) || !r.State.Open() && !r.Draining
}

// Supersede calls off one of r's endings in favour of a later request about its account.
func (r *Request) Supersede(ending *Item, later Link, now time.Time) {
	if ending.SupersededBy = later.Number; !ending.Status.InFlight() {
		r.skipIfSuperseded(ending)
	}
	r.record(Event{Type: EventEndSuperseded, At: now, Item: ending, Outcome: fmt.Sprintf("request #%d takes the place of the end date %s", later.Number, ending.Dates.End)})
}

func (r *Request) skipIfSuperseded(it *Item) bool {
	if it.SupersededBy != 0 {
		it.Failure, it.Attempt = Failure{}, Attempt{}
		r.move(it, Skipped)
	}
	return it.SupersededBy != 0
}

// Restore lets one of r's endings hold again, since the request that superseded it came to nothing.
// One whose date has passed meanwhile goes to IT, because nobody expects a deactivation now.
func (r *Request) Restore(ending *Item, now time.Time) {
	outcome := fmt.Sprintf("the end date %s holds again, since request #%d was not carried out", ending.Dates.End, ending.SupersededBy)
	ending.SupersededBy, r.ItemsAt = 0, AtOnce
	if ending.Status == Skipped {
		r.move(ending, Waiting)
	}
	r.record(Event{Type: EventEndRestored, At: now, Item: ending, Outcome: outcome})
	if ending.Status == Waiting && ending.Dates.Ended(now) {
		r.Fail(ending, Failure{Cause: EndOverdue}, now)
	}
}
