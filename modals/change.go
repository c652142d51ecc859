package modals

import (
	"slices"
	"strings"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
)

func changeWording() wording {
	return wording{
		asked:              "change to an account",
		askedOfSeveral:     "%d changes to accounts",
		askedOfOne:         changeOf,
		icon:               "🔧",
		approve:            "Approve change",
		past:               "changed",
		doing:              "Changing",
		done:               changed,
		afterwards:         afterChange,
		facts:              changeFacts,
		unknownOutcomeStep: lookThenRetry,
		form:               changeForm,
		fill:               fillWithAccount,
	}
}

func changed(it *request.Item) string {
	if it.Unneeded && it.Enrolment.Status != "" {
		return onlyEnrolled(it)
	}
	if it.Unneeded {
		return "✅ Already as asked, so nothing was changed."
	}
	if it.OnlyMovesEndDate() && it.Dates.End != "" {
		return "✅ Changed. The end date has been moved to " + day(it.Dates.End) + "."
	}
	return "✅ Changed."
}

// fillWithAccount starts the form from what the account has now.
func fillWithAccount(f *Form, a *request.Existing) {
	f.Account = a.Account
	f.End = a.EndDay()
}

// changeOf names what an item changes, as in "change of department and role". It is empty once the person's data
// has been erased.
func changeOf(it *request.Item) string {
	if it.OnlyEnrols() {
		return "enrolment"
	}
	isLaterDate := it.OnlyMovesEndDate() && it.PostponesEnd() && it.Dates.End != ""
	if isLaterDate && len(it.Courses) == 0 {
		return "later end date"
	}
	var names []string
	for _, change := range it.Changes() {
		if change.Input == request.InputManages {
			change.Label = "managed departments"
		}
		names = append(names, strings.ToLower(change.Label))
	}
	if len(it.Courses) > 0 {
		names = append(names, "courses")
	}
	if len(names) == 0 {
		return ""
	}
	return "change of " + request.JoinWithAnd(names)
}

// changeFacts names the time zone of a new end date, since that may be the holder's and not the reader's.
func changeFacts(it *request.Item) []request.Value {
	facts := existingSignIn(it)
	if it.ReplacesEndDates && it.Dates.End != "" {
		facts = append(facts, request.Value{Label: "Time zone of the end date", Text: it.Dates.Zone})
	}
	return facts
}

// existingSignIn tells the approvers who can sign in to an existing account that will have an administrative role.
// The account keeps its password, so that may be more people than its holder. It is empty for any other role.
func existingSignIn(it *request.Item) []request.Value {
	if !it.Role.Administrative() {
		return nil
	}
	who := "whoever knows its present password"
	if it.Email != "" {
		who += ", and whoever reads " + it.Email
	}
	return []request.Value{{Label: "Who can sign in", Text: who}}
}

// changeForm shows only the account pickers until an account is chosen, and then the values that can be changed.
func changeForm(f *Form, dir *directory.Snapshot) (title, submit string, body blocks) {
	const name = "Change an account"
	if f.Existing == nil {
		return name, "Continue", f.accountInputs()
	}
	department, groups := f.departmentAndGroupInputs(dir)
	roles := blocks{aside("Its role can be changed only in iSpring.")}
	if f.Existing.RoleCanBeShown(dir) {
		roles = f.roleInputs(dir)
	}
	return name, "Request", slices.Concat(f.accountInputs(), blocks{department}, roles, blocks{reasonInput(f.Reason, reasonHint), groups}, f.courseInputs(dir), []slack.Block{
		input(f.refilled(request.InputEnd), "End date", "The account is deactivated after that day. Leave it empty for no end.", optional, calendar(f.End)),
	})
}
