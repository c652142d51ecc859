package hrsync

import (
	"fmt"
	"slices"
	"strings"

	"github.com/registrar/registrar/internal/plural"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/roster"
)

// Choice is which of a sync's differences are to be asked for.
type Choice struct {
	// Kinds stands for all the new differences of those kinds.
	Kinds []Kind
	// Picked has the IDs of single differences that were denied or are absent. AllDenied picks all that were denied.
	Picked    []string
	AllDenied bool
	// AllowMany is the chooser's word that the file is the right one, although it deactivates many. See IsMany.
	AllowMany bool
}

// ID tells a difference from the others of its sync.
func (d *Difference) ID() string { return fmt.Sprintf("%s/%d", d.Kind, d.Item.Row) }

func (c Choice) includes(d *Difference) bool {
	switch {
	case d.State == Waiting:
		return false
	case d.State == New && d.Kind != Absent:
		return slices.Contains(c.Kinds, d.Kind)
	case d.State == Denied && c.AllDenied:
		return true
	}
	return slices.Contains(c.Picked, d.ID())
}

// Group is the items of one request.
type Group struct {
	Kind Kind
	// Administrative items have a request of their own, since they may need more approvals, or other approvers.
	Administrative bool
	Items          []request.Item
}

// Chosen is what a Choice comes to.
type Chosen struct {
	Groups []Group
	// Deactivations counts the items that end someone's access, now or on a last day.
	Deactivations int
	// Overtaken counts the differences that were left out, because they have been asked for since the comparison.
	Overtaken int
}

// Choose groups the chosen differences into requests. askedSince are the items of the requests that have been made
// since the comparison began. A difference about one of their accounts is left to the next sync.
func Choose(differences []Difference, choice Choice, askedSince []request.Asked) Chosen {
	var groups []Group
	for _, kind := range append(ProposedKinds(), Absent) {
		groups = append(groups, Group{Kind: kind}, Group{Kind: kind, Administrative: true})
	}
	since := indexAsked(askedSince)
	var chosen Chosen
	for i := range differences {
		d := &differences[i]
		if !choice.includes(d) {
			continue
		}
		if since.find(&d.Item, func(*request.Asked) bool { return true }) != 0 {
			chosen.Overtaken++
			continue
		}
		at := slices.IndexFunc(groups, func(g Group) bool { return g.Kind == d.Kind && g.Administrative == d.Item.Administrative() })
		groups[at].Items = append(groups[at].Items, d.Item)
		if d.Kind.Action() == request.Deactivate {
			chosen.Deactivations++
		}
	}
	for _, g := range groups {
		for items := range slices.Chunk(g.Items, roster.MaxRows) {
			chosen.Groups = append(chosen.Groups, Group{Kind: g.Kind, Administrative: g.Administrative, Items: items})
		}
	}
	return chosen
}

// Synced is what a sync has asked for.
type Synced struct {
	Requests []Requested
	// Overtaken is as in Chosen.
	Overtaken int
}

// Requested is a group that has become a request.
type Requested struct {
	Group
	Number int64
}

// String is like "Request #7: 2 leavers with an administrative role".
func (r Requested) String() string {
	noun := strings.TrimSuffix(string(r.Kind), "s")
	if r.Kind == Absent {
		noun = "absent account"
	}
	text := fmt.Sprintf("Request #%d: %s", r.Number, plural.Of(len(r.Items), noun))
	if r.Administrative {
		text += " with an administrative role"
	}
	return text
}
