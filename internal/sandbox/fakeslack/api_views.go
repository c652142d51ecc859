package fakeslack

import (
	"fmt"
	"time"
)

// maxStack is how many modals a person can have, one on top of another.
const maxStack = 3

// trigger is the permission, sent with an action, to open one modal soon afterwards.
type trigger struct {
	*origin
	issued time.Time
	spent  bool
}

func (s *Server) newTrigger(e *envelope) string {
	now := time.Now()
	id := fmt.Sprintf("%s.%d.sandbox", s.newID(""), now.Unix())
	s.triggers[id] = &trigger{origin: e.origin, issued: now}
	return id
}

func (s *Server) checkTrigger(c *call) (*trigger, *refusal) {
	t := s.triggers[c.args["trigger_id"]]
	switch {
	case t == nil:
		return nil, violation("invalid_trigger_id")
	case t.spent:
		return nil, violation("exchanged_trigger_id")
	case time.Since(t.issued) <= s.opts.Deadline:
		return t, nil
	case c.delayed && c.arrived.Sub(t.issued) <= s.opts.Deadline:
		return nil, refuse("expired_trigger_id")
	}
	return nil, violation("expired_trigger_id")
}

func (s *Server) viewsOpen(c *call) (reply, *refusal) {
	t, r := s.checkTrigger(c)
	if r != nil {
		return reply{}, r
	}
	spec, r := s.readView(c.args["view"], "modal", nil)
	if r != nil {
		return reply{}, r
	}
	t.spent = true
	s.closeFrom(t.user, 0)
	s.reportTiming(t.origin, c.method, c.arrived)
	return reply{View: s.wireView(s.push(t.user, spec))}, nil
}

func (s *Server) viewsPush(c *call) (reply, *refusal) {
	t, r := s.checkTrigger(c)
	if r != nil {
		return reply{}, r
	}
	spec, r := s.readView(c.args["view"], "modal", nil)
	switch {
	case r != nil:
		return reply{}, r
	case len(t.user.modals) == 0:
		return reply{}, refuse("not_found")
	case len(t.user.modals) == maxStack:
		return reply{}, violation("push_limit_reached")
	}
	t.spent = true
	return reply{View: s.wireView(s.push(t.user, spec))}, nil
}

func (s *Server) viewsUpdate(c *call) (reply, *refusal) {
	id, external := c.args["view_id"], c.args["external_id"]
	if (id == "") == (external == "") {
		return reply{}, violation("invalid_arguments", "[ERROR] give exactly one of view_id and external_id")
	}
	v := s.views[id]
	if external != "" {
		v = s.byExternal[external]
	}
	if v == nil {
		return reply{}, refuse("not_found")
	}
	spec, r := s.readView(c.args["view"], v.kind, v)
	if r != nil {
		return reply{}, r
	}
	if hash := c.args["hash"]; hash != "" && hash != v.hash {
		return reply{}, refuse("hash_conflict")
	}
	s.show(v, spec)
	return reply{View: s.wireView(v)}, nil
}

func (s *Server) viewsPublish(c *call) (reply, *refusal) {
	if s.quirks.NoHomeTab {
		return reply{}, refuse("not_enabled")
	}
	a := s.users[c.args["user_id"]]
	if a == nil {
		return reply{}, violation("invalid_arguments", "[ERROR] no such user [json-pointer:/user_id]")
	}
	spec, r := s.readView(c.args["view"], "home", a.home)
	if r != nil {
		return reply{}, r
	}
	if a.home == nil {
		a.home = s.newView(a)
	} else if hash := c.args["hash"]; hash != "" && hash != a.home.hash {
		return reply{}, refuse("hash_conflict")
	}
	s.show(a.home, spec)
	return reply{View: s.wireView(a.home)}, nil
}
