package sandbox

import (
	"context"
	"strings"

	"github.com/registrar/registrar/internal/sandbox/fakeslack"
)

// FillIn has a person type /adduser and fill in the form, without submitting it, for a sample learner
// in Sales whose address is mailbox@example.com.
func FillIn(ctx context.Context, p *fakeslack.Person, channel, mailbox string) error {
	if err := p.Command(ctx, channel, "/adduser"); err != nil {
		return err
	}
	if _, err := p.WaitModal(ctx, "First name"); err != nil {
		return err
	}
	fields := []struct{ label, text string }{
		{"First name", "Sample"},
		{"Last name", strings.ToUpper(mailbox[:1]) + mailbox[1:]},
		{"Email", mailbox + "@example.com"},
		{"Reason", "Joins the team on Monday."},
	}
	for _, field := range fields {
		if err := p.Fill(ctx, field.label, field.text); err != nil {
			return err
		}
	}
	return p.Choose(ctx, "Department", "Sales")
}
