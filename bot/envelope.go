package bot

import (
	"cmp"
	"encoding/json"
	"strings"

	"github.com/slack-go/slack"
)

// envelope is any frame that Slack sends on a socket. One with an ID carries something that a person
// did, and must be acknowledged. The others are about the socket itself: "hello" and "disconnect".
//
// It has only the fields that the bot uses. Decoding no blocks is quicker than using slack-go's
// payload types, and cannot fail on an element that Slack adds later.
type envelope struct {
	ID           string  `json:"envelope_id"`
	Type         string  `json:"type"`
	RetryAttempt int     `json:"retry_attempt"`
	Payload      payload `json:"payload"`
	// Connections, in a hello, is how many sockets the app has open in all its processes.
	Connections int `json:"num_connections"`
	// Reason, in a disconnect, is why Slack is closing the socket.
	Reason string `json:"reason"`
}

// payload has the fields of every kind of envelope. Those of other kinds stay empty.
type payload struct {
	Type        string `json:"type"`
	TriggerID   string `json:"trigger_id"`
	ResponseURL string `json:"response_url"`

	// A slash command has these.
	Command     string `json:"command"`
	UserID      string `json:"user_id"`
	ChannelID   string `json:"channel_id"`
	ChannelName string `json:"channel_name"`
	Text        string `json:"text"`

	// A shortcut, a click or a submission has some of these.
	User       struct{ ID string } `json:"user"`
	CallbackID string              `json:"callback_id"`
	View       View                `json:"view"`
	Actions    []control           `json:"actions"`
	// A click on a message has these.
	Container struct {
		Channel     string `json:"channel_id"`
		TS          string `json:"message_ts"`
		IsEphemeral bool   `json:"is_ephemeral"`
	} `json:"container"`
	Message json.RawMessage `json:"message"`
	// A suggestion has its picker's fields at the top level.
	control

	// What comes from the Events API has this.
	Event struct {
		Type string
		Tab  string
		User eventUser
	} `json:"event"`
}

// control is the button or picker that a person used, with its value.
type control struct {
	ActionID       string                 `json:"action_id"`
	Value          string                 `json:"value"`
	SelectedUser   string                 `json:"selected_user"`
	SelectedOption struct{ Value string } `json:"selected_option"`
}

// eventUser is the "user" of an event: an ID in most, and the whole user in user_change.
type eventUser struct {
	id    string
	whole *slack.User
}

func (u *eventUser) UnmarshalJSON(raw []byte) error {
	if raw[0] != '{' {
		return json.Unmarshal(raw, &u.id)
	}
	var user slack.User
	if err := json.Unmarshal(raw, &user); err == nil {
		u.whole = &user
	}
	// A field of an unexpected type still leaves the ID decoded, so the user can be looked up instead.
	u.id = user.ID
	return nil
}

// event converts the envelope. The Event's Kind is empty if the bot does not handle such envelopes.
func (env *envelope) event() *Event {
	p := &env.Payload
	e := &Event{
		User:        cmp.Or(p.UserID, p.User.ID, p.Event.User.id),
		View:        p.View,
		envelopeID:  env.ID,
		triggerID:   p.TriggerID,
		responseURL: p.ResponseURL,
	}
	switch {
	case Kind(env.Type) == Command:
		e.Kind = Command
		e.Name = p.Command
		e.Text = p.Text
		if !p.inDirectMessage() {
			e.Channel = p.ChannelID
		}
	case Kind(p.Event.Type) == HomeOpened && p.Event.Tab == "home":
		e.Kind = HomeOpened
	case Kind(p.Event.Type) == MemberChanged && e.User != "":
		e.Kind = MemberChanged
		if env.RetryAttempt == 0 {
			e.changedUser = p.Event.User.whole
		}
	case Kind(p.Type) == Shortcut:
		e.Kind = Shortcut
		e.Name = p.CallbackID
	case Kind(p.Type) == Submission:
		e.Kind = Submission
		e.Name = p.View.Callback
	case Kind(p.Type) == Suggestion:
		e.Kind = Suggestion
		e.Name = p.ActionID
		e.Text = p.Value
	case Kind(p.Type) == Action && len(p.Actions) > 0:
		used := &p.Actions[0]
		e.Kind = Action
		e.Name = used.ActionID
		e.Text = cmp.Or(used.Value, used.SelectedUser, used.SelectedOption.Value)
		e.Message = p.clickedMessage()
	}
	return e
}

// clickedMessage returns the posted message on which a click happened. It is zero if there is none, or if its blocks
// cannot be read, which must not cost the click.
func (p *payload) clickedMessage() Message {
	var content struct {
		Blocks []struct {
			Type     slack.MessageBlockType
			Elements []Button
		}
	}
	if p.Container.IsEphemeral || json.Unmarshal(p.Message, &content) != nil {
		return Message{}
	}
	m := Message{Channel: p.Container.Channel, TS: p.Container.TS}
	for _, block := range content.Blocks {
		if block.Type == slack.MBTAction {
			m.Buttons = append(m.Buttons, block.Elements...)
		}
	}
	return m
}

// inDirectMessage reports whether a command was typed in a direct message, with one person or several.
func (p *payload) inDirectMessage() bool {
	return strings.HasPrefix(p.ChannelID, "D") || strings.HasPrefix(p.ChannelName, "mpdm-")
}
