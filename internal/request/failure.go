package request

// Cause is the kind of a failure. The values are stored, and appear in the audit trail.
type Cause string

// The causes of a failure. Two failures have different causes where IT must do different things about them.
const (
	LoginTaken    Cause = "login taken"
	EmailTaken    Cause = "email taken"
	NoSeats       Cause = "no free seats"
	NoPermission  Cause = "permission denied"
	BadValues     Cause = "wrong parameters"
	BadClient     Cause = "API client refused"
	NoService     Cause = "API not available"
	Unreachable   Cause = "iSpring did not answer"
	Outdated      Cause = "values no longer valid"
	CannotTell    Cause = "outcome cannot be told"
	WrongKey      Cause = "password cannot be decrypted"
	Rejected      Cause = "refused by iSpring"
	NoAccount     Cause = "account not found"
	NotAsShown    Cause = "account is not as it was shown"
	Overtaken     Cause = "a later request has changed the account"
	SideEffect    Cause = "more was changed than was asked"
	PartlyDone    Cause = "only partly done"
	CannotRead    Cause = "account cannot be read"
	EndOverdue    Cause = "end date passed before the upgrade"
	OtherAccount  Cause = "the settings lead to another iSpring account"
	BackInSlack   Cause = "back in Slack"
	UnknownAction Cause = "action not known to this version"
)

// Why a row of a file is skipped although nothing is wrong with it.
const (
	AlreadyExists      Cause = "already created"
	AlreadyInactive    Cause = "already inactive"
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
