package workflow

import (
	"slices"

	"github.com/registrar/registrar/internal/request"
)

// This file has the checks with which the runner judges an existing account, before and after a call.

// notFound stops an item whose account is missing or cannot be read. It gives the zero value for one that was found.
func notFound(it *request.Item, seen observation) finding {
	switch {
	case seen.found:
		return finding{}
	case !seen.isUnreadable():
		return failed(request.NoAccount, "iSpring has no user with this userId")
	case it.Status == request.Waiting:
		return failed(request.CannotRead, failureOf(seen.unreadable).Text)
	}
	return failed(request.CannotTell, "iSpring would not show the account after the call")
}

// checkAsShown stops an item whose account is not as its card showed it, for a card that shows no groups. It gives the
// zero value if all is as shown.
func (w *Workflow) checkAsShown(it *request.Item, seen observation) finding {
	if !seen.found {
		return notFound(it, seen)
	}
	isGroups := func(d request.Difference) bool { return d.Input == request.InputGroups }
	found := slices.DeleteFunc(unexpectedDifferences(it, w.existingOf(seen.user)), isGroups)
	if len(found) > 0 {
		return failed(request.NotAsShown, request.Describe(found))
	}
	return finding{}
}

// unexpectedDifferences lists the ways in which an account is neither as approvers saw it nor as they approved it.
// A mixture of those two states is expected, since a change can take several calls.
func unexpectedDifferences(it *request.Item, now *request.Existing) []request.Difference {
	notAsApproved := map[string]bool{}
	for _, d := range now.DifferencesFromSent(&it.Account) {
		notAsApproved[d.Input] = true
	}
	var found []request.Difference
	for _, d := range now.Differences(&it.Before.Account) {
		onTheWay := d.Input == request.InputGroups && isPartWayBetweenGroups(it, now.Groups)
		if notAsApproved[d.Input] && !onTheWay {
			found = append(found, d)
		}
	}
	if it.Before.Forgotten {
		return found // its card showed neither login nor address
	}
	if now.Login != it.Before.Login {
		found = append(found, request.Difference{Label: "Login", From: it.Before.Login, To: now.Login})
	}
	if now.Email != it.Before.Email {
		found = append(found, request.Difference{Label: "Email", From: it.Before.Email, To: now.Email})
	}
	return found
}

// isPartWayBetweenGroups reports whether groups could be a stage on the way from those shown to those approved.
func isPartWayBetweenGroups(it *request.Item, groups []request.Ref) bool {
	toJoin := request.Without(it.Groups, it.Before.Groups)
	toKeep := request.Without(it.Groups, toJoin)
	missing := request.Without(toKeep, groups)
	extra := request.Without(groups, slices.Concat(it.Groups, it.Before.Groups))
	return len(missing) == 0 && len(extra) == 0
}
