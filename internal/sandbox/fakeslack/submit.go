package fakeslack

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// FieldErrors is the error of a submission that came back with problems, by the fields' labels.
type FieldErrors map[string]string

func (e FieldErrors) Error() string {
	var lines []string
	for _, label := range slices.Sorted(maps.Keys(e)) {
		lines = append(lines, label+": "+e[label])
	}
	return strings.Join(lines, "; ")
}

// Submit presses the top modal's submit button. The client's own checks come first: required
// fields, lengths and the form of an address. Problems that they or the app find come as
// [FieldErrors]. After any error the modal is still open, and can be submitted again under the
// same view ID. Otherwise the ack has closed, replaced or covered it by the time Submit returns.
func (p *Person) Submit(ctx context.Context) error {
	var problems FieldErrors
	err := p.act(ctx, func() (*envelope, error) {
		v, err := p.modal()
		if err != nil {
			return nil, err
		}
		if v.submit.Text == "" {
			return nil, fmt.Errorf("a submit button on %q: %w", v.title.Text, ErrNotFound)
		}
		p.server.showErrors(v, v.clientErrors())
		if len(v.errors) > 0 {
			return nil, byLabel(v.fields, v.errors)
		}
		e := newEnvelope("view_submission", p.account)
		// The app may redraw the view before it acks, but its errors are about the fields that were submitted.
		submitted := v.fields
		e.accept = func(payload json.RawMessage) (r *refusal) {
			problems, r = p.server.acceptSubmissionAck(v, submitted, payload)
			return r
		}
		payload := e.interaction()
		payload.View = p.server.wireView(v)
		payload.TriggerID = p.server.newTrigger(e)
		payload.ResponseURLs = []string{}
		return p.server.dispatch(e, payload)
	})
	if err == nil && problems != nil {
		return problems
	}
	return err
}

func (v *view) clientErrors() map[string]string {
	problems := map[string]string{}
	for _, f := range v.fields {
		value := v.values[f.ID]
		switch {
		case value.blank():
			if f.Required {
				problems[f.BlockID] = "Please complete this required field."
			}
		case f.maxLength > 0 && length(value.Text) > f.maxLength:
			problems[f.BlockID] = fmt.Sprintf("Please enter at most %d characters.", f.maxLength)
		case length(value.Text) < f.minLength:
			problems[f.BlockID] = fmt.Sprintf("Please enter at least %d characters.", f.minLength)
		case f.Type == "email_text_input" && !isEmail(strings.TrimSpace(value.Text)):
			problems[f.BlockID] = "Please enter a valid email address."
		}
	}
	return problems
}

// showErrors puts problems, by block_id, on screen in place of the last ones.
func (s *Server) showErrors(v *view, problems map[string]string) {
	if len(problems)+len(v.errors) > 0 {
		s.changed(&v.user.wake)
	}
	v.errors = problems
}

func byLabel(fields []Field, problems map[string]string) FieldErrors {
	labelled := FieldErrors{}
	for _, f := range fields {
		if problem, ok := problems[f.BlockID]; ok {
			labelled[f.Label] = problem
		}
	}
	return labelled
}

func (s *Server) acceptSubmissionAck(v *view, submitted []Field, payload json.RawMessage) (FieldErrors, *refusal) {
	var ack struct {
		Action string            `json:"response_action"`
		View   json.RawMessage   `json:"view"`
		Errors map[string]string `json:"errors"`
	}
	if payload != nil {
		decoder := json.NewDecoder(bytes.NewReader(payload))
		decoder.DisallowUnknownFields()
		if err := decoder.Decode(&ack); err != nil {
			return nil, violation("invalid_ack", err.Error())
		}
	}
	depth := slices.Index(v.user.modals, v)
	if depth < 0 {
		// The person closed it while the app was thinking.
		return nil, nil
	}
	switch ack.Action {
	case "":
		if ack.View != nil || ack.Errors != nil {
			return nil, violation("invalid_ack", "a view or errors need a response_action")
		}
		s.closeFrom(v.user, depth)
	case "clear":
		s.closeFrom(v.user, 0)
	case "errors":
		if r := checkErrors(submitted, ack.Errors); r != nil {
			return nil, r
		}
		s.showErrors(v, ack.Errors)
		return byLabel(submitted, ack.Errors), nil
	case "update":
		spec, r := s.readView(string(ack.View), "modal", v)
		if r != nil {
			return nil, r
		}
		s.show(v, spec)
	case "push":
		spec, r := s.readView(string(ack.View), "modal", nil)
		if r != nil {
			return nil, r
		}
		if len(v.user.modals) == maxStack {
			return nil, violation("push_limit_reached")
		}
		s.push(v.user, spec)
	default:
		return nil, violation("invalid_ack", fmt.Sprintf("unknown response_action %q", ack.Action))
	}
	return nil, nil
}

func checkErrors(fields []Field, problems map[string]string) *refusal {
	if len(problems) == 0 {
		return violation("invalid_errors", "errors must not be empty")
	}
	for id, text := range problems {
		if !slices.ContainsFunc(fields, func(f Field) bool { return f.input && f.BlockID == id }) {
			return violation("invalid_errors", fmt.Sprintf("%q is not an input block of this view", id))
		}
		if text == "" {
			return violation("invalid_errors", fmt.Sprintf("the error for %q is empty", id))
		}
	}
	return nil
}

// CloseModal presses the top modal's close button, which uncovers the one beneath unless
// clear_on_close is set. The modal closes even if the app then fails to acknowledge view_closed.
func (p *Person) CloseModal(ctx context.Context) error { return p.closeModals(ctx, false) }

// DismissModals closes all of the person's modals, as the cross in the corner does.
func (p *Person) DismissModals(ctx context.Context) error { return p.closeModals(ctx, true) }

func (p *Person) closeModals(ctx context.Context, all bool) error {
	return p.act(ctx, func() (*envelope, error) {
		v, err := p.modal()
		if err != nil {
			return nil, err
		}
		depth := len(p.account.modals) - 1
		cleared := all || v.clearOnClose
		if cleared {
			// The whole stack closes, and it is the bottom modal that the app hears about.
			depth = 0
			v = p.account.modals[0]
		}
		p.server.closeFrom(p.account, depth)
		if !v.notifyOnClose {
			return nil, nil
		}
		e := newEnvelope("view_closed", p.account)
		payload := e.interaction()
		payload.View = p.server.wireView(v)
		payload.Cleared = &cleared
		return p.server.dispatch(e, payload)
	})
}
