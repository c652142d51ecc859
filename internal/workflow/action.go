package workflow

import (
	"context"

	"github.com/registrar/registrar/internal/request"
)

// action is what the runner needs in order to carry out one request.Action. The runner owns retries, pacing and
// cancelling, so an action supplies only what differs. judge and apply run outside any transaction.
type action struct {
	// mustReadBack is set if iSpring's accepting the call does not prove that it worked. If iSpring then stops
	// answering, the runner waits for it, and does not take the item for done.
	mustReadBack bool
	// judge decides from an observation what is to become of the item. It is called before the item's call, when the
	// item's Status is Waiting, and again after the call.
	judge func(context.Context, *request.Request, *request.Item, observation) (finding, error)
	// intend, if set, notes in the item what the call sets out to do. That is stored first, so that it outlasts a crash.
	intend func(*request.Item, observation)
	// apply makes the call, and returns the account's userId. Its error is a request.Failure or one of package soap's.
	apply func(context.Context, *request.Request, *request.Item, observation) (userID string, err error)
	// record changes the account's record to match an item's outcome.
	record func(outcome) error
}

// actions is the table of all that the runner can carry out.
var actions = map[request.Action]func(*Workflow) action{
	request.Create:     (*Workflow).createAction,
	request.Deactivate: (*Workflow).deactivateAction,
	request.Reactivate: (*Workflow).reactivateAction,
	request.Change:     (*Workflow).changeAction,
}

// finding is what an action makes of an observation. With the zero value, the account is not yet as
// approved and nothing stands in the way, so the runner applies the item.
type finding struct {
	// done finishes the item. how is added to its audit event.
	done bool
	how  string
	// userID is recorded with an item that is done, if its call's answer never came.
	userID string
	// byHand is set if an approver typed userID in, and iSpring would not confirm it.
	byHand bool
	// inactive is set if iSpring created the account inactive, because it had no free seat.
	inactive bool
	// setsLastDay puts the item's date on its account's record, in place of a call.
	setsLastDay bool
	// waitFor, if set, puts the item off for a moment, and says why.
	waitFor string
	// offeredUserID is an account that may be the item's, for an approver to confirm. It comes with a failure.
	offeredUserID string
	// calledOff ends an item that there is no longer a reason to carry out.
	calledOff bool
	// signedIn ends the deactivation of an idle account, because it has been used since.
	signedIn bool
	// failure stops the item.
	failure request.Failure
}

func (f finding) callsForApply() bool { return f == finding{} }

func failed(cause request.Cause, text string) finding {
	return finding{failure: request.Failure{Cause: cause, Text: text}}
}

// actionOf returns what to do for r's items. An action from a newer version fails, and touches nothing.
func (w *Workflow) actionOf(r *request.Request) action {
	if actionFor, known := actions[r.Action]; known {
		return actionFor(w)
	}
	return action{
		judge: func(context.Context, *request.Request, *request.Item, observation) (finding, error) {
			return failed(request.UnknownAction, string(r.Action)), nil
		},
		record: func(outcome) error { return nil },
	}
}
