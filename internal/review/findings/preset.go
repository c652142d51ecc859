package findings

import (
	"time"

	"github.com/registrar/registrar/internal/request"
)

// Preset is one that is approved in advance, so that it gives access with no further decision.
type Preset struct {
	Name string `json:"name"`
	// Values are its department, groups and courses, in words.
	Values string `json:"values"`
	// Approved is who approved it and when. Until is when that lapses.
	Approved request.Decision `json:"approved"`
	Until    time.Time        `json:"until"`
}

// Text says all of that in one line.
func (p Preset) Text() string {
	return p.Name + ", by " + p.Approved.By.Name + " on " + Day(p.Approved.At) + ", until " + Day(p.Until) + " (" + p.Values + ")"
}
