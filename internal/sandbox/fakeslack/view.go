package fakeslack

import (
	"encoding/json"
	"slices"
)

const maxView = 250_000

// viewSpec is a view as the app described it.
type viewSpec struct {
	*layout
	kind                        string
	title, submit, close        Text
	callbackID, externalID      string
	privateMetadata             string
	clearOnClose, notifyOnClose bool
}

// view is a modal or a Home that someone has on screen.
type view struct {
	viewSpec
	id, hash           string
	rootID, previousID string
	user               *account
	values             map[ID]Value
	offered            map[ID][]Option   // by external selects, the latest first
	errors             map[string]string // by block_id
}

// readView checks a view that is to be new, or to replace another.
func (s *Server) readView(raw, kind string, replaces *view) (viewSpec, *refusal) {
	if len(raw) > maxView {
		return viewSpec{}, violation("view_too_large")
	}
	var fields map[string]any
	if json.Unmarshal([]byte(raw), &fields) != nil || fields == nil {
		return viewSpec{}, violation("invalid_arguments", "[ERROR] must be an object [json-pointer:/view]")
	}
	n := rootNode(fields, "/view")
	spec := viewSpec{
		kind:            n.oneOf("type", required, kind),
		callbackID:      n.str("callback_id", optional, 0, 255),
		externalID:      n.str("external_id", optional, 0, 255),
		privateMetadata: n.str("private_metadata", optional, 0, 3000),
		layout:          (&layoutReader{server: s, surface: kind}).read(n, 100),
	}
	if kind == "modal" {
		hasInput := slices.ContainsFunc(spec.fields, func(f Field) bool { return f.input })
		spec.title = n.plainText("title", required, 24)
		spec.submit = n.plainText("submit", presence(hasInput), 24)
		spec.close = n.plainText("close", optional, 24)
		spec.clearOnClose = n.flag("clear_on_close")
		spec.notifyOnClose = n.flag("notify_on_close")
	}
	n.rejectUnknownKeys()
	if len(*n.problems) > 0 {
		return spec, violation("invalid_arguments", *n.problems...)
	}
	if holder := s.byExternal[spec.externalID]; holder != nil && holder != replaces {
		return spec, violation("duplicate_external_id", spec.externalID)
	}
	if slices.ContainsFunc(spec.fields, func(f Field) bool { return f.Type == "file_input" }) {
		return spec, s.requireScope("files:read")
	}
	return spec, nil
}

func (s *Server) newView(a *account) *view {
	v := &view{id: s.newID("V"), user: a, viewSpec: viewSpec{layout: &layout{}}, offered: map[ID][]Option{}}
	v.rootID = v.id
	s.views[v.id] = v
	return v
}

func (s *Server) push(a *account, spec viewSpec) *view {
	v := s.newView(a)
	if below := a.top(); below != nil {
		v.rootID = below.rootID
		v.previousID = below.id
	}
	a.modals = append(a.modals, v)
	s.show(v, spec)
	return v
}

// show gives a view new content. A field that keeps its IDs and type keeps its value, even one that is no longer on offer.
func (s *Server) show(v *view, spec viewSpec) {
	types := make(map[ID]string, len(v.fields))
	for _, f := range v.fields {
		types[f.ID] = f.Type
	}
	values := make(map[ID]Value, len(spec.fields))
	for _, f := range spec.fields {
		values[f.ID] = f.Value
		if types[f.ID] != f.Type {
			delete(v.offered, f.ID)
		} else if !s.quirks.InitialValuesWin || f.Value.blank() {
			values[f.ID] = v.values[f.ID]
		}
	}
	delete(s.byExternal, v.externalID)
	if spec.externalID != "" {
		s.byExternal[spec.externalID] = v
	}
	v.viewSpec = spec
	v.values = values
	v.errors = nil
	v.hash = s.newTS()
	s.changed(&v.user.wake)
}

// closeFrom closes the person's modals from a depth upwards.
func (s *Server) closeFrom(a *account, depth int) {
	for _, v := range a.modals[depth:] {
		delete(s.views, v.id)
		delete(s.byExternal, v.externalID)
	}
	a.modals = slices.Delete(a.modals, depth, len(a.modals))
	s.changed(&a.wake)
}

func (a *account) top() *view {
	if len(a.modals) == 0 {
		return nil
	}
	return a.modals[len(a.modals)-1]
}
