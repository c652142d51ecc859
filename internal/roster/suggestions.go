package roster

import (
	"math/bits"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
)

// A matcher searches for similar names at most maxSearches times, and spends at most maxSteps steps
// of edit distance on it. Later misspellings get no suggestion, so that a file full of them is still
// read quickly.
const (
	maxSearches = 200
	maxSteps    = 40_000_000
)

// describeProblem says why text is not exactly one entry, and what to write. candidates are what find
// returned for it.
func (m *matcher) describeProblem(text string, candidates []request.Ref) string {
	if problem, cached := m.problemCache[text]; cached {
		return problem
	}
	var problem string
	switch {
	case len(candidates) > 1:
		problem = quote(text) + " could be more than one " + m.kind + ": " + m.listNames(candidates) + ". Write the one that you mean."
	case !m.index.Listed() && m.kind != kindRole:
		problem = "iSpring will not list its " + m.kind + "s, so " + quote(text) + " cannot be looked up. Write the " + m.kind + "'s ID."
	default:
		problem = "There is no " + m.kind + " " + quote(text) + ". " + m.advice(text)
	}
	m.problemCache[text] = problem
	return problem
}

// advice says what to write in place of text that matches nothing.
func (m *matcher) advice(text string) string {
	if similar := m.findSimilar(text); len(similar) > 0 {
		return "Did you mean " + m.listNames(similar) + "?"
	}
	if m.kind != kindRole {
		return "Write its name as iSpring has it."
	}
	var roles []request.Ref
	for _, entry := range m.entries {
		roles = append(roles, entry.Ref)
	}
	return "Leave it empty for Learner, or write one of " + m.listNames(roles) + ". If the column holds job titles, rename it."
}

// listNames lists entries for a message.
func (m *matcher) listNames(refs []request.Ref) string {
	var names []string
	for _, ref := range refs[:min(len(refs), maxListed)] {
		names = append(names, `"`+m.unambiguousName(ref)+`"`)
	}
	if len(refs) <= 3 {
		return strings.Join(names, " or ")
	}
	return listFirst(names, len(refs))
}

// unambiguousName returns text that finds an entry and no other: its name, or if others share that,
// its path from the root.
func (m *matcher) unambiguousName(ref request.Ref) string {
	if len(m.find(ref.Name, false)) <= 1 {
		return ref.Name
	}
	for _, i := range m.byShortName[pathKey(ref.Name)] {
		if entry := &m.entries[i]; entry.ID == ref.ID {
			return strings.TrimSpace(entry.Root + directory.PathSeparator + ref.Name)
		}
	}
	return ref.Name
}

// findSimilar returns the few entries that are the fewest typing mistakes away from text. If none is
// close, it returns a few whose names contain it.
func (m *matcher) findSimilar(text string) []request.Ref {
	const maxSuggestions = 3
	m.searches++
	if m.searches > maxSearches || len(text) > request.MaxValue {
		return nil
	}
	written := newSpelling(pathKey(text))
	isPath := strings.Contains(written.key, "/")
	// Longer text may have more mistakes. The limit then falls to the best distance so far.
	maxEdits := min(1+utf8.RuneCountInString(written.key)/5, 3)

	var closest []request.Ref
	for i := range m.spellings {
		candidate := m.spellings[i].leaf
		if isPath {
			candidate = m.spellings[i].path
		}
		if !written.mayBeWithin(maxEdits, candidate) {
			continue
		}
		m.steps += len(written.key) * len(candidate.key)
		if m.steps > maxSteps {
			return nil
		}
		edits := levenshtein.ComputeDistance(written.key, candidate.key)
		if edits < maxEdits {
			maxEdits = edits
			closest = nil
		}
		if edits == maxEdits && len(closest) < maxSuggestions {
			closest = append(closest, m.entries[i].Ref)
		}
	}

	leaf := written.key[strings.LastIndexByte(written.key, '/')+1:]
	if len(closest) == 0 && len(leaf) > 1 {
		return m.index.Search(leaf, maxSuggestions)
	}
	return closest
}

type entrySpelling struct{ leaf, path spelling }

// spelling is a pathKey, with a summary that is quick to compare.
type spelling struct {
	key string
	// letters has a bit set for each character of key. Different characters may share a bit.
	letters uint64
}

func newSpelling(key string) spelling {
	s := spelling{key: key}
	for _, r := range key {
		s.letters |= 1 << (r % 64)
	}
	return s
}

// mayBeWithin rules out most names without working out their edit distance. One edit changes at most
// two bits of letters, and the length by about three bytes at most.
func (s spelling) mayBeWithin(edits int, other spelling) bool {
	lettersDiffer := bits.OnesCount64(s.letters ^ other.letters)
	lengthsDiffer := max(len(s.key)-len(other.key), len(other.key)-len(s.key))
	return lettersDiffer <= 2*edits && lengthsDiffer <= 3*edits
}
