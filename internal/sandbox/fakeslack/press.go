package fakeslack

import (
	"context"
	"fmt"
	"strings"
)

// buttonChoice picks a button by its ID or else by its text, among those that follow some text. If no button has
// just that text, it picks the first that has it as its first word, so "Approve" finds "Approve deactivation".
type buttonChoice struct {
	id          ID
	text, after string
}

// among finds the chosen button. plain is the text of the view or message that has the buttons.
func (c buttonChoice) among(buttons []Button, plain string) (Button, error) {
	start := strings.Index(plain, c.after)
	if start < 0 {
		return Button{}, fmt.Errorf("the text %q in %q: %w", c.after, plain, ErrNotFound)
	}
	var byFirstWord []Button
	for _, b := range buttons {
		if b.offset < start+len(c.after) {
			continue
		}
		if b.ID == c.id || b.Text == c.text {
			return b, nil
		}
		firstWord, _, _ := strings.Cut(b.Text, " ")
		if firstWord == c.text {
			byFirstWord = append(byFirstWord, b)
		}
	}
	if len(byFirstWord) > 0 {
		return byFirstWord[0], nil
	}
	return Button{}, fmt.Errorf("the button %q among %q: %w", c.text+c.id.ActionID, buttonTexts(buttons), ErrNotFound)
}

// Press presses the first button with this text among the top modal's blocks.
func (p *Person) Press(ctx context.Context, text string) error {
	return p.pressInView(ctx, p.modal, buttonChoice{text: text})
}

// PressByID is [Person.Press] for a button named by its IDs.
func (p *Person) PressByID(ctx context.Context, id ID) error {
	return p.pressInView(ctx, p.modal, buttonChoice{id: id})
}

// PressHome presses the first button with this text on Home.
func (p *Person) PressHome(ctx context.Context, text string) error {
	return p.pressInView(ctx, p.home, buttonChoice{text: text})
}

// PressHomeAfter presses the first button with this text that is beside or below the first block containing after.
func (p *Person) PressHomeAfter(ctx context.Context, after, text string) error {
	return p.pressInView(ctx, p.home, buttonChoice{text: text, after: after})
}

// PressHomeByID is [Person.PressHome] for a button named by its IDs.
func (p *Person) PressHomeByID(ctx context.Context, id ID) error {
	return p.pressInView(ctx, p.home, buttonChoice{id: id})
}

// PressOn presses a button on a message as it was when the snapshot was taken, as someone whose
// screen is out of date would. The person must be able to see the message's channel now.
func (p *Person) PressOn(ctx context.Context, m Message, text string) error {
	return p.pressOnMessage(ctx, m, buttonChoice{text: text})
}

// PressOnAfter is [Person.PressOn] for the first button with this text that is beside or below the first block containing after.
func (p *Person) PressOnAfter(ctx context.Context, m Message, after, text string) error {
	return p.pressOnMessage(ctx, m, buttonChoice{text: text, after: after})
}

// PressOnByID is [Person.PressOn] for a button named by its IDs.
func (p *Person) PressOnByID(ctx context.Context, m Message, id ID) error {
	return p.pressOnMessage(ctx, m, buttonChoice{id: id})
}

func (p *Person) modal() (*view, error) {
	if v := p.account.top(); v != nil {
		return v, nil
	}
	return nil, fmt.Errorf("an open modal: %w", ErrNotFound)
}

func (p *Person) home() (*view, error) {
	if p.account.home != nil {
		return p.account.home, nil
	}
	return nil, fmt.Errorf("a published Home: %w", ErrNotFound)
}

func (p *Person) pressInView(ctx context.Context, screen func() (*view, error), choice buttonChoice) error {
	return p.act(ctx, func() (*envelope, error) {
		v, err := screen()
		if err != nil {
			return nil, err
		}
		b, err := choice.among(v.buttons, v.plain)
		if err != nil {
			return nil, err
		}
		return p.viewAction(v, b.ID, b.wire())
	})
}

func (p *Person) pressOnMessage(ctx context.Context, m Message, choice buttonChoice) error {
	return p.act(ctx, func() (*envelope, error) {
		c := p.server.channels[m.Channel]
		if c == nil || !c.readableBy(p.account) || !m.visibleTo(p.ID) {
			return nil, fmt.Errorf("%w: %s cannot see this message", ErrNotAllowed, p.account.Name)
		}
		if c.Archived {
			return nil, fmt.Errorf("%w: #%s is archived", ErrNotAllowed, c.Name)
		}
		b, err := choice.among(m.Buttons, m.plain)
		if err != nil {
			return nil, err
		}
		e, payload := p.blockAction(b.ID, b.wire())
		payload.Container = wireContainer{Type: "message", MessageTS: m.TS, ThreadTS: m.ThreadTS, ChannelID: c.ID, Ephemeral: new(m.OnlyFor != "")}
		payload.Channel = wireRef{ID: c.ID, Name: c.Name}
		payload.ResponseURL = p.server.newResponseURL(&responder{user: p.account, channel: c, clicked: m.TS})
		if m.OnlyFor == "" {
			payload.Message = m.wire()
		}
		return p.server.dispatch(e, payload)
	})
}

func (p *Person) viewAction(v *view, id ID, action wireElement) (*envelope, error) {
	e, payload := p.blockAction(id, action)
	payload.Container = wireContainer{Type: "view", ViewID: v.id}
	payload.View = p.server.wireView(v)
	return p.server.dispatch(e, payload)
}

func (p *Person) blockAction(id ID, action wireElement) (*envelope, wireInteraction) {
	action["block_id"] = id.BlockID
	action["action_id"] = id.ActionID
	action["action_ts"] = p.server.newTS()
	e := newEnvelope("block_actions", p.account)
	payload := e.interaction()
	payload.TriggerID = p.server.newTrigger(e)
	payload.Actions = []wireElement{action}
	return e, payload
}
