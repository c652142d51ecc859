package roster

import (
	"cmp"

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
