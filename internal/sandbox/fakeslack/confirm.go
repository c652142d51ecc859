package fakeslack

import "fmt"

// Dialog is the question that Slack asks before it tells the app of a press. Every Press method answers yes.
type Dialog struct {
	Title   string `json:"title"`
	Text    string `json:"text"`
	Confirm string `json:"confirm"`
	Deny    string `json:"deny"`
}

func readConfirm(parent *node) Dialog {
	n := parent.object("confirm", optional)
	if n == nil {
		return Dialog{}
	}
	defer n.rejectUnknownKeys()
	n.oneOf("style", optional, "primary", "danger")
	return Dialog{
		Title:   n.plainText("title", required, 100).Text,
		Text:    anyText(n.object("text", required), 300).Text,
		Confirm: n.plainText("confirm", required, 30).Text,
		Deny:    n.plainText("deny", required, 30).Text,
	}
}

// DeclineOn presses a button on a message, reads its dialog and answers no, of which the app hears
// nothing. It fails with [ErrNotFound] if the button would act without asking.
func (p *Person) DeclineOn(m Message, text string) (Dialog, error) {
	b, err := buttonChoice{text: text}.among(m.Buttons, "")
	if err == nil && b.Confirm == (Dialog{}) {
		err = fmt.Errorf("a dialog on the button %q: %w", text, ErrNotFound)
	}
	return b.Confirm, err
}
