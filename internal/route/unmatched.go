package route

import (
	"regexp"
	"strings"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/roster"
)

// levelSeparator matches what may stand between the levels of a path, as roster.DepartmentFinder reads one.
var levelSeparator = regexp.MustCompile(`->|=>|::| [-–—] |[/\\>|:»›→]`)

// couldHaveMeant returns the IDs, in lower case, of the departments that an entry which now matches none may
// have been written for. If the entry is a path whose parent still exists, the department was renamed below that
// parent or moved with its name, and took those below it along. Any other entry could have meant any department.
func couldHaveMeant(departments *directory.Index, entry string) (ids []string) {
	parentID, lastName, parentExists := splitAtParent(departments, entry)
	namesakes := map[string]bool{}
	for _, d := range departments.All() {
		if request.Fold(d.Leaf) == lastName {
			namesakes[strings.ToLower(d.ID)] = true
		}
	}
	inDoubt := func(id string) bool {
		for above := range departments.Upwards(id) {
			belowParent := above == parentID && above != id
			if belowParent || namesakes[above] {
				return true
			}
		}
		return false
	}
	for _, d := range departments.All() {
		id := strings.ToLower(d.ID)
		if !parentExists || inDoubt(id) {
			ids = append(ids, id)
		}
	}
	return ids
}

// splitAtParent returns the ID, in lower case, of the one department that a path names before its last
// separator, and the folded name after it. ok is false if entry is no path or there is no such department.
func splitAtParent(departments *directory.Index, entry string) (parentID, lastName string, ok bool) {
	entry = strings.TrimRight(entry, `/\ `)
	separators := levelSeparator.FindAllStringIndex(entry, -1)
	if len(separators) == 0 {
		return "", "", false
	}
	last := separators[len(separators)-1]
	parents, problem := roster.DepartmentFinder(departments)(request.Clean(entry[:last[0]]))
	if problem != "" {
		return "", "", false
	}
	return strings.ToLower(parents[0].ID), request.Fold(request.Clean(entry[last[1]:])), true
}
