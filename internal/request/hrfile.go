package request

// EventSynced says that an HR export was compared with iSpring, and that its differences were asked for, if it had any.
const EventSynced EventType = "hr_file_synced"

// CommandLine is who submits the requests of registrar sync. It has no Slack ID, so those requests have no requester.
func CommandLine(name string) Actor {
	by := Bot()
	by.Name = name
	return by
}

// IsFromCommandLine reports whether registrar sync made r.
func (r *Request) IsFromCommandLine() bool { return r.Source == FromHRFile && r.Requester.ID == "" }

// ApproversActForRequester reports whether r's passwords, and the warnings of its end dates, are the approvers' to
// deal with. They are if the requester has left Slack, or was never in it.
func (r *Request) ApproversActForRequester() bool { return r.RequesterLeft || r.IsFromCommandLine() }

// BotChoseAccounts reports whether nobody has listed r's accounts by hand, so that its card must say which they are.
func (r *Request) BotChoseAccounts() bool { return r.Source != FromPerson }

// Asked is an item together with what its request says of it. A sync reads these, so as to ask for nothing twice.
type Asked struct {
	// Request is the request's number.
	Request int64
	Action  Action
	Item    Item
}

// NewMove is the change that puts an account in another department, and alters nothing else.
func NewMove(existing *Existing, to Ref) (Item, Problems) {
	it := itemAbout(existing)
	it.Department = to
	var p Problems
	it.checkChangeable(&p)
	return it, p
}
