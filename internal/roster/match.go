package roster

import (
	"errors"
	"slices"
	"strings"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
)

// FindDepartment returns the ID of the department that text names. It reads text as it would a cell.
func FindDepartment(dir *directory.Snapshot, text string) (string, error) {
	return newMatcher(kindDepartment, dir.Departments).findID(text)
}

// FindGroup returns the ID of the group that text names. It reads text as it would a cell.
func FindGroup(dir *directory.Snapshot, text string) (string, error) {
	return newMatcher(kindGroup, dir.Groups).findID(text)
}

// DepartmentFinder returns a function that reads a department's path, code or ID as it would a cell.
// That function returns all that the text could mean and, unless that is one department, the problem.
func DepartmentFinder(departments *directory.Index) func(text string) (found []request.Ref, problem string) {
	m := newMatcher(kindDepartment, departments)
	return func(text string) ([]request.Ref, string) {
		found := m.find(text, false)
		if len(found) == 1 {
			return found, ""
		}
		return found, m.describeProblem(text, found)
	}
}

// What a matcher can find. Each is also the noun for it in messages.
const (
	kindDepartment = "department"
	kindGroup      = "group"
	kindCourse     = "course"
	kindRole       = "role"
)

// matcher finds the entries of one of iSpring's lists (departments, groups, courses or roles) by what people
// write for them: a name, a path, the end of a path, a code or an ID. Case, accents and the separator
// between a path's levels do not matter.
//
// It never takes a misspelling for a match. It only suggests one, in describeProblem. A matcher serves
// one file, and is not safe for concurrent use.
type matcher struct {
	kind    string
	index   *directory.Index
	entries []directory.Entry
	// byFullPath is searched first. byShortName has what several entries may well share: names, codes
	// and the ends of paths.
	byFullPath, byShortName entryIndex
	// spellings has an element for each entry, for finding those that are close to a misspelling.
	spellings []entrySpelling
	// maxSeparators is the most list separators that any one name has in it.
	maxSeparators int

	// The caches are by text, which many rows repeat.
	foundCache   map[search][]request.Ref
	listCache    map[string][]string
	problemCache map[string]string
	// searches and steps count the work done for suggestions, up to maxSearches and maxSteps.
	searches, steps int
}

// entryIndex maps a pathKey to indexes into matcher.entries.
type entryIndex map[string][]int

// add must be given all of one entry's keys before the next entry's.
func (x entryIndex) add(key string, entry int) {
	known := x[key]
	alreadyAdded := len(known) > 0 && known[len(known)-1] == entry
	if key != "" && !alreadyAdded {
		x[key] = append(known, entry)
	}
}

func newMatcher(kind string, index *directory.Index) *matcher {
	entries := index.All()
	m := &matcher{
		kind:         kind,
		index:        index,
		entries:      entries,
		byFullPath:   make(entryIndex, len(entries)),
		byShortName:  make(entryIndex, len(entries)),
		spellings:    make([]entrySpelling, len(entries)),
		foundCache:   map[search][]request.Ref{},
		listCache:    map[string][]string{},
		problemCache: map[string]string{},
	}
	for i := range entries {
		m.indexEntry(i)
	}
	return m
}

// indexEntry adds each way to write an entry. The examples are for Sales / EMEA in the organisation Acme.
func (m *matcher) indexEntry(i int) {
	entry := &m.entries[i]
	leaf := pathKey(entry.Leaf) // emea
	path := pathKey(entry.Name) // sales/emea

	// Where two entries have the same path, the directory tells them apart like "Sales / EMEA (E1)".
	// Both that and the bare path are indexed.
	leafStart := strings.LastIndex(entry.Name, entry.Leaf+" (")
	if leafStart >= 0 && !strings.HasSuffix(entry.Name, entry.Leaf) {
		m.byFullPath.add(path, i)
		path = pathKey(entry.Name[:leafStart] + entry.Leaf)
	}
	// A path of one level is only a name, which entries further down may share.
	if path != leaf {
		m.byFullPath.add(path, i)
	}
	fromRoot := path
	if entry.Root != "" {
		fromRoot = pathKey(entry.Root) + "/" + path // acme/sales/emea
		m.byFullPath.add(fromRoot, i)
	}
	m.byFullPath.add("/"+fromRoot, i)

	m.byShortName.add("/"+path, i)
	// Drop one level at a time, but do not cut a leaf that has a slash in it, such as "UI/UX".
	for tail := path; len(tail) >= len(leaf); {
		m.byShortName.add(tail, i)
		_, shorter, hasLevels := strings.Cut(tail, "/")
		if !hasLevels {
			break
		}
		tail = shorter
	}
	m.byShortName.add(pathKey(entry.Code), i)

	m.spellings[i] = entrySpelling{leaf: newSpelling(leaf), path: newSpelling(path)}
	separators := len(pieceEnds(entry.Root+entry.Name)) - 1
	m.maxSeparators = max(m.maxSeparators, separators)
}

