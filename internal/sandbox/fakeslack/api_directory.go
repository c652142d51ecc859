package fakeslack

import (
	"encoding/base64"
	"slices"
	"strconv"
	"strings"
	"time"
)

type wireUser struct {
	ID              string             `json:"id"`
	TeamID          string             `json:"team_id"`
	Name            string             `json:"name"`
	RealName        string             `json:"real_name"`
	TZ              string             `json:"tz"`
	TZOffset        int                `json:"tz_offset"`
	Deleted         bool               `json:"deleted"`
	Bot             bool               `json:"is_bot"`
	Restricted      bool               `json:"is_restricted"`
	UltraRestricted bool               `json:"is_ultra_restricted"`
	Profile         wireProfile        `json:"profile"`
	Enterprise      wireEnterpriseUser `json:"enterprise_user,omitzero"`
}

type wireEnterpriseUser struct {
	ID           string   `json:"id"`
	EnterpriseID string   `json:"enterprise_id"`
	Teams        []string `json:"teams"`
}

type wireProfile struct {
	FirstName   string `json:"first_name"`
	LastName    string `json:"last_name"`
	RealName    string `json:"real_name"`
	DisplayName string `json:"display_name"`
	Title       string `json:"title"`
	Phone       string `json:"phone"`
	Email       string `json:"email,omitempty"`
}

type wireChannel struct {
	ID        string `json:"id"`
	Name      string `json:"name,omitempty"`
	IsChannel bool   `json:"is_channel"`
	IsIM      bool   `json:"is_im"`
	Member    bool   `json:"is_member"`
	Private   bool   `json:"is_private"`
	Archived  bool   `json:"is_archived"`
	Shared    bool   `json:"is_shared"`
	ExtShared bool   `json:"is_ext_shared"`
}

func (c *conversation) wire() wireChannel {
	if c.direct {
		return wireChannel{ID: c.ID, IsIM: true}
	}
	return wireChannel{
		ID: c.ID, Name: c.Name, IsChannel: true, Member: c.BotMember, Private: c.Private,
		Archived: c.Archived, Shared: c.ExtShared, ExtShared: c.ExtShared,
	}
}

// wireUser leaves is_stranger unset on outsiders, since an app cannot count on it.
func (s *Server) wireUser(a *account) wireUser {
	u := wireUser{
		ID:              a.ID,
		TeamID:          a.teamID(),
		Name:            a.Handle,
		RealName:        a.Name,
		TZ:              a.TimeZone,
		Deleted:         a.Deleted,
		Bot:             a.Kind == Bot,
		Restricted:      a.Kind == Guest || a.Kind == SingleChannelGuest,
		UltraRestricted: a.Kind == SingleChannelGuest,
		Profile: wireProfile{
			FirstName:   a.FirstName,
			LastName:    a.LastName,
			RealName:    a.Name,
			DisplayName: a.Handle,
			Title:       a.Title,
			Phone:       a.Phone,
		},
	}
	if s.onGrid() && a.Kind != Outsider {
		u.Enterprise = wireEnterpriseUser{ID: a.ID, EnterpriseID: enterpriseID, Teams: a.workspaces()}
	}
	if a.zone != nil {
		_, u.TZOffset = time.Now().In(a.zone).Zone()
	}
	hidden := a.Deleted && s.quirks.HideDeactivatedEmail
	if a.Email != "" && !hidden && s.useScope("users:read.email") {
		u.Profile.Email = a.Email
	}
	return u
}

func (s *Server) onGrid() bool { return s.opts.Grid || s.opts.OrgWide }

// workspaces lists those of the organisation's workspaces that the account is still in.
func (a *account) workspaces() []string {
	teams := []string{}
	if !a.Deleted {
		teams = append(teams, TeamID)
	}
	if a.InSisterWorkspace {
		teams = append(teams, SisterTeamID)
	}
	return teams
}

