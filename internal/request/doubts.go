package request

// Doubts are the signs that a request would give access to the wrong person, or to someone a second time. None of
// them stops it: the requester and the approvers are warned. They hold only row numbers, so nothing in them has to be
// erased.
type Doubts struct {
	// Namesakes are the rows whose name an active account in the same department has too.
	Namesakes Rows `json:"namesakes,omitzero"`
	// LeftSlack are the rows whose address belongs to someone who has been deactivated in Slack.
	LeftSlack Rows `json:"left_slack,omitzero"`
}

// Any reports whether there is a doubt about any row.
func (d Doubts) Any() bool { return d.Namesakes.Count+d.LeftSlack.Count > 0 }

// Rows counts some of a request's rows, and keeps the numbers of the first few.
type Rows struct {
	Count int   `json:"count,omitempty"`
	First []int `json:"first,omitempty"`
}

// Add counts one more row.
func (r *Rows) Add(row int) {
	r.Count++
	if len(r.First) < Highlights {
		r.First = append(r.First, row)
	}
}
