package commands

import (
	"github.com/registrar/registrar/internal/review"
	"github.com/registrar/registrar/modals"
)

// These handlers serve a route's members, who vouch for their own department's learners in an access review.

func (h *Handlers) showDepartment(in *interaction) error {
	channel, _ := modals.ReadDepartmentTarget(in.target)
	department, err := h.config.Review.Department(in.ctx, h.requester(in.ctx, in.User), channel)
	if err != nil {
		return err
	}
	return in.Show(in.longCtx, modals.DepartmentList(department, in.target.Page, ""))
}

// keepInDepartment records that a learner, or a page of them, is to be kept.
func (h *Handlers) keepInDepartment(in *interaction) error {
	channel, subject := modals.ReadDepartmentTarget(in.target)
	selected := review.Selection{Subject: subject, Page: in.target.Page, WholePage: modals.ActionOf(in.Name) == modals.KeepDepartmentPage}
	department, err := h.config.Review.KeepInDepartment(in.ctx, h.requester(in.ctx, in.User), channel, selected)
	if department == nil {
		return err
	}
	notice, err := refusalAsNotice(err)
	if err != nil {
		return err
	}
	return in.Show(in.longCtx, modals.DepartmentList(department, in.target.Page, notice))
}

// deactivateInDepartment opens the dialog that asks why a learner's account should be deactivated.
func (h *Handlers) deactivateInDepartment(in *interaction) error {
	channel, subject := modals.ReadDepartmentTarget(in.target)
	row, err := h.config.Review.LearnerToDeactivate(in.ctx, h.requester(in.ctx, in.User), channel, subject)
	if err != nil {
		return err
	}
	return in.Show(in.longCtx, modals.DepartmentDeactivation(row, in.target))
}

// submitDepartmentDeactivation stores an ordinary request to deactivate the learner's account.
func (h *Handlers) submitDepartmentDeactivation(in *interaction) error {
	channel, subject := modals.ReadDepartmentTarget(in.target)
	by := h.approver(in.ctx, in.User)
	row, err := h.config.Review.LearnerToDeactivate(in.ctx, by, channel, subject)
	if err != nil {
		return err
	}
	by.MayRequest = true // the review has just confirmed that they answer for this account
	form := formOf(in, modals.Origin{})
	form.Origin += "/" + row.UserID // the same modal goes back to the list, and may then ask about someone else
	asked, err := h.flow.SubmitDeactivation(in.ctx, by, form, row.UserID, "")
	if err != nil {
		return err
	}
	return in.Show(in.longCtx, modals.DepartmentDeactivationSent(row, asked.Number, in.target))
}

// signOffDepartment signs for the department, unless its list has changed since it was shown.
func (h *Handlers) signOffDepartment(in *interaction) error {
	channel, digest := modals.ReadDepartmentTarget(in.target)
	department, signed, err := h.config.Review.SignOffDepartment(in.ctx, h.requester(in.ctx, in.User), channel, digest)
	if err != nil {
		return err
	}
	notice := ""
	if !signed {
		notice = "⚠️ Nothing was signed off, because the list has changed since you opened it. This is how it is now."
	}
	return in.Show(in.longCtx, modals.DepartmentList(department, 0, notice))
}
