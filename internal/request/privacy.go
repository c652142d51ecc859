package request

// IsPrivate reports whether only its requester and those who decide it may learn of r. That is so of a deactivation
// and a change. To the person who asks for it, a reactivation is a new account, and their channel may hear of both.
func (r *Request) IsPrivate() bool { return !r.Action.TakesSeat() }

// NewsChannel is the channel that hears how r goes. It is empty if that news goes to the requester's direct messages.
func (r *Request) NewsChannel() string {
	if r.IsPrivate() {
		return ""
	}
	return r.Channel
}
