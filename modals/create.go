package modals

import (
	"strings"

	"github.com/registrar/registrar/internal/request"
)

func createWording() wording {
	return wording{
		asked: "new iSpring account", askedOfMany: "%d new iSpring accounts", past: "created", doing: "Creating",
		when: func(d request.Dates) string { return "on the morning of " + day(d.Start) },
		done: created,
		facts: func(it *request.Item) []request.Value {
			return []request.Value{dateFact("Start date", it.Dates.Start, it.Dates.Zone), dateFact("End date", it.Dates.End, it.Dates.Zone), whoSignsIn(it)}
		},
		settleDoubt: "Look the login up in iSpring, then press Enter userId if it is this person's new account, or Retry if there is none.",
	}
}

// whoSignsIn is empty for a learner who is invited by email and no more, where it goes without saying.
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
