package request

// Question is something that an approver has asked the requester.
type Question struct {
	Asked Decision `json:"asked"`
}
