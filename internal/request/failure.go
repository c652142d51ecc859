package request

// Cause is the kind of a failure. The values are stored, and appear in the audit trail.
type Cause string

// The causes of a failure. Two failures have different causes where IT must do different things about them.
const (
	LoginTaken    Cause = "login taken"                                  // another account has the login
	EmailTaken    Cause = "email taken"                                  // another account has the address
	NoSeats       Cause = "no free seats"                                // the plan allows no more active accounts
	NoPermission  Cause = "permission denied"                            // the API key lacks the right to this call
	BadValues     Cause = "wrong parameters"                             // iSpring, or the bot's own check, will not take the values
	BadClient     Cause = "API client refused"                           // iSpring does not accept the bot's credentials
	NoService     Cause = "API not available"                            // the subscription has expired, or the API is not at this address
	Unreachable   Cause = "iSpring did not answer"                       // the bot has stopped trying
	Outdated      Cause = "values no longer valid"                       // since the approval, a date has passed or iSpring's lists have changed
	CannotTell    Cause = "outcome cannot be told"                       // a call may or may not have worked, so an approver must look
	WrongKey      Cause = "password cannot be decrypted"                 // the bot's key has changed since it was stored
	Rejected      Cause = "refused by iSpring"                           // any other refusal, or a call that was accepted and did nothing
	NoAccount     Cause = "account not found"                            // iSpring has no such user
	NotAsShown    Cause = "account is not as it was shown"               // it has changed since the approvers' card was drawn
	Overtaken     Cause = "a later request has changed the account"      // that request's decision is the one that holds
	SideEffect    Cause = "more was changed than was asked"              // the reading after the call differs in something else too
	PartlyDone    Cause = "only partly done"                             // some of a change took effect, and the rest did not
	CannotRead    Cause = "account cannot be read"                       // iSpring would not show it beforehand, so no call was made
	EndOverdue    Cause = "end date passed before the upgrade"           // an earlier release had already left it to IT
	OtherAccount  Cause = "the settings lead to another iSpring account" // this database belongs to a different one
	BackInSlack   Cause = "back in Slack"                                // the leaver's Slack account is active again
	UnknownAction Cause = "action not known to this version"             // a newer release stored the request
)

// Why a row of a file is skipped although nothing is wrong with it.
const (
	// AlreadyExists is a person who has an account already.
	AlreadyExists Cause = "already created"
	// AlreadyInactive is an account that needs no deactivating.
	AlreadyInactive Cause = "already inactive"
	// HasInactiveAccount is a returner: a person who comes back, and needs their old account reactivated and not a new
	// one. In a request about leavers, it marks a leaver whose Slack account is active again.
	HasInactiveAccount Cause = "returner"
)

// Faultless reports whether c skips a row with which nothing is wrong.
func (c Cause) Faultless() bool {
	return c == AlreadyExists || c == AlreadyInactive || c == HasInactiveAccount
}

// haltsRun reports whether every further item would meet the same failure.
func (c Cause) haltsRun() bool {
	return c == NoSeats || c == BadClient || c == NoService || c == WrongKey
}

// Failure is why something was not done. Text is iSpring's own, where it gave one.
type Failure struct {
	Cause Cause  `json:"cause"`
	Text  string `json:"text,omitempty"`
}

// Error lets a call fail with a cause that is already known.
func (f Failure) Error() string {
	if f.Text == "" {
		return string(f.Cause)
	}
	return string(f.Cause) + ": " + f.Text
}
