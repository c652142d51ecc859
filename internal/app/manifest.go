package app

import (
	"encoding/json"
	"io"

	"github.com/registrar/registrar/modals"
)

// scopes are the OAuth scopes that the bot token needs; docs/security.md says what each is for.
func scopes() []string {
	return []string{
		"channels:read", "chat:write", "chat:write.public", "commands", "files:read", "files:write",
		"groups:read", "im:write", "usergroups:read", "users:read", "users:read.email",
	}
}

type slashCommand struct {
	Command      string `json:"command"`
	Description  string `json:"description"`
	UsageHint    string `json:"usage_hint"`
	ShouldEscape bool   `json:"should_escape"`
}

type shortcut struct {
	Name        string `json:"name"`
	Type        string `json:"type"`
	CallbackID  string `json:"callback_id"`
	Description string `json:"description"`
}

// manifest is the part of Slack's app manifest format that Registrar uses.
type manifest struct {
	Display struct {
		Name        string `json:"name"`
		Description string `json:"description"`
	} `json:"display_information"`
	Features struct {
		Home struct {
			HomeTab          bool `json:"home_tab_enabled"`
			MessagesTab      bool `json:"messages_tab_enabled"`
			MessagesReadOnly bool `json:"messages_tab_read_only_enabled"`
		} `json:"app_home"`
		Bot struct {
			Name string `json:"display_name"`
		} `json:"bot_user"`
		Commands  []slashCommand `json:"slash_commands"`
		Shortcuts []shortcut     `json:"shortcuts"`
	} `json:"features"`
	OAuth struct {
		Scopes struct {
			Bot []string `json:"bot"`
		} `json:"scopes"`
	} `json:"oauth_config"`
	Settings struct {
		Events struct {
			Bot []string `json:"bot_events"`
		} `json:"event_subscriptions"`
		Interactivity struct {
			Enabled bool `json:"is_enabled"`
		} `json:"interactivity"`
		SocketMode    bool `json:"socket_mode_enabled"`
		TokenRotation bool `json:"token_rotation_enabled"`
	} `json:"settings"`
}

// WriteManifest writes the Slack app's manifest. The sandbox's has commands of its own, because
// Slack gives a command that two apps share to whichever was installed last.
func WriteManifest(w io.Writer, sandbox bool) error {
	name := "Registrar"
	description := "Create, change and deactivate iSpring Learn accounts, with approval and an audit trail."
	shortcutName := "Add an iSpring user"
	commandSuffix := ""
	if sandbox {
		name = "Registrar Sandbox"
		description = "Try Registrar. Nothing here reaches your iSpring account."
		shortcutName = "Add a user (sandbox)"
		commandSuffix = sandboxSuffix
	}

	var m manifest
	m.Display.Name = name
	m.Display.Description = description
	m.Features.Bot.Name = name
	m.Features.Home.HomeTab = true
	m.Features.Home.MessagesTab = true
	m.Features.Commands = slashCommands(commandSuffix)
	m.Features.Shortcuts = []shortcut{
		{Name: shortcutName, Type: "global", CallbackID: string(modals.OpenForm), Description: "Ask for an iSpring Learn account"},
	}
	m.OAuth.Scopes.Bot = scopes()
	m.Settings.Events.Bot = []string{"app_home_opened", "user_change"}
	m.Settings.Interactivity.Enabled = true
	m.Settings.SocketMode = true

	out := json.NewEncoder(w)
	out.SetIndent("", "  ")
	return out.Encode(m)
}

func slashCommands(suffix string) []slashCommand {
	return []slashCommand{
		{"/adduser" + suffix, "Ask for an iSpring Learn account", "[@person | email | bulk | status | review | presets | sync | help]", true},
		{"/removeuser" + suffix, "Ask to deactivate an iSpring Learn account", "[@person | name | email | login | bulk]", true},
		{"/changeuser" + suffix, "Ask to change an iSpring Learn account", "[@person | name | email | login]", true},
	}
}
