package modals

import (
	"strings"

	"github.com/registrar/registrar/internal/request"
)

// reader says whom a text is written for. It decides which next step is suggested, so that nobody is told to press
// a button that they do not have.
type reader int

const (
	// forOnlooker is for someone who cannot act on a failure. They get the facts and no next step.
	forOnlooker reader = iota
	forRequester
	forApprover
)

const leaveItToIT = "IT has been told; there is nothing for you to do."

// explanation is what is said of one cause of failure.
type explanation struct {
	// what says what went wrong, with no full stop.
	what string
	// approverStep tells an approver what to do about it.
	approverStep string
	// correction is how the requester can mend it with a new request. It is empty if they cannot.
	correction string
}

// explain returns the explanation of a cause, in the words of the request's action.
func explain(cause request.Cause, w wording) explanation {
	const waitOrCancel = "The requester has been asked to correct it. Press Cancel if it is the same person."
	switch cause {
	case request.LoginTaken:
		return explanation{"iSpring already has an account with this login", waitOrCancel, "choose another login"}
	case request.EmailTaken:
		return explanation{"iSpring already has an account with this email address", waitOrCancel, "use another address"}
	case request.BadValues:
		return explanation{"iSpring did not accept the values", "If a required field, the password policy or a group in iSpring is the cause, mend that and press Retry.", "correct the values"}
	case request.Outdated:
		return explanation{"The values are no longer valid", "The requester has been asked to correct them. Press Retry if iSpring has been put back as it was.", "correct the values"}
	case request.NotAsShown:
		return explanation{"Nothing was done, because the account is no longer as the approvers saw it", "Press Cancel, or put the account back as it was and press Retry.", "start from the account as it is"}
	case request.Overtaken:
		return explanation{"Nothing was done, because a later request has changed the account", "Press Cancel. If this is still wanted, it needs a new request.", "start from the account as it is"}
	case request.NoSeats:
		return explanation{what: "iSpring has no free seats", approverStep: "Deactivate an account or extend the plan, then press Retry."}
	case request.NoPermission:
		return explanation{what: "The bot's API key may not do this", approverStep: "Give it rights to the department and role in iSpring, then press Retry."}
	case request.BadClient:
		return explanation{what: "iSpring did not accept the bot's credentials", approverStep: "Run registrar doctor, mend the settings and press Retry."}
	case request.NoService:
		return explanation{what: "iSpring's API is not available", approverStep: "Check the subscription, run registrar doctor and press Retry."}
	case request.Unreachable:
		return explanation{what: "iSpring did not answer, and the bot has stopped trying", approverStep: "Press Retry when it is back."}
	case request.WrongKey:
		return explanation{what: "The password cannot be decrypted, because the bot's key has changed", approverStep: "Restore the key and press Retry, or have the requester ask again."}
	case request.CannotTell:
		return explanation{what: "It cannot be told whether iSpring " + w.past + " the account", approverStep: w.unknownOutcomeStep}
	case request.NoAccount:
		return explanation{what: "iSpring does not know the account", approverStep: "Look for it in iSpring, then press Retry, or Cancel if it is gone."}
	case request.CannotRead:
		return explanation{what: "iSpring would not show the account, so nothing was done", approverStep: "Run registrar doctor, mend what it finds and press Retry."}
	case request.SideEffect:
		return explanation{what: "iSpring changed more than was asked", approverStep: "Put that back in iSpring, then press Retry to finish. Press Cancel to leave the account as it is."}
	case request.PartlyDone:
		return explanation{what: "iSpring did only part of what was asked", approverStep: "Mend the cause or do the rest in iSpring, then press Retry. Press Cancel to leave the account as it is."}
	case request.EndOverdue:
		return explanation{what: "It was already waiting for IT when Registrar was upgraded"}
	case request.UnknownAction:
		return explanation{what: "This version of Registrar does not know what is asked for, so nothing was done", approverStep: "Upgrade Registrar and press Retry."}
	}
	if e, isOfEnrolment := explainEnrolment(cause); isOfEnrolment {
		return e
	}
	return explanation{what: "iSpring refused the call", approverStep: "Put that right and press Retry."}
}

