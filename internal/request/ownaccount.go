package request

import "slices"

// Holders says whose the accounts of a request are, so that nobody decides about their own.
type Holders struct {
	// Members are the IDs of the Slack members whom the accounts' records name.
	Members []string
	// Addresses are the accounts' emails and logins. They cover a new account, which has no record yet.
	Addresses []string
}

// Include reports whether the Slack member with this ID and address holds any of the accounts.
func (h Holders) Include(member, email string) bool {
	isTheirs := func(address string) bool { return sameMailbox(address, email) }
	return slices.Contains(h.Members, member) || slices.ContainsFunc(h.Addresses, isTheirs)
}

// IsOwn reports whether the Slack member with this ID and address made r, or holds one of its accounts.
func (r *Request) IsOwn(member, email string, holders Holders) bool {
	return member == r.Requester.ID || holders.Include(member, email)
}

// CheckCallOff refuses to let anyone keep their own access by denying or cancelling r.
//
// A pending request about several accounts can be stopped by anyone who decides it, since it may come from the wrong
// file. Once it has set end dates, stopping it would remove them, which nobody may do on their own account.
func (r *Request) CheckCallOff(by Actor, holders Holders, p Policy) error {
	if !holders.Include(by.ID, by.Email) {
		return nil
	}
	if r.cancellingRemovesEndDates() {
		return by.checkNotHolder(holders)
	}
	mayEndAccess := r.rules().endsAccess != nil
	mayDecideOwn := p.SelfApproval || by.ID == r.Requester.ID
	if mayEndAccess && r.AboutOneAccount() && !mayDecideOwn {
		return refuse("You cannot call off a request about your own account. Another approver has to.")
	}
	return nil
}

// checkNotHolder refuses a person who holds any of the accounts whose end dates would be removed.
func (a Actor) checkNotHolder(holders Holders) error {
	if holders.Include(a.ID, a.Email) {
		return refuse("You cannot remove the end date of your own account. Another approver has to.")
	}
	return nil
}

// cancellingRemovesEndDates reports whether closing r could take end dates off accounts. The date of an account that r
// has created does not count, since cancelling leaves it in place.
func (r *Request) cancellingRemovesEndDates() bool {
	if r.Source == FromEndDate {
		return true
	}
	if r.SetsLastDays() && len(r.Approvals) >= r.Needed {
		return true // those that the runner has yet to put on the record count too
	}
	return r.EndDates.Ahead > 0 && !r.Action.MakesAccount()
}
