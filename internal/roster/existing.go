package roster

import (
	"cmp"
	"slices"

	"github.com/registrar/registrar/internal/request"
)

// takenBy says whether a person's login and email address are taken.
func (r *rowReader) takenBy(person *request.Account) (login, email request.Taken) {
	if r.options.TakenBy != nil {
		return r.options.TakenBy(person.Login, person.Email)
	}
	login.Exists = r.dir.HasLogin(person.Login)
	email.Exists = r.dir.ByEmail(person.Email) != nil
	return login, email
}

// findExisting reports whether a row's person has an account already, and if so gives the reason to
// skip the row. A login that is taken does not count where it could be somebody else's.
func (r *rowReader) findExisting(person *request.Account, login, email request.Taken) (reason request.Failure, found bool) {
	// An account that was made a moment ago counts as taken but is not in the directory yet, so these
	// look-ups may find nothing.
	account, _ := r.dir.AccountByEmail(person.Email)
	if !email.Exists {
		if !login.Exists {
			return request.Failure{}, false
		}
		account, _ = r.dir.AccountByLogin(person.Login)
		nameUnknown := account.FirstName == "" && account.LastName == ""
		nameFits := nameUnknown || request.Fold(account.Name()) == request.Fold(person.Name())
		samePerson := person.Login == person.Email || (person.Email == "" && nameFits)
		if !samePerson {
			return request.Failure{}, false
		}
	}
	if account.ID != "" && !account.Active {
		advice := "This person has an inactive account. To reactivate it, use /adduser with " + cmp.Or(person.Email, person.Login) + "."
		return request.Failure{Cause: request.HasInactiveAccount, Text: advice}, true
	}
	return request.Failure{Cause: request.AlreadyExists}, true
}

// checkIsSamePerson reports whether the account that has a person's address may be theirs. If its holder
// has plainly another name, it replaces the row's problem about the address with one that says so.
func (r *rowReader) checkIsSamePerson(person *request.Account) bool {
	account, found := r.dir.AccountByEmail(person.Email)
	if !found {
		account, _ = r.dir.AccountByLogin(person.Login)
	}
	name := wholeName(person)
	if !isSoundName(name) || !NamesDiffer(name, account.FirstName, account.LastName) {
		if name != "" && account.LastName != "" && !resembles(name, account.LastName) {
			r.addNote("The account that has the address has another last name, and was taken for the same person's, in {rows}.")
		}
		return true
	}
	r.namesShown++
	r.dropProblemsWith(request.FieldEmail, request.FieldLogin)
	r.addProblem(request.FieldEmail, "This row is for "+quote(name)+", but the iSpring account with this address is for "+quote(account.Name())+
		". Give the new person an address of their own. If they are the same person, delete the row.")
	return false
}

// dropProblemsWith withdraws the row's problems with some inputs.
func (r *rowReader) dropProblemsWith(inputs ...string) {
	for i, input := range slices.Backward(r.problemInputs) {
		if slices.Contains(inputs, input) {
			r.problems = slices.Delete(r.problems, i, i+1)
			r.problemInputs = slices.Delete(r.problemInputs, i, i+1)
		}
	}
}
