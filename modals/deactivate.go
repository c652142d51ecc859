package modals

import (
	"fmt"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
)

func deactivateWording() wording {
	return wording{
		asked:              "deactivation",
		askedOfSeveral:     "%d deactivations",
		endLabel:           "Last day",
		endsAccess:         true,
		icon:               "⛔",
		approve:            "Approve deactivation",
		past:               "deactivated",
		doing:              "Deactivating",
		when:               func(d request.Dates) string { return "after " + day(d.End) },
		done:               deactivated,
		afterwards:         afterDeactivation,
		facts:              deactivationFacts,
		unknownOutcomeStep: lookThenRetry,
		form:               deactivateForm,
		file: &fileWording{
			title:        "Deactivate many",
			inputs:       deactivationFileInputs,
			submit:       "Deactivate",
			unneeded:     request.AlreadyInactive,
			unneededNote: "✅ *%d already inactive.* Those accounts are left as they are.",
			endDate:      "a last day",
		},
	}
}

func deactivationFacts(it *request.Item) []request.Value {
	if it.Dates.End == "" {
		return []request.Value{{Label: "When", Text: "on approval"}}
	}
	return []request.Value{dateFact("Last day", it.Dates.End, it.Dates.Zone)}
}

func deactivated(it *request.Item) string {
	switch {
	case it.Unneeded:
		return "✅ Already inactive, so nothing was changed."
	case it.ReplacesEndDates:
		return "📅 The last day has been moved. The account will be deactivated after " + day(it.Dates.End) + "."
	}
	return "✅ Deactivated."
}

func deactivateForm(f *Form, _ *directory.Snapshot) (title, submit string, body blocks) {
	const note = "🔒 This is private: the result comes by direct message. Nothing is deleted, and the account can be reactivated."
	return "Deactivate an account", "Deactivate", append(f.accountInputs(),
		lastDayInput(f.End, "The account is deactivated when that day ends: at midnight in their time zone, or in yours if Slack does not know theirs. With no day, it is deactivated on approval."), reasonInput(f.Reason, reasonHint),
		slack.NewSectionBlock(markup(note), nil, slack.NewAccessory(button("Many from a file", OpenDeactivations, Target{}))))
}

func lastDayInput(date, hint string) slack.Block {
	return input(request.InputEnd, "Last day", hint, optional, calendar(date))
}

// deactivationFileInputs asks for a file of the accounts to deactivate.
func deactivationFileInputs(u *Upload, _ *directory.Snapshot) blocks {
	return blocks{
		say("One login or address a row, or an export with a column of them. You see a preview before anything is requested."),
		fileInput(), lastDayInput(u.End, "For rows that name none. A last day ends at midnight for the leaver. With no day, they are deactivated on approval."),
	}
}

// shareOfAccounts says what share of all active accounts a file of deactivations covers. It is empty for any other
// request, since only such a file records the number of active accounts.
func shareOfAccounts(r *request.Request) string {
	n, active := r.Tally.Total(), r.Summary.ActiveAccounts
	if active == 0 {
		return ""
	}
	rounded := (200*n + active) / (2 * active) // 100*n/active, to the nearest whole number
	percent := fmt.Sprintf("%d%%", rounded)
	if 100*n < active {
		percent = "under 1%"
	}
	return fmt.Sprintf("%d of the %d active accounts (%s)", n, active, percent)
}
