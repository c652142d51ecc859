package modals

import (
	"strings"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
)

func createWording() wording {
	return wording{
		asked:              "new iSpring account",
		askedOfSeveral:     "%d new iSpring accounts",
		icon:               "➕",
		approve:            "Approve new account",
		past:               "created",
		doing:              "Creating",
		when:               onStartDate,
		done:               created,
		afterwards:         afterCreation,
		facts:              newAccountFacts,
		unknownOutcomeStep: "Look the login up in iSpring, then press Enter userId if it is this person's new account, or Retry if there is none.",
		form:               newAccountForm,
		file: &fileWording{
			title:        "Many accounts",
			inputs:       newAccountsFileInputs,
			submit:       "Request",
			unneeded:     request.AlreadyExists,
			unneededNote: "✅ *%d already created.* Accounts that exist are left as they are.",
			endDate:      "an end date",
		},
	}
}

func onStartDate(d request.Dates) string { return "on the morning of " + day(d.Start) }

func newAccountFacts(it *request.Item) []request.Value {
	return []request.Value{
		dateFact("Start date", it.Dates.Start, it.Dates.Zone),
		dateFact("End date", it.Dates.End, it.Dates.Zone),
		whoSignsIn(it),
	}
}

// whoSignsIn tells the approvers who will be able to sign in to a new account. It is empty in the usual case, a
// learner who is invited by email only.
func whoSignsIn(it *request.Item) request.Value {
	if !it.Role.Administrative() && it.PasswordSource == "" && !it.BySMS {
		return request.Value{}
	}
	return request.Value{Label: "Who can sign in", Text: strings.Replace(it.WhoSignsIn(), "whoever reads "+it.Email, "whoever reads that address", 1)}
}

func created(it *request.Item) string {
	if it.Inactive {
		return "⚠️ Created, but inactive, because there is no free seat. Nobody can sign in yet."
	}
	return "✅ Created."
}

// newAccountsFileInputs asks for a file of people, and for the values to use where a row has none.
func newAccountsFileInputs(u *Upload, dir *directory.Snapshot) blocks {
	intro := markup("One person a row, under a row of headers. You see a preview before anything is requested.")
	return blocks{
		slack.NewSectionBlock(intro, nil, slack.NewAccessory(button("Get a template", SendTemplate, Target{}))),
		fileInput(),
		input(request.InputDepartment, "Department", "For rows that name none.", optional, picker(PickDepartment, dir.Departments, request.Ref{ID: u.Department})),
		input(request.InputGroups, "Groups", "For rows that name none.", optional, multiPicker(pickGroup, dir.Groups, refsOf(u.Groups))),
		input(request.InputStart, "Start date", "For rows that name none. The account is created that morning.", optional, calendar(u.Start)),
		input(request.InputEnd, "End date", "For rows that name none. The account is deactivated after that day.", optional, calendar(u.End)),
	}
}
