package roster

import (
	"slices"
	"strings"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/request"
)

// writtenPerson is what a row says, before it is validated and before any default is filled in.
type writtenPerson struct {
	account       request.Account
	hasDepartment bool
	employment    employment
	// presetName is as it was written. preset is nil if that is empty, or has a problem.
	presetName string
	preset     *request.Preset
}

// readPerson reads the current row as a person to create an account for.
func (r *rowReader) readPerson() request.Item { return r.judgeJoiner(r.readPersonAsWritten()) }

func (r *rowReader) readPersonAsWritten() writtenPerson {
	written := writtenPerson{account: request.Account{ByEmail: true}}
	r.readProfile(&written.account)
	r.readAccess(&written.account)
	written.hasDepartment = written.account.Department != request.Ref{}
	written.presetName, written.preset = r.readPreset()
	written.employment = r.readEmployment()
	return written
}

// judgeJoiner fills in the defaults, and makes the item for a new account. It skips the item if the
// row has a problem, or the person has an account.
func (r *rowReader) judgeJoiner(written writtenPerson) request.Item {
	item := request.Item{Row: r.row.Number, Account: written.account}
	person := &item.Account
	r.fillInDefaults(person, written)
	dates, endHasPassed := r.joinerDates(written.employment)
	item.Dates = dates
	hasLeft := r.checkHasLeft(written.employment)

	asWritten := *person
	login, email := r.validate(person)
	r.checkDuplicate(&item)
	existing, hasAccount := r.findExisting(person, login, email)
	if hasAccount && !hasLeft && !endHasPassed {
		hasAccount = r.checkIsSamePerson(person)
	}
	switch {
	case hasLeft:
		r.markSkipped(&item, causeLeft)
	case hasAccount && !endHasPassed:
		item.Status = request.Skipped
		item.Failure = existing
		// Nothing will be created, so nothing else about the row needs correcting.
		r.problems = r.problems[:0]
	case len(r.problems) > 0:
		r.markSkipped(&item, request.BadValues)
	default:
		return item
	}

	// Validation may have dropped these, and the result file must show them for correcting.
	person.Role = asWritten.Role
	person.LearnerToo = asWritten.LearnerToo
	person.Manages = asWritten.Manages
	if written.preset == nil && written.presetName != "" {
		person.Values = append(person.Values, request.Value{Name: request.InputPreset, Label: headerPreset, Text: written.presetName})
	}
	return item
}

// readProfile fills in the profile fields, among them the name, the login and the email address.
func (r *rowReader) readProfile(person *request.Account) {
	person.Values = make([]request.Value, 0, len(r.fields))
	for _, field := range r.fields {
		if text := r.readField(field); text != "" {
			person.Set(field.Name, text)
		}
	}
	r.readFullName(person)
	r.readFurtherNames(person)
	r.useLoginAsEmail(person)
}

// useLoginAsEmail lets the invitation reach someone whose only address is their login, as in Microsoft's files.
func (r *rowReader) useLoginAsEmail(person *request.Account) {
	if person.Email != "" || !isAddress(person.Login) {
		return
	}
	if strings.Contains(strings.ToUpper(person.Login), "#EXT#") {
		r.addProblem(request.FieldEmail, "This is the sign-in name of a Microsoft guest, which takes no mail. Give the person's own address.")
		return
	}
	person.Email = person.Login
	r.addNote("The login is an address and no other is given, so it is the email too, in {rows}.")
}

// readAccess fills in the department, the role, the managed departments, the groups and the courses.
func (r *rowReader) readAccess(person *request.Account) {
	person.Department = r.readDepartment()
	role, roleListsLearner := r.readRole()
	saysLearnerToo := r.readLearnerToo()
	person.Role = role
	person.LearnerToo = saysLearnerToo || roleListsLearner
	person.Manages = r.readList(request.InputManages, r.departments)
	person.Groups = r.readList(request.InputGroups, r.groups)
	person.Courses = r.readCourses()
	person.DueDays = r.readDueDays()
	if role.Kind == account.Learner && len(person.Manages) > 0 {
		r.addProblem(request.InputManages, "A Learner manages no departments. Fill in Role, or empty this cell.")
	}
}

// validate cleans and checks a person as the form would, and adds the problems. It returns whether the
// cleaned login and email address are taken.
func (r *rowReader) validate(person *request.Account) (login, email request.Taken) {
	// Where reading an input has found a problem, validation would only repeat it less exactly.
	alreadyReported := r.badInputs

	problems := person.Prepare(r.dir)
	login, email = r.takenBy(person)
	problems = append(problems, person.Conflicts(login, email)...)
	for _, problem := range problems {
		if !slices.Contains(alreadyReported, problem.Input) {
			r.addProblem(problem.Input, r.wordingForFile(problem, person))
		}
	}
	return login, email
}

// wordingForFile returns a problem's text, or another where its advice would suit only the form.
func (r *rowReader) wordingForFile(problem request.Problem, person *request.Account) string {
	input := problem.Input
	switch {
	case input == request.InputDepartment && r.options.DepartmentID == "":
		return "This row names no department. Fill one in, or choose a department for rows that name none."
	case input == request.InputManages && len(person.Manages) == 0:
		return "Name the departments that this " + person.Role.Name + " will manage, in a column called " + headerManages + "."
	case isIdentifier(input) && len(r.columns.identifiers()) == 0:
		return "The file has no Email or Login column. Add one, or choose the column that holds it."
	case isName(input) && len(r.columns[input]) == 0 && len(r.columns[inputFullName]) == 0:
		return "The file has no " + r.vocabulary.label(input) + " column. Add one, or choose the column that holds it."
	}
	return problem.Text
}
