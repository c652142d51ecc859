package fakelms

import (
	"slices"
	"time"
)

// Behaviour holds the switches with which a test makes the stand-in act like another kind of iSpring
// account, or fail. Set them at any time with [Server.Configure].
//
// The zero value is a healthy account with seats to spare.
type Behaviour struct {
	// Which APIs there are. With both switches on, only the token endpoint and AddUser are left.
	NoREST        bool // every REST path is a 404
	NoSOAPLookups bool // SOAP knows no method but AddUser

	// Where the vendor's pages disagree or say nothing.
	HTTPSNamespaces  bool          // expect and send https:// namespaces, and refuse http:// ones
	PluralRoleNames  bool          // "learners" and its kin, in place of "learner"
	DefaultNamespace bool          // reply with a default namespace, in place of the ns1 prefix
	IgnoreFilters    bool          // ListUsers disregards logins and emails
	ExactFilters     bool          // ListUsers tells upper case from lower
	UpdateReplaces   bool          // an update loses the fields, groups and roles that it omits, in place of keeping them
	MainRoleOnly     bool          // a SOAP profile gives one kind of role and no userRoles, as the vendor's page shows it
	AddsCourseAuthor bool          // a write that gives Account or Department Administrator also gives Publisher, which manages nothing
	TracksAsCourses  bool          // an enrolment in a learning track is listed as one in each of its courses
	RefusedMethods   []string      // answered with "Permission denied", such as "GetRoles"; a REST path goes by the name of the SOAP method that does the same
	UnknownMethods   []string      // answered as if the method did not exist
	MaxPageSize      int           // caps a page; 0 means 1000
	TokenLifetime    time.Duration // 0 means 30 minutes

	// The account's plan and security settings.
	Seats            int  // the most active users; 0 means no limit
	NoFreeSeats      bool // the plan is full, whatever Seats says
	InactiveWhenFull bool // with no free seat, create or leave the user inactive in place of a fault
	StrongPasswords  bool // also ask for Latin letters, a capital and a digit
	MinPassword      int  // the shortest password; 0 means 6

	// Faults. Each count goes down as it is used.
	Latency          time.Duration // before every call is handled, even if the caller gives up
	Throttle         int           // answer the next n calls with 429
	RetryAfter       time.Duration // sent with a 429, in whole seconds; 0 means 1 s
	LoseReplies      int           // create the next n users, then drop the connection
	DropAddUser      int           // drop the connection of the next n AddUser calls, creating nobody
	LoseWriteReplies int           // make the next n changes to existing users, then drop the connection
	DropWrites       int           // drop the connection of the next n such calls, changing nothing
	LoseEnrolReplies int           // carry out the next n calls to enrol, then drop the connection
	DropEnrolments   int           // drop the connection of the next n such calls, enrolling nobody
	RefusedCourses   []string      // a call to enrol that names one of these IDs is answered with "Permission denied"
	IgnoredCourses   []string      // a call to enrol succeeds, and enrols nobody in these
	UpdateSpoils     bool          // an UpdateUserProfile also sets the job title to SpoiltJobTitle
	ListsNobody      bool          // a listing of users that has no filter succeeds and is empty, over REST and SOAP
	Random           Rates

	// Hooks run in mid-call with no lock held, so they may block or use the Server.
	BeforeAddUser func(login string)       // the call is authorised and its rules not yet checked
	AfterAddUser  func(User)               // the user exists and the reply is not yet sent
	AddUserFault  func(login string) Fault // picks what an AddUser call meets, each time
	BeforeEnrol   func(userIDs []string)   // a call to enrol is authorised, and its rules not yet checked
	AfterChange   func(Change)             // a call to change a user has been accepted, and the reply is not yet sent
}

// Change is what one call did to an existing user, which may be nothing.
type Change struct {
	Before, After User
	// Abandoned is set if the caller had hung up by the time that the change was made.
	Abandoned bool
}

// Fault is a way in which an AddUser call fails without creating anybody.
type Fault int

// The faults that Behaviour.AddUserFault can pick.
const (
	NoFault            Fault = iota
	UnknownServerFault       // a fault coded Server, with UnknownFaultText
	Unauthorized             // HTTP 401, whatever the token
	Dropped                  // the connection closes
)

// The texts that UnknownServerFault and Behaviour.UpdateSpoils leave.
const (
	UnknownFaultText = "Sample failure that no page lists"
	SpoiltJobTitle   = "Spoilt by an update"
)

// Rates are the chances, from 0 to 1, that a call meets each fault. Options.Seed fixes the sequence.
type Rates struct {
	Unavailable    float64
	BadGateway     float64
	Throttle       float64
	ExpireTokens   float64
	Slow           float64 // the call waits a further SlowBy
	SlowBy         time.Duration
	LoseReply      float64 // AddUser only
	DropAddUser    float64 // AddUser only
	LoseWriteReply float64 // changes to existing users, and enrolments
	DropWrite      float64 // changes to existing users, and enrolments
}

// Outage is a way of being down.
type Outage int

// The outages. None of them creates or changes a user.
const (
	Up                Outage = iota
	Unavailable              // 503 and an HTML page
	BadGateway               // 502 and an HTML page
	ConnectionDropped        // the connection closes with the request's body unread
	ConnectionRefused        // nothing listens on the port
)

// Configure changes the switches. change runs under the server's lock and must not call the Server.
func (s *Server) Configure(change func(*Behaviour)) {
	s.update(func() { change(&s.behaviour) })
}

// Behaviour returns the switches as they stand.
func (s *Server) Behaviour() Behaviour {
	s.mu.Lock()
	defer s.mu.Unlock()
	b := s.behaviour
	b.RefusedMethods = slices.Clone(b.RefusedMethods)
	b.UnknownMethods = slices.Clone(b.UnknownMethods)
	b.RefusedCourses = slices.Clone(b.RefusedCourses)
	b.IgnoredCourses = slices.Clone(b.IgnoredCourses)
	return b
}

// SetOutage starts an outage, or ends it with Up. It fails if the server is
// closed, or if something else took the port during ConnectionRefused.
func (s *Server) SetOutage(o Outage) (err error) {
	s.update(func() {
		err = s.socket.set(o)
		if err == nil {
			s.outage = o
		}
	})
	return err
}

// Outage returns the present outage, or Up.
func (s *Server) Outage() Outage {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.outage
}

// chance is true at random, with the probability rate. The caller holds the lock.
func (s *Server) chance(rate float64) bool { return rate > 0 && s.random.Float64() < rate }

// meetsFault reports whether a call meets a fault: always while count, which it lowers, is above zero,
// and after that with the probability rate. The caller holds the lock.
func (s *Server) meetsFault(count *int, rate float64) bool {
	if *count > 0 {
		*count--
		return true
	}
	return s.chance(rate)
}