// failureText says what went wrong, with iSpring's own words.
func failureText(f request.Failure, w wording) string {
	text := explain(f.Cause, w).what
	switch {
	case f.Text == "":
		// There is nothing to add.
	case f.Cause == request.Unreachable, f.Cause == request.EnrolmentUnanswered:
		// The text is a network error, which only the request's history shows.
	case isComparison(f.Cause):
		text += ": " + strings.TrimSuffix(clip(f.Text, 1500), ".")
	default:
		text += ` ("` + clip(f.Text, 1500) + `")`
	}
	return text + "."
}

// isComparison reports whether the text of a failure with this cause was written by the bot, to compare what
// iSpring holds with what was expected. The text of most other failures is iSpring's own message.
func isComparison(cause request.Cause) bool {
	switch cause {
	case request.SideEffect, request.PartlyDone, request.NotAsShown, request.Overtaken:
		return true
	}
	return false
}

// nextStep tells one reader what to do about a request that has gone wrong. It is empty if nothing has.
func nextStep(d request.Detail, to reader) string {
	switch to {
	case forApprover:
		return approverStep(d)
	case forRequester:
		return requesterStep(d)
	}
	return ""
}

// approverStep tells an approver what to do about a failure, or about an account that was created inactive for
// want of a seat.
func approverStep(d request.Detail) string {
	if d.Retriable() {
		return retryStep(d)
	}
	// Once an end date is spent, that is, it has come and the account is inactive, the account is meant to stay so.
	if d.Tally.Inactive > 0 && d.EndDates.Spent() == 0 {
		return "Free a seat, then activate it in iSpring."
	}
	return ""
}

// retryStep tells an approver what to do about a request in which something has failed.
func retryStep(d request.Detail) string {
	cause := failureOf(d).Cause
	explained := explain(cause, wordingOf(d.Action))
	rowsDiffer := cause == ""
	needsNewRequest := rowsDiffer || explained.correction != ""
	nobodyToCorrectIt := !d.HasRequester() || d.RequesterLeft
	switch {
	case d.Source == request.FromEndDate:
		return "Press Retry to deactivate now. Cancel removes the end date, and leaves iSpring as it is."
	case !d.SeveralRows() && d.EndDates.Spent() > 0:
		return "There is nothing left to do, so press Cancel."
	case rowsDiffer && d.Tally.Stuck() == 0 && d.Tally.NotEnrolled > 0:
		return retryOnlyEnrols
	case d.State == request.Scheduled && !d.Editable():
		return "Retry runs the rows that failed, or each can be asked about again by itself. Cancel would also withdraw those that wait for their dates."
	case needsNewRequest && nobodyToCorrectIt:
		return askAgainStep(d.Request)
	case rowsDiffer && !d.Editable():
		return "Retry runs the rows that are left. The requester can also ask about each again."
	case rowsDiffer:
		return "Retry runs the rows that are left. The requester can also correct them in a new file."
	case needsNewRequest, cause == request.CannotTell, cause == request.SideEffect, cause == request.PartlyDone:
		return explained.approverStep
	}
	return explained.approverStep + " The approval still holds."
}

// requesterStep tells the requester how to correct a failed request, or that they can leave it to IT.
func requesterStep(d request.Detail) string {
	f := failureOf(d)
	correction := explain(f.Cause, wordingOf(d.Action)).correction
	if f.Cause == "" && d.Tally.Stuck() > 0 {
		correction = "upload the result file with those rows corrected"
	}
	canCorrect := d.Retriable() && correction != ""
	switch {
	case canCorrect && d.Editable():
		return "Press Edit to " + correction + ", which needs approval again."
	case canCorrect && d.State == request.Scheduled:
		return leaveItToIT // Cancelling would withdraw the rows that wait for their dates.
	case canCorrect && f.Cause == "":
		return "Press Cancel, and then " + correction + "."
	case canCorrect:
		return "Press Cancel, and ask again to " + correction + "."
	case approverStep(d) != "" || d.State == request.Held:
		return leaveItToIT
	case d.State == request.Done && faultyRows(d) > 0 && d.EndDates.Spent() == 0:
		return "The result file in your direct messages names the problems. Correct it and upload it again."
	}
	return ""
}
