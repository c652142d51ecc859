package request

// WhyNotForget says why an item's personal values must stay for now, or nothing if they may go.
func (r *Request) WhyNotForget(it *Item) string {
	hasOutcome := it.Status == Skipped || it.Status == ItemDone || it.Status == CalledOff
	isOver := hasOutcome && !it.Enrolment.Unfinished()
	switch {
	case !isOver && !r.State.Closed():
		return "it is still open: cancel it or let it finish, then run this again"
	case !r.CheckEndDatesAt.IsZero():
		return "the bot has yet to check whether its end date can go: run this again once iSpring answers"
	case it.ByHand && it.End.State.Ahead():
		return "its userId was entered by hand, and the login is needed to check it at the end date: run this again after " + it.Dates.End
	}
	return ""
}

// Forget erases everything that identifies the people of items. Outcomes, dates and iSpring's opaque userIds stay.
func (r *Request) Forget(items []Item) {
	for i := range items {
		it := &items[i]
		it.Account = Account{Role: it.Role, Forgotten: true}
		it.Before = nil
		it.Profile = nil
		it.Failure.Text = ""
		it.Attempt.Answer.Text = ""
	}
	if !r.SeveralRows() {
		r.Reason = ""
		r.Denial = ""
		r.forgetQuestions()
		r.Obstacle.Text = ""
	}
}
