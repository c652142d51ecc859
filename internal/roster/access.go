package roster

import (
	"fmt"
	"slices"
	"strings"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/sheet"
)

// readDepartment returns the row's department, or the zero Ref if it names none. Where several columns
// name one, each narrows the others, so that an ID settles a name that two departments share.
func (r *rowReader) readDepartment() request.Ref {
	var (
		firstColumn column
		firstText   string
		candidates  []request.Ref
	)
	for col, text := range r.values(request.InputDepartment) {
		if text == "/" {
			continue // Google's path for someone who was put in no unit
		}
		found := r.departments.find(text, col.holdsCodes)
		if len(found) == 0 {
			return r.chooseOne(r.departments, col, text, nil)
		}
		if firstText == "" {
			firstColumn = col
			firstText = text
			candidates = found
			continue
		}
		candidates = slices.DeleteFunc(slices.Clone(candidates), func(ref request.Ref) bool { return !slices.Contains(found, ref) })
		if len(candidates) == 0 {
			both := r.addDisagreement(col, firstText, text)
			return request.Ref{Name: both}
		}
	}
	if firstText == "" {
		return request.Ref{}
	}
	return r.chooseOne(r.departments, firstColumn, firstText, candidates)
}

// readList returns the groups, courses or departments that an input's cells list, each of them once.
func (r *rowReader) readList(input string, m *matcher) []request.Ref {
	var refs []request.Ref
	for col, text := range r.values(input) {
		// Line breaks separate names too, and the cleaned text has lost them.
		if raw := r.cell(col).Text; strings.Contains(raw, "\n") {
			text = sheet.Unguard(raw)
		}
		names := m.splitList(text)
		for i, name := range names {
			if len(refs) == request.MaxRefs {
				r.addFirstProblemAt(col, fmt.Sprintf("Name at most %d %ss.", request.MaxRefs, m.kind))
				// The rest is kept in one piece, for the result file.
				return append(refs, request.Ref{Name: strings.Join(names[i:], "; ")})
			}
			ref := r.chooseOne(m, col, name, m.find(name, col.holdsCodes))
			if !slices.Contains(refs, ref) {
				refs = append(refs, ref)
			}
		}
	}
	return refs
}

// chooseOne returns the one of the candidates that text means. If that cannot be told, it adds a
// problem, and returns the text as a Ref with no ID.
func (r *rowReader) chooseOne(m *matcher, col column, text string, candidates []request.Ref) request.Ref {
	if len(candidates) == 1 {
		return candidates[0]
	}
	named := slices.IndexFunc(candidates, func(ref request.Ref) bool { return ref.Name == text })
	if named >= 0 && r.wasMatchedBefore(col.input, candidates[named]) {
		return candidates[named]
	}
	r.checkGarbled(col, text)
	r.addFirstProblemAt(col, m.describeProblem(text, candidates))
	return request.Ref{Name: text}
}

// wasMatchedBefore reports whether the row comes from a result file, and its Matched IDs cell says
// that ref is what it meant for an input.
func (r *rowReader) wasMatchedBefore(input string, ref request.Ref) bool {
	for _, col := range r.columns[inputMatchedIDs] {
		if inList(matchedID(input, ref), r.cell(col).Text) {
			return true
		}
	}
	return false
}

// readRole returns the row's role, which is Learner if it names none. A cell may list Learner beside
// one other role, and learnerToo is then set. After a problem, the role has only the text as its Name.
func (r *rowReader) readRole() (role request.Role, learnerToo bool) {
	role, _ = r.dir.Role(string(account.Learner))
	namesLearner := false
	for col, text := range r.values(request.InputRole) {
		names := r.roles.splitList(text)
		for _, name := range names {
			named := r.roleNamed(col, name)
			switch {
			case named.Kind == "":
				return request.Role{Name: text}, false
			case named.Kind == account.Learner:
				namesLearner = true
			case role.Kind != account.Learner && role != named:
				r.addFirstProblemAt(col, "A person can have one role besides Learner. Keep either "+quote(role.Name)+" or "+quote(named.Name)+".")
				return request.Role{Name: role.Name + "; " + named.Name}, false
			default:
				role = named
			}
		}
		// Two roles in one cell are a list, but two roles in two columns are a disagreement.
		if namesLearner && role.Administrative() && len(names) == 1 {
			firstColumn := r.columns[request.InputRole][0]
			both := r.addDisagreement(col, plainText(r.cell(firstColumn).Text), text)
			return request.Role{Name: both}, false
		}
	}
	return role, namesLearner && role.Administrative()
}

// roleNamed finds a role by its name in iSpring, or else by the API's word for its kind. If the name
// does not mean exactly one role, it adds a problem and returns the zero Role.
func (r *rowReader) roleNamed(col column, name string) request.Role {
	candidates := r.roles.find(name, col.holdsCodes)
	kind := account.RoleKind(strings.ReplaceAll(request.Fold(name), " ", "_"))
	if inList(string(kind), "student user learners") {
		kind = account.Learner
	}
	if kind == account.AccountAdmin {
		// The API's word for the highest role, "administrator", is also a common job title. It counts
		// only where a role has exactly that name.
		candidates = slices.DeleteFunc(slices.Clone(candidates), func(ref request.Ref) bool { return !strings.EqualFold(ref.Name, name) })
	} else if kind != "" && len(candidates) == 0 {
		if role, ok := r.dir.Role(string(kind)); ok {
			return role
		}
	}
	ref := r.chooseOne(r.roles, col, name, candidates)
	if ref.ID == "" {
		return request.Role{}
	}
	role, _ := r.dir.Role(ref.ID)
	return role
}

// readLearnerToo reads the yes or no of the Learner too column. An empty cell is no.
func (r *rowReader) readLearnerToo() bool {
	answer := false
	earlierText := ""
	for col, text := range r.values(request.InputLearnerToo) {
		word := request.Fold(text)
		isYes := yesSet[word]
		if !isYes && !noSet[word] {
			r.addFirstProblemAt(col, quote(text)+" is neither yes nor no. Write one of them, or leave it empty.")
		} else if earlierText != "" && isYes != answer {
			r.addDisagreement(col, earlierText, text)
		}
		answer = isYes
		earlierText = text
	}
	return answer
}
