package fakeslack

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"
)

// Kind is a user's standing in the workspace.
type Kind string

// The kinds of user.
const (
	Member             Kind = "member"
	Guest              Kind = "guest"
	SingleChannelGuest Kind = "single-channel guest"
	Bot                Kind = "bot"
	// An Outsider belongs to another team, and can only read and press buttons in channels that they are in.
	Outsider Kind = "outsider"
)

// User is a Slack account.
type User struct {
	ID        string `json:"id"`     // generated when empty
	Name      string `json:"name"`   // real name; default FirstName and LastName
	Handle    string `json:"handle"` // what follows @; default Name in lower case, with dots for spaces
	FirstName string `json:"first_name"`
	LastName  string `json:"last_name"`
	Title     string `json:"title"`
	Phone     string `json:"phone"`
	Email     string `json:"email"`
	TimeZone  string `json:"time_zone"` // IANA name; default "UTC"
	Kind      Kind   `json:"kind"`      // default Member
	Deleted   bool   `json:"deleted"`
	// InSisterWorkspace, on Enterprise Grid, makes them a member of SisterTeamID too. Deleted then
	// means only that they were removed from this workspace.
	InSisterWorkspace bool `json:"in_sister_workspace,omitempty"`
}

// Channel is a public or private channel.
type Channel struct {
	ID        string   `json:"id"` // generated when empty
	Name      string   `json:"name"`
	Members   []string `json:"members"` // user IDs, without the bot's
	BotMember bool     `json:"bot_member"`
	Private   bool     `json:"private"`
	Archived  bool     `json:"archived"`
	ExtShared bool     `json:"ext_shared"` // shared with another organisation
}

// account is a User with what is on their screen.
type account struct {
	User
	zone     *time.Location
	dm       *conversation
	modals   []*view
	home     *view
	notified []*Message
	wake     chan struct{}
}

func (a *account) teamID() string {
	if a.Kind == Outsider {
		return otherTeamID
	}
	return TeamID
}

// conversation is a channel, or a person's DM with the app, with its messages.
type conversation struct {
	Channel
	direct   bool
	members  map[string]bool
	messages []*Message
	byTS     map[string]*Message
	replies  map[string][]*Message
	history  []revision
	wake     chan struct{}
}

// indexMembers rebuilds members from Members, and takes repeats and the bot out of that list.
func (c *conversation) indexMembers() {
	listed := c.Members
	c.Members = nil
	c.members = make(map[string]bool, len(listed))
	for _, id := range listed {
		if id == BotUserID {
			c.BotMember = true
		} else if !c.members[id] {
			c.members[id] = true
			c.Members = append(c.Members, id)
		}
	}
}

func (c *conversation) readableBy(a *account) bool {
	if c.members[a.ID] {
		return true
	}
	return !c.Private && a.Kind == Member
}

// AddUser adds an account, and gives the person who uses it. An ID that exists has its profile replaced.
func (s *Server) AddUser(u User) *Person {
	s.mu.Lock()
	defer s.mu.Unlock()
	if u.ID == "" {
		u.ID = s.newID("U")
	}
	a := s.users[u.ID]
	if a == nil {
		dm := s.putChannel(Channel{ID: s.newID("D"), Name: "directmessage", Members: []string{u.ID}, BotMember: true, Private: true})
		dm.direct = true
		a = &account{dm: dm}
		s.users[u.ID] = a
		s.accounts = append(s.accounts, a)
	}
	s.setProfile(a, u)
	return s.person(a)
}

// ChangeUser edits an account, all but its ID, and sends user_change without waiting for the ack.
// edit must not call the Server.
func (s *Server) ChangeUser(id string, edit func(*User)) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	a := s.users[id]
	if a == nil {
		return fmt.Errorf("user %q: %w", id, ErrNotFound)
	}
	u := a.User
	edit(&u)
	u.ID = id
	s.setProfile(a, u)
	s.sendUserChange(a)
	return nil
}

func (s *Server) setProfile(a *account, u User) {
	u.Name = cmp.Or(u.Name, strings.TrimSpace(u.FirstName+" "+u.LastName), u.Handle, u.ID)
	u.Handle = cmp.Or(u.Handle, strings.ToLower(strings.ReplaceAll(u.Name, " ", ".")))
	u.TimeZone = cmp.Or(u.TimeZone, "UTC")
	u.Kind = cmp.Or(u.Kind, Member)
	if s.byHandle[a.Handle] == a {
		delete(s.byHandle, a.Handle)
	}
	a.User = u
	// A zone that this machine does not know is passed on by name, with no offset.
	a.zone, _ = time.LoadLocation(u.TimeZone)
	s.byHandle[u.Handle] = a
	s.changed()
}

// Users lists the accounts in the order they were added, the bot's first.
func (s *Server) Users() []User {
	s.mu.Lock()
	defer s.mu.Unlock()
	users := make([]User, len(s.accounts))
	for i, a := range s.accounts {
		users[i] = a.User
	}
	return users
}

// SetGroup creates a user group, or replaces its members. Slack's group IDs start with S.
func (s *Server) SetGroup(id string, members ...string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.groups[id] = append([]string{}, members...)
	s.changed()
}

// AddChannel adds a channel and gives its ID. An ID that exists has its settings replaced and keeps its messages.
func (s *Server) AddChannel(c Channel) string {
	s.mu.Lock()
	defer s.mu.Unlock()
	if c.ID == "" {
		c.ID = s.newID("C")
	}
	return s.putChannel(c).ID
}

// ChangeChannel edits a channel, all but its ID. edit must not call the Server.
func (s *Server) ChangeChannel(id string, edit func(*Channel)) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	c := s.channels[id]
	if c == nil {
		return fmt.Errorf("channel %q: %w", id, ErrNotFound)
	}
	next := c.Channel
	next.Members = slices.Clone(next.Members)
	edit(&next)
	next.ID = id
	s.putChannel(next)
	return nil
}

// Channels lists the channels by ID, without DMs.
func (s *Server) Channels() []Channel {
	s.mu.Lock()
	defer s.mu.Unlock()
	var channels []Channel
	for _, c := range s.channels {
		if !c.direct {
			channels = append(channels, c.Channel)
		}
	}
	slices.SortFunc(channels, func(a, b Channel) int { return cmp.Compare(a.ID, b.ID) })
	return channels
}

func (s *Server) putChannel(settings Channel) *conversation {
	c := s.channels[settings.ID]
	if c == nil {
		c = &conversation{byTS: map[string]*Message{}, replies: map[string][]*Message{}}
		s.channels[settings.ID] = c
	}
	c.Channel = settings
	c.indexMembers()
	s.changed(&c.wake)
	return c
}
