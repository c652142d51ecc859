package request

import "time"

// Policy is the operator's rules for deciding.
type Policy struct {
	LearnerApprovals int
	AdminApprovals   int
	SelfApproval     bool
	RemindAfter      time.Duration
	ExpireAfter      time.Duration
	// Domains are the organisation's own; with none, the requester's counts.
	Domains []string
}

// approvals is how many a request needs. An administrative role needs at least one, and never fewer than a learner.
func (p Policy) approvals(administrative bool) int {
	if administrative {
		return max(p.AdminApprovals, p.LearnerApprovals, 1)
	}
	return p.LearnerApprovals
}

// Person is someone in Slack. The zero value is the bot itself.
type Person struct {
	ID   string `json:"id"`
	Name string `json:"name"`
}

// Actor is a person with the rights that they have at the moment they act.
type Actor struct {
	Person
	Email string
	// Zone is an IANA name.
	Zone string
	// Member is false for bots, guests and people from other organisations, who may do nothing.
	Member     bool
	MayRequest bool
	MayApprove bool
	// Routes are the channels of the routes in which they have been confirmed. Only those that matter are looked up.
	Routes []string
	// MayAudit is set for members of the audit channel.
	MayAudit bool
	// Unconfirmed is set when Slack would not say whether they have a right, which they then lack.
	Unconfirmed bool
	// SetupFault, if set, is a lasting reason why they may lack a right, in sentences that say what IT must mend.
	SetupFault string
}

// Refusal is the error for an action that the rules do not allow. Its text is for the person who tried.
type Refusal struct{ Text string }

func (r *Refusal) Error() string { return r.Text }

func refuse(text string) error { return &Refusal{Text: text} }

const notMember = "Only full members of this organisation can use Registrar. Ask a colleague who is one."

// CheckMember refuses bots, guests and outsiders.
func (a Actor) CheckMember() error {
	return a.need(a.Member, notMember)
}

// need refuses unless the actor is a full member and has the right. The argument otherwise is the usual text of the
// refusal. Another is used if they may lack the right only because the set-up is faulty, or Slack did not answer.
func (a Actor) need(right bool, otherwise string) error {
	switch {
	case a.Member && right:
		return nil
	case a.SetupFault != "":
		return refuse("Nothing was done, and trying again will not help until IT mends Registrar's set-up. " + a.SetupFault)
	case a.Unconfirmed:
		return refuse("Slack did not answer when Registrar checked your rights, so nothing was done. Try again in a minute.")
	case !a.Member:
		return refuse(notMember)
	}
	return refuse(otherwise)
}

// CheckRequester refuses anyone who may not ask for accounts.
func (a Actor) CheckRequester() error {
	return a.need(a.MayRequest, "You are not among the people who may ask for accounts. Ask IT to add you, or ask your manager to make the request.")
}

// CheckApprover refuses anyone who may not decide.
func (a Actor) CheckApprover() error {
	return a.need(a.MayApprove, "Only approvers can do this, and you are not one. Ask IT to look at the request.")
}

// ForExistingAccount returns the actor with the rights that apply to a request about an existing account. Every
// approver may make such a request, even one who may not ask for new accounts.
func (a Actor) ForExistingAccount() Actor {
	a.MayRequest = a.MayRequest || a.MayApprove
	return a
}
