package findings

import (
	"time"

	"github.com/registrar/registrar/internal/request"
)

// Preset is one whose advance approval has not lapsed, so that it can give access with no further decision.
type Preset struct {
	Name string `json:"name"`
	// Values are its department, groups and courses, in words.
	Values string `json:"values"`
	// Approved is who approved it and when. Until is when that lapses.
	Approved request.Decision `json:"approved"`
	Until    time.Time        `json:"until"`
	// GiverIsApprover says whether the person who approved it still is one, without which the approval does not count.
	// It is nil where Slack has not been asked, or would not say.
	GiverIsApprover *bool `json:"giver_is_approver,omitempty"`
}

// Text says all of that in one line. The values come last, since Slack may cut a long line short.
func (p Preset) Text() string {
	giver := p.Approved.By.Name
	text := p.Name + ", by " + giver + " on " + Day(p.Approved.At) + ", until " + Day(p.Until)
	switch {
	case p.GiverIsApprover == nil:
		text += "; it counts only while " + giver + " is an approver"
	case !*p.GiverIsApprover:
		text += "; it does not count, since " + giver + " is no longer an approver"
	}
	return text + " (" + p.Values + ")"
}
