package bot

import (
	"context"
	"encoding/json"
	"errors"
	"time"

	"github.com/slack-go/slack"
)

const (
	// ackTimeout is how long Slack waits for an ack.
	ackTimeout = 3 * time.Second
	// Slack silently ignores an ack of this many bytes or more.
	maxAckBytes = 20480
)

var errAckTooLarge = errors.New("too large for an ack")

// ackFrame is an ack as it is written to a socket.
type ackFrame struct {
	EnvelopeID string `json:"envelope_id"`
	Payload    any    `json:"payload,omitempty"`
}

// ack acknowledges the Event, unless that has been done. If it fails, the payload could not be
// encoded or is too large: nothing was sent, and the caller may try again with another.
func (e *Event) ack(payload any) error {
	if e.acked {
		return nil
	}
	frame, err := json.Marshal(ackFrame{EnvelopeID: e.envelopeID, Payload: payload})
	if err != nil {
		return err
	}
	if len(frame) >= maxAckBytes {
		return errAckTooLarge
	}
	e.acked = true
	defer e.socket.unacked.Add(-1)
	e.sendAck(frame)
	return nil
}

// sendAck writes an ack to the socket that brought the Event. If that has closed meanwhile it tries
// the others, since Slack may still match the ack by its envelope ID. A failure is only logged,
// because the handler could do nothing about it.
func (e *Event) sendAck(frame []byte) {
	err := e.socket.write(frame)
	if err == nil {
		return
	}
	for _, other := range e.client.sockets.all() {
		if other == e.socket {
			continue
		}
		if err := other.write(frame); err == nil {
			return
		}
	}
	e.client.config.Log.Warn("an ack could not be sent", "kind", e.Kind, "error", err)
}

// Ack acknowledges with nothing more, which closes a submitted view. Only an Event's first ack counts.
func (e *Event) Ack() { _ = e.ack(nil) }

// AckErrors keeps a submitted view open, and shows each text beside the input block whose ID is its key.
func (e *Event) AckErrors(byBlock map[string]string) error {
	shown := make(map[string]string, len(byBlock))
	for block, text := range byBlock {
		shown[block] = e.client.renameCommands(text)
	}
	return e.ack(slack.NewErrorsViewSubmissionResponse(shown))
}

// AckOptions answers a Suggestion with as many of the options as fit.
func (e *Event) AckOptions(options []*slack.OptionBlockObject) error {
	// Slack needs "options":[] when there are none. slack-go's own type would leave the key out,
	// and a nil slice would be sent as null.
	type suggestions struct {
		Options []*slack.OptionBlockObject `json:"options"`
	}
	if options == nil {
		options = []*slack.OptionBlockObject{}
	}
	for {
		err := e.ack(suggestions{Options: options})
		if !errors.Is(err, errAckTooLarge) {
			return err
		}
		// Drop the last quarter, and try again.
		options = options[:len(options)*3/4]
	}
}

// Show shows the person a modal: in place of the one that they are in, or else as a new one.
// For a Submission the view travels in the ack. If it is too large for that, Show fails and leaves
// the Event unacknowledged.
func (e *Event) Show(ctx context.Context, view slack.ModalViewRequest) error {
	c := e.client
	view.Blocks = c.labelBlocks(view.Blocks)
	if e.Kind == Command {
		c.formCommands.put(e.User, formCommand{channel: e.Channel, responseURL: e.responseURL}, time.Now())
	}
	if e.Kind == Submission && !e.acked {
		return e.ack(slack.NewUpdateViewSubmissionResponse(&view))
	}
	e.Ack()
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	if e.View.Type == slack.VTModal {
		_, err := c.api.UpdateViewContext(ctx, view, "", "", e.View.ID)
		return c.classify("views.update", err)
	}
	return e.openModal(ctx, "views.open", c.api.OpenViewContext, view)
}

// Interject is like Show, but if the person clicked in a modal that has inputs, it stacks the new
// modal on top of that one, so that nothing typed is lost.
func (e *Event) Interject(ctx context.Context, view slack.ModalViewRequest) error {
	clickedInForm := e.Kind == Action && e.View.Type == slack.VTModal && len(e.View.State.Values) > 0
	if !clickedInForm {
		return e.Show(ctx, view)
	}
	e.Ack()
	c := e.client
	view.Blocks = c.labelBlocks(view.Blocks)
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	return e.openModal(ctx, "views.push", c.api.PushViewContext, view)
}

// openModalFunc is slack-go's method for views.open or views.push.
type openModalFunc func(ctx context.Context, triggerID string, view slack.ModalViewRequest) (*slack.ViewResponse, error)

// openModal opens a modal with the Event's trigger ID. Once that is known to have expired, it fails
// with ErrLate and makes no call.
func (e *Event) openModal(ctx context.Context, method string, open openModalFunc, view slack.ModalViewRequest) error {
	if e.triggerExpired || time.Now().After(e.Deadline) {
		return ErrLate
	}
	opened, err := open(ctx, e.triggerID, view)
	if err == nil && opened.ID == "" {
		err = errEmptyReply
	}
	err = e.client.classify(method, err)
	e.triggerExpired = errors.Is(err, ErrLate)
	return err
}

// Replace replaces a modal that Show sent with the given ExternalID. It is for work that takes too
// long for an ack: Show a placeholder, do the work, and Replace the placeholder with the result.
//
// Slack knows the ID only once it has applied the ack, so the placeholder can never overwrite the
// result. Until then Slack refuses the call, and Replace tries again for a few seconds.
func (e *Event) Replace(ctx context.Context, externalID string, view slack.ModalViewRequest) (err error) {
	c := e.client
	view.Blocks = c.labelBlocks(view.Blocks)
	for pause := 50 * time.Millisecond; pause < 2*ackTimeout; pause *= 2 {
		_, err = c.api.UpdateViewContext(ctx, view, externalID, "", "")
		if err == nil {
			return nil
		}
		err = c.classify("views.update", err)
		if errors.Is(err, ErrRejected) || errors.Is(err, ErrSetup) {
			return err
		}
		if !sleep(ctx, max(pause, RetryAfter(err))) {
			return err
		}
	}
	return err
}

// CanReply reports whether the Event came from a command or a message, so that Reply has somewhere to answer.
func (e *Event) CanReply() bool { return e.responseURL != "" }

// Reply answers with a message that only the person sees. It works where the bot is not a member.
func (e *Event) Reply(ctx context.Context, m slack.Msg) error {
	type commandReply struct {
		Type   string       `json:"response_type"`
		Text   string       `json:"text"`
		Blocks slack.Blocks `json:"blocks"`
	}
	c := e.client
	m = c.labelMessage(m)
	if e.Kind == Command && !e.acked {
		// A command's reply can travel in its ack, which saves a call. One that does not fit goes the other way.
		err := e.ack(commandReply{Type: slack.ResponseTypeEphemeral, Text: m.Text, Blocks: m.Blocks})
		if err == nil {
			return nil
		}
	}
	e.Ack()
	return c.respond(ctx, e.responseURL, m)
}

// respond sends a message that has been labelled to a response URL. Only the person whom that URL came from sees it.
func (c *Client) respond(ctx context.Context, responseURL string, m slack.Msg) error {
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	// A WebhookMessage always says replace_original: false, which keeps the clicked message.
	message := &slack.WebhookMessage{ResponseType: slack.ResponseTypeEphemeral, Text: m.Text, Blocks: &m.Blocks}
	err := slack.PostWebhookCustomHTTPContext(ctx, responseURL, c.http, message)
	return c.classify("response_url", err)
}
