package modals

import (
	"slices"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
)

func reactivateWording() wording {
	return wording{
		asked:              "reactivation",
		askedOfSeveral:     "%d reactivations",
		icon:               "🔄",
		approve:            "Approve reactivation",
		past:               "reactivated",
		doing:              "Reactivating",
		when:               onStartDate,
		done:               reactivated,
		afterwards:         afterReactivation,
		facts:              reactivationFacts,
		unknownOutcomeStep: lookThenRetry,
		form:               reactivateForm,
		fill:               keepChoices,
	}
}

func reactivated(it *request.Item) string {
	if it.Unneeded {
		return "✅ Already active, so nothing was changed."
	}
	return "✅ Reactivated."
}

func reactivationFacts(it *request.Item) []request.Value {
	facts := append(existingSignIn(it), dateFact("Start date", it.Dates.Start, it.Dates.Zone))
	if it.ReplacesEndDates {
		return facts // The end date is already shown among the changes.
	}
	return append(facts, dateFact("End date", it.Dates.End, it.Dates.Zone))
}

// keepChoices fills in the form from the inactive account, without losing what the person had already chosen for a
// new one. Their department wins, and the two sets of groups are combined.
func keepChoices(f *Form, a *request.Existing) {
	if f.Account.Department.ID == "" {
		f.Account.Department = a.Department
	}
	f.Account.Groups = append(request.Without(f.Account.Groups, a.Groups), a.Groups...)
}

func reactivateForm(f *Form, dir *directory.Snapshot) (title, submit string, body blocks) {
	a := f.Existing
	department, groups := f.departmentAndGroupInputs(dir)
	intro := a.Name() + " (" + a.Login + ") has an inactive account. Reactivating it keeps their history, and gives back their old role: " + a.RoleName() + "."
	return "Reactivate an account", "Reactivate", slices.Concat(blocks{
		slack.NewSectionBlock(plain(intro, maxText), nil, slack.NewAccessory(button("Someone else", NotTheReturner, Target{}))),
		department, groups,
	}, f.courseInputs(dir), blocks{
		reasonInput(f.Reason, reasonHint),
		input(request.InputStart, "Start date", "The account is reactivated that morning.", optional, calendar(f.Start)),
		input(request.InputEnd, "End date", "The account is deactivated again after that day.", optional, calendar(f.End)),
		aside("The role, name and password stay as they were. For another role, use /changeuser afterwards."),
	})
}

// ForReturner turns the form for a new account into the form that reactivates this inactive one. A returner is a
// person who comes back and still has an account.
func (f *Form) ForReturner(account *request.Existing) {
	f.Action, f.Notice = request.Reactivate, ""
	f.Choose(account)
}

// ForNewAccount undoes ForReturner, for when the inactive account turns out to be someone else's.
func (f *Form) ForNewAccount() {
	f.Subject, f.Existing, f.present = Subject{}, nil, nil
	f.Notice = "That address or login belongs to the inactive account, so a new one needs another."
	f.expanded = f.expanded || f.hasDates()
}
