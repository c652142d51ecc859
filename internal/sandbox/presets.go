package sandbox

import (
	"context"

	"github.com/registrar/registrar/internal/sandbox/fakeslack"
)

// SamplePreset is the name of the preset that MakePreset makes.
const SamplePreset = "Sales starter"

// MakePreset has an approver make a preset that is approved in advance: Sales, one group, and two courses that are due
// in 30 days. The bot must have read iSpring's lists.
func (w *World) MakePreset(ctx context.Context, approver *fakeslack.Person) error {
	if err := approver.Command(ctx, w.Requests, "/adduser presets"); err != nil {
		return err
	}
	if _, err := approver.WaitModal(ctx, "A preset fills in"); err != nil {
		return err
	}
	if err := approver.Press(ctx, "New preset"); err != nil {
		return err
	}
	if _, err := approver.WaitModal(ctx, "Approval"); err != nil {
		return err
	}
	if err := approver.Fill(ctx, "Name", SamplePreset); err != nil {
		return err
	}
	if err := approver.Fill(ctx, "Due in", "30"); err != nil {
		return err
	}
	choices := []struct {
		label string
		texts []string
	}{
		{"Department", []string{"Sales"}},
		{"Groups", []string{"New Starters"}},
		{"Courses", []string{"Welcome to the Company", "Product Basics"}},
		{"Approval", []string{"Approved in advance"}},
	}
	for _, choice := range choices {
		if err := approver.Choose(ctx, choice.label, choice.texts...); err != nil {
			return err
		}
	}
	if err := approver.Submit(ctx); err != nil {
		return err
	}
	if _, err := approver.WaitModal(ctx, SamplePreset, "Approved in advance by"); err != nil {
		return err
	}
	return approver.DismissModals(ctx)
}

// FillInWithPreset has a manager type /adduser with a person after it, and choose the sample preset, without submitting
// the form. person is a mention, or a name and an address.
func (w *World) FillInWithPreset(ctx context.Context, manager *fakeslack.Person, person string) error {
	if err := manager.Command(ctx, w.Requests, "/adduser "+person); err != nil {
		return err
	}
	if _, err := manager.WaitModal(ctx, "Preset"); err != nil {
		return err
	}
	if err := manager.Choose(ctx, "Preset", SamplePreset); err != nil {
		return err
	}
	return w.Slack.Wait(ctx, func() bool {
		form, _ := manager.Modal()
		reason, _ := form.Field("Reason")
		return reason.Value.Text != ""
	})
}

// The address of the person whom AddNewcomer adds, and what people type to mention them.
const (
	Newcomer        = "newcomer@example.com"
	NewcomerMention = "@sample.newcomer"
)

// AddNewcomer adds someone to Slack who has no iSpring account yet.
func (w *World) AddNewcomer() {
	w.Slack.AddUser(fakeslack.User{ID: "U0NEWCOMER", FirstName: "Sample", LastName: "Newcomer", Email: Newcomer})
}
