package bot

import (
	"time"

	"github.com/slack-go/slack"
)

// Kind is what a person did. Its values are Slack's own names.
type Kind string

// The kinds of Event.
const (
	// Command is a slash command.
	Command Kind = "slash_commands"
	// Shortcut is a choice from Slack's menu of shortcuts.
	Shortcut Kind = "shortcut"
	// Action is a click on a button, or a choice in a picker.
	Action Kind = "block_actions"
	// Suggestion is typing in a picker whose options the bot supplies. Answer it with Event.AckOptions.
	Suggestion Kind = "block_suggestion"
	// Submission is a press of a modal's submit button.
	Submission Kind = "view_submission"
	// HomeOpened says that the User is looking at the app's Home tab.
	HomeOpened Kind = "app_home_opened"
	// MemberChanged says that the User's profile or status changed, as when they are deactivated.
	// By the time that the Handler sees it, it is acknowledged and Client.Member gives the new state.
	// There is nobody to answer.
	MemberChanged Kind = "user_change"
)

// Event is one thing that a person did, and the means to answer them. Slack shows the person an
// error unless the Event is acknowledged by its Deadline. Ack does only that. AckErrors, AckOptions,
// Show, Interject and Reply acknowledge it and answer too. A Handler with slow work to do calls one
// of them first.
//
// An Event belongs to its Handler's goroutine, and is not safe for concurrent use.
type Event struct {
	Kind Kind
	// User is the person's ID.
	User string
	// Channel is where a Command was typed. It is empty in a direct message, and for other kinds.
	Channel string
	// Name is a command with its slash, an action's ID, or the callback ID of a shortcut or a submitted view.
	Name string
	// Text is a command's arguments, a button's value, or what was typed or chosen in a picker.
	Text string
	View View
	// Message is the one on which an Action happened. It is zero if there was none, or if only the User can see it.
	Message Message
	// Deadline is when Slack stops waiting for the ack.
	Deadline time.Time

	client *Client
	// socket is the one on which the Event arrived.
	socket     *socket
	envelopeID string
	acked      bool
	// triggerID is Slack's permission to open one modal. It lasts three seconds.
	triggerID      string
	triggerExpired bool
	// responseURL takes a reply to a command, or to a click in a message.
	responseURL string
	// changedUser is the user that came with a MemberChanged. It is nil if it could not be decoded,
	// or if Slack is delivering the event again, when it may be minutes old.
	changedUser *slack.User
}

// View is the modal or Home tab in which an Event happened. It is zero if there was none.
type View struct {
	ID       string          `json:"id"`
	Type     slack.ViewType  `json:"type"`
	Callback string          `json:"callback_id"`
	Metadata string          `json:"private_metadata"`
	State    slack.ViewState `json:"state"`
}

// Message is a posted message, as Slack showed it to the person who pressed one of its buttons.
type Message struct {
	// Channel and TS identify it, as they do for Client.Update.
	Channel, TS string
	// Buttons are those in its rows of buttons. One that stands beside a text is left out.
	Buttons []Button
}

// Button is a button of a Message.
type Button struct {
	ActionID string `json:"action_id"`
	Value    string `json:"value"`
}
