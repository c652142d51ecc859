package fakeslack

import "encoding/json"

type wireCommand struct {
	Token       string `json:"token"`
	TeamID      string `json:"team_id"`
	TeamDomain  string `json:"team_domain"`
	ChannelID   string `json:"channel_id"`
	ChannelName string `json:"channel_name"`
	UserID      string `json:"user_id"`
	UserName    string `json:"user_name"`
	Command     string `json:"command"`
	Text        string `json:"text"`
	AppID       string `json:"api_app_id"`
	Enterprise  string `json:"is_enterprise_install"`
	ResponseURL string `json:"response_url"`
	TriggerID   string `json:"trigger_id"`
}

type wireEventCallback struct {
	Type           string              `json:"type"`
	Token          string              `json:"token"`
	TeamID         string              `json:"team_id"`
	AppID          string              `json:"api_app_id"`
	EventID        string              `json:"event_id"`
	EventTime      int64               `json:"event_time"`
	Authorizations []wireAuthorization `json:"authorizations"`
	Event          any                 `json:"event"` // a wireHomeOpened or a wireUserChange
}

type wireAuthorization struct {
	TeamID string `json:"team_id"`
	UserID string `json:"user_id"`
	Bot    bool   `json:"is_bot"`
}

type wireHomeOpened struct {
	Type    string    `json:"type"`
	User    string    `json:"user"`
	Channel string    `json:"channel"`
	Tab     string    `json:"tab"`
	EventTS string    `json:"event_ts"`
	View    *wireView `json:"view,omitempty"`
}

// wireRef is a team, a user or a channel, as interactive payloads name them.
type wireRef struct {
	ID       string `json:"id"`
	Name     string `json:"name,omitempty"`
	Domain   string `json:"domain,omitempty"`
	Username string `json:"username,omitempty"`
	TeamID   string `json:"team_id,omitempty"`
}

type wireInteraction struct {
	Type              string   `json:"type"`
	Token             string   `json:"token"`
	AppID             string   `json:"api_app_id"`
	Team              wireRef  `json:"team"`
	User              wireRef  `json:"user"`
	Enterprise        *wireRef `json:"enterprise"`
	EnterpriseInstall bool     `json:"is_enterprise_install"`

	TriggerID    string        `json:"trigger_id,omitempty"`
	CallbackID   string        `json:"callback_id,omitempty"`
	ActionTS     string        `json:"action_ts,omitempty"`
	Container    wireContainer `json:"container,omitzero"`
	Channel      wireRef       `json:"channel,omitzero"`
	Message      *wireMessage  `json:"message,omitempty"`
	ResponseURL  string        `json:"response_url,omitempty"`
	ResponseURLs []string      `json:"response_urls,omitzero"`
	View         *wireView     `json:"view,omitempty"`
	Actions      []wireElement `json:"actions,omitempty"`
	Cleared      *bool         `json:"is_cleared,omitempty"`
	BlockID      string        `json:"block_id,omitempty"`
	ActionID     string        `json:"action_id,omitempty"`
	Value        *string       `json:"value,omitempty"`
}

type wireContainer struct {
	Type      string `json:"type"`
	ViewID    string `json:"view_id,omitempty"`
	MessageTS string `json:"message_ts,omitempty"`
	ThreadTS  string `json:"thread_ts,omitempty"`
	ChannelID string `json:"channel_id,omitempty"`
	Ephemeral *bool  `json:"is_ephemeral,omitempty"`
}

// wireElement is an action or a field's state. It is a map because the key of the value depends on
// the element's type, and a blank value is a null under that key alone.
type wireElement map[string]any

type wireView struct {
	ID              string          `json:"id"`
	TeamID          string          `json:"team_id"`
	Type            string          `json:"type"`
	Blocks          json.RawMessage `json:"blocks"`
	PrivateMetadata string          `json:"private_metadata"`
	CallbackID      string          `json:"callback_id"`
	State           wireState       `json:"state"`
	Hash            string          `json:"hash"`
	Title           *Text           `json:"title"`
	Submit          *Text           `json:"submit"`
	Close           *Text           `json:"close"`
	ClearOnClose    bool            `json:"clear_on_close"`
	NotifyOnClose   bool            `json:"notify_on_close"`
	RootID          string          `json:"root_view_id"`
	PreviousID      *string         `json:"previous_view_id"`
	AppID           string          `json:"app_id"`
	ExternalID      string          `json:"external_id"`
	InstalledTeamID string          `json:"app_installed_team_id"`
	BotID           string          `json:"bot_id"`
}

type wireState struct {
	Values map[string]map[string]wireElement `json:"values"`
}

func orNull[T comparable](value T) *T {
	var zero T
	if value == zero {
		return nil
	}
	return &value
}

func (e *envelope) interaction() wireInteraction {
	a := e.user
	return wireInteraction{
		Type: e.kind, Token: legacyToken, AppID: AppID,
		Team: wireRef{ID: a.teamID(), Domain: teamDomain},
		User: wireRef{ID: a.ID, Name: a.Handle, Username: a.Handle, TeamID: a.teamID()},
	}
}

func (s *Server) wireView(v *view) *wireView {
	values := make(map[string]map[string]wireElement, len(v.fields))
	for _, f := range v.fields {
		if values[f.BlockID] == nil {
			values[f.BlockID] = map[string]wireElement{}
		}
		values[f.BlockID][f.ActionID] = s.wireValue(f, v.values[f.ID])
	}
	return &wireView{
		ID:              v.id,
		TeamID:          v.user.teamID(),
		Type:            v.kind,
		Blocks:          v.raw,
		PrivateMetadata: v.privateMetadata,
		CallbackID:      v.callbackID,
		State:           wireState{Values: values},
		Hash:            v.hash,
		Title:           orNull(v.title),
		Submit:          orNull(v.submit),
		Close:           orNull(v.close),
		ClearOnClose:    v.clearOnClose,
		NotifyOnClose:   v.notifyOnClose,
		RootID:          v.rootID,
		PreviousID:      orNull(v.previousID),
		AppID:           AppID,
		ExternalID:      v.externalID,
		InstalledTeamID: TeamID,
		BotID:           botID,
	}
}

func (s *Server) wireValue(f Field, value Value) wireElement {
	element := wireElement{"type": f.Type}
	switch {
	case f.multiple():
		element["selected_options"] = append([]Option{}, value.Options...)
	case f.hasOptions():
		element["selected_option"] = nil
		if len(value.Options) > 0 {
			element["selected_option"] = value.Options[0]
		}
	case f.Type == "users_select":
		element["selected_user"] = orNull(value.Text)
	case f.Type == "datepicker":
		element["selected_date"] = orNull(value.Text)
	case f.Type == "file_input":
		files := []wireFile{}
		for _, file := range value.Files {
			files = append(files, s.wireFile(file))
		}
		element["files"] = files
	default:
		element["value"] = orNull(value.Text)
	}
	return element
}

func (b Button) wire() wireElement {
	element := wireElement{"type": "button", "text": Text{Type: "plain_text", Text: b.Text}}
	for key, value := range map[string]string{"value": b.Value, "style": b.Style, "url": b.URL} {
		if value != "" {
			element[key] = value
		}
	}
	return element
}
