package fakeslack

import (
	"cmp"
	"crypto/tls"
	"slices"
	"time"
)

// Options describes the installed app. The zero value is a strict Slack that grants every scope.
type Options struct {
	BotToken string // default "xoxb-sandbox"
	AppToken string // default "xapp-sandbox"
	BotName  string // default "Sandbox App"

	Scopes    []string // granted bot scopes; nil grants all that the stand-in knows
	Commands  []string // slash commands, each with its slash; nil accepts any
	Shortcuts []string // global shortcuts' callback IDs; nil accepts any
	Events    []string // the events subscribed to; nil is all

	// Grid makes the workspace one of an Enterprise Grid organisation's. The app is installed in this workspace alone.
	Grid bool
	// OrgWide makes the bot token a whole organisation's, with which some methods need a team_id.
	OrgWide bool
	// TLS, if set, serves everything over TLS, and over HTTP/2 if its NextProtos offer that.
	TLS *tls.Config

	NoRateLimits bool
	Deadline     time.Duration // the time allowed for an ack, and a trigger's life; default 3 s
	PingInterval time.Duration // default 10 s
	Quirks       Quirks

	// OnTiming hears of each ack in time and each successful views.open. Calls never overlap.
	// It runs with the workspace locked, so it must be quick and must not call the Server.
	OnTiming func(Timing)
}

// Quirks switches behaviour that Slack does not document, or that depends on the app's settings.
// The zero value is the likeliest reading.
type Quirks struct {
	// AckViewDelay applies a submission's ack this much later, so that it overwrites a
	// views.update that was sent after it.
	AckViewDelay time.Duration
	// RawCommandText delivers a command's text as typed (should_escape: false). Otherwise @handle,
	// #channel, addresses and links arrive wrapped, and &, < and > as entities.
	RawCommandText bool
	// InitialValuesWin lets an updated view's initial value replace what a field held. Otherwise a
	// field keeps its value, even a blank one, for as long as it keeps its IDs.
	InitialValuesWin bool
	// UpdateDropsBlocks makes a chat.update without blocks remove the old ones.
	UpdateDropsBlocks bool
	// LongMessages lifts the limit of 12,000 characters on the text of all a message's blocks.
	LongMessages bool
	// RepeatEvents delivers each event a second time, marked as a retry.
	RepeatEvents bool
	// ListedGroupUsers, if set, is the most members of a group that usergroups.list gives.
	ListedGroupUsers int
	// HideDeactivatedEmail leaves the address out of a deactivated account's profile.
	HideDeactivatedEmail bool
	// NoHomeTab and NoMessagesTab turn off the app's two tabs.
	NoHomeTab, NoMessagesTab bool
}

// SetQuirks replaces the quirks while the server runs.
func (s *Server) SetQuirks(q Quirks) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.quirks = q
}

func (o Options) withDefaults() Options {
	o.BotToken = cmp.Or(o.BotToken, "xoxb-sandbox")
	o.AppToken = cmp.Or(o.AppToken, "xapp-sandbox")
	o.BotName = cmp.Or(o.BotName, "Sandbox App")
	o.Deadline = cmp.Or(o.Deadline, 3*time.Second)
	o.PingInterval = cmp.Or(o.PingInterval, 10*time.Second)
	o.Scopes = slices.Clone(o.Scopes)
	if o.Scopes == nil {
		o.Scopes = []string{
			"channels:read", "chat:write", "chat:write.public", "commands", "files:read", "files:write",
			"groups:read", "im:read", "im:write", "usergroups:read", "users:read", "users:read.email",
		}
	}
	return o
}
