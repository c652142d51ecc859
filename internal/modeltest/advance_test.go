package modeltest

import (
	"context"
	"fmt"
	"slices"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
)

// This file has the steps in which an approver saves the one preset, and those in which people ask with it.

const presetID = "PRESET"

// modelPreset is what the model knows of the preset.
type modelPreset struct {
	department string
	saves      int
	// giver is nil unless the latest save approved it in advance.
	giver *member
}

func (p modelPreset) values() request.Preset {
	return request.Preset{
		ID: presetID, Revision: p.saves, Name: "Sample starter",
		Department: request.Ref{ID: p.department}, Courses: []request.Ref{{ID: fakelms.WelcomeCourseID}},
	}
}

func (w *world) savePreset() outcome {
	if w.accounts[2].userID != "" {
		return notPossible
	}
	by := w.someone(isApprover)
	edited := modelPreset{department: pick(w, departments), saves: w.preset.saves}
	if !w.oneIn(4) {
		edited.giver = by
	}
	inAdvance := edited.giver != nil
	err := w.flow.SavePreset(w.ctx, actor(by), edited.values(), inAdvance)
	result := w.answer(err, "%s saves the preset for %s, approved in advance: %t", by.id, edited.department, inAdvance)
	if result == tookEffect {
		edited.saves++
		w.preset = edited
	}
	return result
}

// askWithPreset asks for the new account with the preset's values. Now and then one of them is changed.
func (w *world) askWithPreset() outcome {
	a := w.accounts[2]
	if a.userID != "" || w.preset.saves == 0 {
		return notPossible
	}
	chosen := request.Account{Email: a.address, Role: request.Role{ID: fakelms.LearnerRoleID}, ByEmail: true}
	chosen.Set(request.FieldFirstName, "Sample")
	chosen.Set(request.FieldLastName, a.surname)
	values := w.preset.values()
	values.Fill(&chosen)
	asPreset := accessOnForm(chosen)
	if w.oneIn(4) {
		w.chooseRole(&chosen)
	}
	if w.oneIn(4) {
		w.choosePlace(&chosen)
	}

	by, start, end := w.requester(), w.startDay(), w.someDayOrNone(3)
	form := w.form()
	form.Preset = presetID
	form.RightsOf = func(_ context.Context, user string) request.Actor { return actor(w.memberWithID(user)) }
	wish := &wish{account: a, wanted: append(accessOnForm(chosen), active), end: endOf(end), courses: request.IDs(chosen.Courses)}
	r, err := w.flow.SubmitNewAccount(w.ctx, actor(by), form, chosen, start, end)
	result := w.submitted(r, err, by, fmt.Sprintf("with the preset to create %s as %v from %q until %q", a.login, wish.wanted, start, end), wish)

	isCovered := w.preset.giver != nil && slices.Equal(accessOnForm(chosen), asPreset) && by.address != a.address
	if result == tookEffect && isCovered && w.preset.giver.approver {
		w.approved(r.Number, w.preset.giver)
	}
	return result
}
