package audit

import (
	"fmt"
	"iter"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Anchor is an event's number and the start of its hash, copied from Slack.
type Anchor struct {
	Number int64
	Hash   string
}

var anchorPattern = regexp.MustCompile(`^(?:event\s*)?#?(\d{1,18})[:\s]+([0-9a-f]{8,64})$`)

// ParseAnchor reads NUMBER:HASH. It allows for what comes along when that is copied from a message,
// such as backticks or the word "event".
func ParseAnchor(s string) (Anchor, error) {
	m := anchorPattern.FindStringSubmatch(strings.Trim(strings.ToLower(s), "`. \t\r\n\u00a0"))
	if m == nil {
		return Anchor{}, fmt.Errorf("%q is not an anchor: copy the number and hash from an audit message, like 42:9f86d081884c7d65", s)
	}
	number, err := strconv.ParseInt(m[1], 10, 64)
	return Anchor{number, m[2]}, err
}

// Broken is the error for a chain that does not verify.
type Broken struct {
	// Number is the first event that is changed or missing.
	Number int64
	Why    string
}

func (b *Broken) Error() string { return fmt.Sprintf("event %d %s", b.Number, b.Why) }

// Report describes a chain that verified.
type Report struct {
	First, Last Event
	Count       int64
	// Erased counts the events whose personal values were erased.
	Erased int
	// Unconfirmed counts erased events whose erasure lies beyond the end of a partial export.
	Unconfirmed int
}

// Verify checks events, in order. With whole set they must be the entire chain; otherwise any unbroken
// stretch of it will do. It fails with *Broken, or with the error that reading gave.
func Verify(events iter.Seq2[Event, error], whole bool, anchors ...Anchor) (Report, error) {
	var r Report
	erasures := pendingErasures{}
	for e, err := range events {
		if err != nil {
			return r, err
		}
		if r.Count == 0 {
			r.First = e
			if !whole && e.Number > 1 {
				// The event before is not at hand, so take the first one's word for it.
				r.Last = Event{Number: e.Number - 1, Hash: e.Previous}
			}
		}
		if err := checkLink(&e, &r.Last); err != nil {
			return r, err
		}
		if err := checkPersonal(&e); err != nil {
			return r, err
		}
		if err := checkAnchors(&e, anchors); err != nil {
			return r, err
		}
		if e.ErasedBy != 0 {
			r.Erased++
			erasures.expect(&e)
		}
		if err := erasures.confirm(&e); err != nil {
			return r, err
		}
		r.Last = e
		r.Count++
	}
	unconfirmed := erasures.unconfirmed()
	r.Unconfirmed = len(unconfirmed)
	if whole && r.Unconfirmed > 0 {
		return r, &Broken{slices.Min(unconfirmed), "was changed: its personal values are gone, and no erasure is recorded"}
	}
	return r, checkAnchorsInRange(anchors, r.First.Number, r.Last.Number)
}

// checkLink checks that e matches its own hash, and comes straight after last.
func checkLink(e, last *Event) error {
	next := last.Number + 1
	switch {
	case e.hash() != e.Hash:
		return &Broken{next, "was changed: its content does not match its hash"}
	case e.Number > next:
		return &Broken{next, fmt.Sprintf("is missing: the next event is %d (an export filtered by person or request cannot be verified)", e.Number)}
	case e.Number < next:
		return &Broken{e.Number, "is repeated or out of order"}
	case e.Previous != last.Hash:
		return &Broken{max(last.Number, 1), fmt.Sprintf("was changed: its hash is not the one that event %d follows", e.Number)}
	}
	return nil
}

// checkPersonal checks that e's personal values are either as they were sealed, or wholly erased by a later event.
func checkPersonal(e *Event) error {
	empty := e.Personal == Personal{}
	var valid bool
	switch {
	case e.ErasedBy != 0:
		valid = empty && e.Digest != "" && e.ErasedBy > e.Number
	case e.Digest == "":
		valid = empty // it never had any
	default:
		valid = e.Digest == e.digest()
	}
	if !valid {
		return &Broken{e.Number, "was changed: its personal values do not match their digest"}
	}
	return nil
}

// checkAnchors compares e with any anchor that has its number.
func checkAnchors(e *Event, anchors []Anchor) error {
	for _, a := range anchors {
		if a.Number == e.Number && !strings.HasPrefix(e.Hash, a.Hash) {
			return &Broken{e.Number, "does not have the hash that Slack shows: the chain was rewritten at or before it"}
		}
	}
	return nil
}

// checkAnchorsInRange checks that each anchor's event was among those verified.
func checkAnchorsInRange(anchors []Anchor, first, last int64) error {
	for _, a := range anchors {
		if a.Number > last {
			return &Broken{last + 1, fmt.Sprintf("is missing: Slack shows event %d, so the end was cut off (or lies outside an export's dates)", a.Number)}
		}
		if a.Number < first {
			return &Broken{a.Number, fmt.Sprintf("is missing: the events start at %d, so the start was cut off (or lies outside an export's dates)", first)}
		}
	}
	return nil
}

// pendingErasures maps the number of an erasure that Verify has not reached yet to the events that claim to
// have been erased by it. ErasedBy is not hashed, so anyone could set it. The claim counts only once the
// erasure, whose Erases is hashed, lists the event.
type pendingErasures map[int64][]int64

// expect notes the claim of an erased event.
func (p pendingErasures) expect(erased *Event) {
	p[erased.ErasedBy] = append(p[erased.ErasedBy], erased.Number)
}

// confirm checks that e lists every event that claims to have been erased by it.
func (p pendingErasures) confirm(e *Event) error {
	for _, number := range p[e.Number] {
		listed := strings.Split(e.Erases, ",")
		if !slices.Contains(listed, strconv.FormatInt(number, 10)) {
			return &Broken{number, fmt.Sprintf("was changed: its personal values are gone, and event %d did not erase them", e.Number)}
		}
	}
	delete(p, e.Number)
	return nil
}

// unconfirmed returns the numbers of the erased events whose erasure was never reached.
func (p pendingErasures) unconfirmed() []int64 {
	var numbers []int64
	for _, erased := range p {
		numbers = append(numbers, erased...)
	}
	return numbers
}
