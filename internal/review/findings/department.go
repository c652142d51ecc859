package findings

import "github.com/registrar/registrar/internal/request"

// Department is a route that has been asked to vouch for its own learners.
type Department struct {
	// Name is its departments as the settings give them, and Channel is the ID of its channel.
	Name    string `json:"name"`
	Channel string `json:"channel"`
	// SignOff is nil until one of the channel's members has signed.
	SignOff *SignOff `json:"sign_off"`
}

// StateText says who has signed for the department and when, or that nobody has.
func (d Department) StateText() string {
	if d.SignOff == nil {
		return "not signed off"
	}
	return "signed off by " + d.SignOff.By.Name + " on " + Day(d.SignOff.At)
}

// Unsigned names those of the departments that have not signed off. It is empty if all have.
func Unsigned(departments []Department) string {
	var names []string
	for _, d := range departments {
		if d.SignOff == nil {
			names = append(names, d.Name)
		}
	}
	return request.JoinWithAnd(names)
}

// DepartmentReview is all that a route's members see of the review.
type DepartmentReview struct {
	Department
	// Learners has the name, the last sign-in and the Keep of each, and no login, address or end date.
	Learners *List
	// Digest is a hash of that list, by which the department's sign-off says what was signed.
	Digest string
}