func (s *Server) authTest(*call) (reply, *refusal) {
	me := reply{URL: s.base + "/", Team: "Sandbox", TeamID: TeamID, User: s.users[BotUserID].Handle, UserID: BotUserID, BotID: botID}
	if s.onGrid() {
		me.OrgID = enterpriseID
	}
	if s.opts.OrgWide {
		me.TeamID = enterpriseID
	}
	return me, nil
}

func (s *Server) usersInfo(c *call) (reply, *refusal) {
	a := s.users[c.args["user"]]
	if a == nil {
		return reply{}, refuse("user_not_found")
	}
	return reply{User: s.wireUser(a)}, nil
}

func (s *Server) usersList(c *call) (reply, *refusal) {
	accounts, next, r := page(c, s.accounts)
	users := []wireUser{}
	for _, a := range accounts {
		if a.Kind != Outsider {
			users = append(users, s.wireUser(a))
		}
	}
	return reply{Members: users, Metadata: next}, r
}

func (s *Server) groupMembers(c *call) (reply, *refusal) {
	members, ok := s.groups[c.args["usergroup"]]
	if !ok {
		return reply{}, refuse("no_such_subteam")
	}
	return reply{Users: members}, nil
}

func (s *Server) conversationsOpen(c *call) (reply, *refusal) {
	a := s.users[c.args["users"]]
	switch {
	case a == nil:
		return reply{}, refuse("user_not_found")
	case a.Deleted:
		return reply{}, refuse("user_disabled")
	case a.Kind == Outsider:
		return reply{}, refuse("user_not_visible")
	case a.Kind == Bot:
		return reply{}, refuse("cannot_dm_bot")
	}
	return reply{Channel: a.dm.wire()}, nil
}

// knownToBot finds a conversation; a private one that the bot is not in does not exist for it.
func (s *Server) knownToBot(id string) (*conversation, *refusal) {
	c := s.channels[id]
	if c == nil || (c.Private && !c.BotMember) {
		return nil, refuse("channel_not_found")
	}
	return c, nil
}

// inspectable finds a conversation, and refuses unless the bot has the scope to read about one of its type.
func (s *Server) inspectable(id string) (*conversation, *refusal) {
	c, r := s.knownToBot(id)
	switch {
	case r != nil:
		return nil, r
	case c.direct:
		return c, s.requireScope("im:read")
	case c.Private:
		return c, s.requireScope("groups:read")
	}
	return c, s.requireScope("channels:read")
}

func (s *Server) conversationsInfo(c *call) (reply, *refusal) {
	channel, r := s.inspectable(c.args["channel"])
	if r != nil {
		return reply{}, r
	}
	return reply{Channel: channel.wire()}, nil
}

func (s *Server) conversationsMembers(c *call) (reply, *refusal) {
	channel, r := s.inspectable(c.args["channel"])
	if r != nil {
		return reply{}, r
	}
	members := append([]string{}, channel.Members...)
	if channel.BotMember {
		members = append(members, BotUserID)
	}
	members, next, r := page(c, members)
	return reply{Members: members, Metadata: next}, r
}

// page cuts one page from a list. It gives at most 200 whatever the limit, so that an app which
// takes a short page for the last is found out.
func page[T any](c *call, all []T) ([]T, *replyMetadata, *refusal) {
	size := 100
	if limit, err := strconv.Atoi(c.args["limit"]); err == nil && limit > 0 {
		size = min(limit, 200)
	}
	start := 0
	if cursor := c.args["cursor"]; cursor != "" {
		text, _ := base64.StdEncoding.DecodeString(cursor)
		offset, ok := strings.CutPrefix(string(text), "offset:")
		n, err := strconv.Atoi(offset)
		if !ok || err != nil || n < 0 {
			return nil, nil, violation("invalid_cursor")
		}
		start = min(n, len(all))
	}
	end := min(start+size, len(all))
	next := &replyMetadata{}
	if end < len(all) {
		next.NextCursor = base64.StdEncoding.EncodeToString([]byte("offset:" + strconv.Itoa(end)))
	}
	return slices.Clip(all[start:end]), next, nil
}
