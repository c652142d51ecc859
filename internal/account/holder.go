package account

// Holder links an account to a Slack member whose address has matched the account's email or login.
//
// The link is by the member's ID, so it outlives a change of either address, its erasure, and its passing to someone
// else. An account may have several holders, and a member may hold several accounts. Only a reactivation ends a
// link, and only that of a member who had left when it was asked for.
type Holder struct {
	// UserID is the account's, as Key writes it.
	UserID   string
	MemberID string
	// Card is the number of the request in which the bot has asked to deactivate the account since the member left
	// Slack. It stays after a denial, so that the bot does not ask again. It is 0 if the bot has yet to ask, and may be NoCard.
	Card int64
}

// NoCard as a Holder's Card means that the bot leaves the account to the access review: its holder had left before the
// bot's first start, or it is the Account Owner's.
const NoCard = -1
