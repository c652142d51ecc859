package directory

import (
	"cmp"
	"iter"
	"slices"
	"strings"

	"github.com/registrar/registrar/internal/request"
)

// Entry is a department, a group or a role. For a department, Name is its path.
type Entry struct {
	request.Ref
	// Leaf is its own name, without the path.
	Leaf string
	Code string
	// Root is the name of the organisation, where the path leaves it out.
	Root string

	parentID string
	// foldedLeaf and foldedText are what a search compares: the Leaf, and the Name with the Code, without case or accents.
	foldedLeaf, foldedText string
}

// Index is one of the lists, sorted, for a picker to search and for a form to look an ID up in. It never changes.
type Index struct {
	entries []Entry
	byID    map[string]int
	listed  bool
}

func newIndex(entries []Entry, listed bool) *Index {
	x := &Index{entries: entries, byID: make(map[string]int, len(entries)), listed: listed}
	for i := range entries {
		e := &entries[i]
		e.Leaf = cmp.Or(request.Clean(e.Leaf), e.ID)
		e.Name = cmp.Or(request.Clean(e.Name), e.ID)
		e.foldedLeaf = request.Fold(e.Leaf)
		e.foldedText = request.Fold(e.Name + " " + e.Code)
	}
	slices.SortFunc(entries, func(a, b Entry) int { return cmp.Or(cmp.Compare(a.foldedText, b.foldedText), cmp.Compare(a.ID, b.ID)) })
	// Entries with the same name get their code or ID added, so that people can tell them apart.
	countByName := make(map[string]int, len(entries))
	for _, e := range entries {
		countByName[e.Name]++
	}
	for i := range entries {
		e := &entries[i]
		x.byID[strings.ToLower(e.ID)] = i
		if countByName[e.Name] > 1 {
			e.Name += " (" + cmp.Or(e.Code, e.ID) + ")"
		}
	}
	return x
}

// Listed is false where iSpring would not give the list. Anything shaped like an ID is then accepted.
func (x *Index) Listed() bool { return x.listed }

// All returns every entry, sorted. The caller must not change them.
func (x *Index) All() []Entry { return x.entries }

// ByID finds an entry, ignoring case.
func (x *Index) ByID(id string) (request.Ref, bool) {
	if at, ok := x.byID[strings.ToLower(id)]; ok {
		return x.entries[at].Ref, true
	}
	if !x.listed && idPattern.MatchString(id) {
		return request.Ref{ID: id, Name: "ID " + id}, true
	}
	return request.Ref{}, false
}

// maxDepth is the most levels that a department can have above it. It also ends a loop in the tree.
const maxDepth = 32

// Upwards yields, in lower case, a department's ID and then those of the departments above it.
func (x *Index) Upwards(id string) iter.Seq[string] {
	return func(yield func(string) bool) {
		current := strings.ToLower(id)
		for depth := 0; current != "" && depth <= maxDepth; depth++ {
			if !yield(current) {
				return
			}
			at, listed := x.byID[current]
			if !listed {
				return
			}
			current = strings.ToLower(x.entries[at].parentID)
		}
	}
}

// Search returns up to limit entries that hold every word of query, ignoring case and accents.
// Those whose own name matches come before those that match by their path.
func (x *Index) Search(query string, limit int) []request.Ref {
	if ref, ok := x.ByID(request.Clean(query)); ok && idPattern.MatchString(ref.ID) {
		return []request.Ref{ref}
	}
	query = request.Fold(query)
	words := strings.FieldsFunc(query, func(r rune) bool { return r == ' ' || r == '/' })
	// The best matches come first: the whole of its own name, the start of that, any part of that, and then its path.
	var ranks [4][]request.Ref
	for i := range x.entries {
		e := &x.entries[i]
		if !containsAll(e.foldedText, words) {
			continue
		}
		rank := 3
		switch {
		case e.foldedLeaf == query:
			rank = 0
		case strings.HasPrefix(e.foldedLeaf, query):
			rank = 1
		case containsAll(e.foldedLeaf, words):
			rank = 2
		}
		if len(ranks[rank]) < limit {
			ranks[rank] = append(ranks[rank], e.Ref)
		}
	}
	found := slices.Concat(ranks[:]...)
	return found[:min(len(found), limit)]
}

func containsAll(text string, words []string) bool {
	for _, w := range words {
		if !strings.Contains(text, w) {
			return false
		}
	}
	return true
}