// pathKey returns a name without case or accents, and with a slash for each usual separator of
// levels: "Sales > EMEA" becomes "sales/emea". A leading slash is kept.
func pathKey(name string) string {
	name = request.Fold(name)
	for _, separator := range []string{"->", "=>", "::", " - ", " – ", " — "} {
		name = strings.ReplaceAll(name, separator, "/")
	}
	if !strings.ContainsFunc(name, separatesLevels) {
		return name
	}
	var levels []string
	if name[0] == '/' || name[0] == '\\' {
		levels = append(levels, "")
	}
	for level := range strings.FieldsFuncSeq(name, separatesLevels) {
		level = strings.TrimSpace(level)
		if level != "" {
			levels = append(levels, level)
		}
	}
	return strings.Join(levels, "/")
}

func separatesLevels(r rune) bool { return strings.ContainsRune(`/\>|:»›→`, r) }

// findID returns the ID of the one entry that text means.
func (m *matcher) findID(text string) (string, error) {
	text = request.Clean(text)
	found := m.find(text, false)
	if len(found) != 1 {
		return "", errors.New(m.describeProblem(text, found))
	}
	return found[0].ID, nil
}

// search is the arguments of find.
type search struct {
	text        string
	preferCodes bool
}

// maxCached bounds a cache, which a file with a different value in each cell would only fill.
const maxCached = 2000

// find returns the entries that cleaned text could mean. With preferCodes, an entry that has the text
// as its ID or code wins over one that has it as its name. The caller must not change the result.
func (m *matcher) find(text string, preferCodes bool) []request.Ref {
	found, cached := m.foundCache[search{text, preferCodes}]
	if cached {
		return found
	}
	found = m.findByIDOrName(text, preferCodes)
	if len(m.foundCache) < maxCached {
		m.foundCache[search{text, preferCodes}] = found
	}
	return found
}

func (m *matcher) findByIDOrName(text string, preferCodes bool) []request.Ref {
	// Text this long is no name, even at four bytes to a character, and is not worth a search.
	if len(text) > 4*request.MaxText {
		return nil
	}
	id := text
	if !m.index.Listed() {
		// Without a list, entries are named like "ID 123", and a result file repeats that name.
		id = strings.TrimPrefix(text, "ID ")
	}
	byID, isID := m.index.ByID(id)
	if isID && preferCodes {
		return []request.Ref{byID}
	}
	found := m.findByName(text, preferCodes)
	if isID && !slices.Contains(found, byID) {
		found = append(found, byID)
	}
	return found
}

// findByName returns the entries whose path, name or code fits text. If some fit exactly, it returns only those.
func (m *matcher) findByName(text string, preferCodes bool) []request.Ref {
	const maxFound = 200 // far more than a message would show
	key := pathKey(text)
	indexes := m.byFullPath[key]
	if len(indexes) == 0 {
		indexes = m.byShortName[key]
	}

	var all, exact []request.Ref
	for _, i := range indexes[:min(len(indexes), maxFound)] {
		entry := &m.entries[i]
		all = append(all, entry.Ref)
		// A top-level department's path is just its name. Someone who writes that name may as well
		// mean a department of the same name further down.
		isTopLevel := m.kind == kindDepartment && entry.Name == entry.Leaf
		exactName := entry.Name == text && !isTopLevel
		exactCode := preferCodes && strings.EqualFold(entry.Code, text)
		if exactName || exactCode {
			exact = append(exact, entry.Ref)
		}
	}
	if len(exact) > 0 {
		return exact
	}
	return all
}

// listSeparators may stand between the names in one cell.
const listSeparators = ";,|\n"

// pieceEnds cuts text at list separators, and returns the offset at which each piece ends. Text with
// far more pieces than a list may have keeps the rest in its last piece.
func pieceEnds(text string) []int {
	var ends []int
	for i := 0; i < len(text) && len(ends) <= 5*request.MaxRefs; i++ {
		if strings.IndexByte(listSeparators, text[i]) >= 0 {
			ends = append(ends, i)
		}
	}
	return append(ends, len(text))
}

// splitList cuts a cell into names. A known name with a separator in it, such as "Health, Safety", stays whole.
func (m *matcher) splitList(text string) []string {
	names, cached := m.listCache[text]
	if cached {
		return names
	}
	names = m.splitAtSeparators(text)
	if len(m.listCache) < maxCached {
		m.listCache[text] = names
	}
	return names
}

func (m *matcher) splitAtSeparators(text string) []string {
	ends := pieceEnds(text)
	if len(ends) == 1 || m.isKnown(text) {
		return []string{request.Clean(text)}
	}
	var names []string
	start := 0
	for len(ends) > 0 {
		// Take as many pieces as make a known name, or else one.
		last := min(m.maxSeparators, len(ends)-1)
		for last > 0 && !m.isKnown(text[start:ends[last]]) {
			last--
		}
		if name := request.Clean(text[start:ends[last]]); name != "" {
			names = append(names, name)
		}
		start = ends[last] + 1
		ends = ends[last+1:]
	}
	return names
}

func (m *matcher) isKnown(text string) bool { return len(m.find(request.Clean(text), false)) > 0 }
