package hrsync

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/roster"
)

// Matching is a file whose rows have been matched with iSpring's accounts.
type Matching struct {
	accounts *directory.Snapshot
	rows     []matchedRow
	// absent are the active accounts that no row names, even doubtfully, in the order of their logins.
	absent []AbsentAccount
}

// matchedRow is one row with its account.
type matchedRow struct {
	*roster.Employee
	// account is nil if the person has none, or if it cannot be told which is theirs.
	account *directory.Account
	// doubt says why the row cannot be matched with certainty. It is empty if it can.
	doubt string
}

// Match finds each row's account, by its address and then by its login.
func Match(rows []roster.Employee, accounts *directory.Snapshot) *Matching {
	m := &Matching{accounts: accounts, rows: make([]matchedRow, len(rows))}
	named := make(map[string]bool, len(rows))
	for i := range rows {
		candidates := m.candidatesFor(&rows[i])
		for _, a := range candidates {
			named[a.ID] = true
		}
		m.rows[i] = matchRow(&rows[i], candidates)
	}
	m.findAbsent(named)
	m.doubtRepeatedRows()
	m.doubtNamesakes()
	return m
}

// UserIDs lists the accounts whose records Compare needs.
func (m *Matching) UserIDs() []string {
	var userIDs []string
	for _, row := range m.rows {
		if row.account != nil {
			userIDs = append(userIDs, row.account.ID)
		}
	}
	return userIDs
}

// candidatesFor lists the accounts that have a row's address, as their own or as their login, and then any other that has its login.
func (m *Matching) candidatesFor(row *roster.Employee) []directory.Account {
	var candidates []directory.Account
	add := func(a directory.Account, found bool) {
		isListed := slices.ContainsFunc(candidates, func(other directory.Account) bool { return other.ID == a.ID })
		if found && !isListed {
			candidates = append(candidates, a)
		}
	}
	if row.Email != "" {
		for _, userID := range m.accounts.UserIDsWithAddress(row.Email) {
			add(m.accounts.AccountByID(userID))
		}
	}
	if row.Login != "" {
		add(m.accounts.AccountByLogin(row.Login))
	}
	return candidates
}

// matchRow chooses a row's account among the candidates, or says why it cannot.
func matchRow(row *roster.Employee, candidates []directory.Account) matchedRow {
	matched := matchedRow{Employee: row}
	if len(candidates) == 0 {
		return matched
	}
	a := &candidates[0]
	switch {
	case len(candidates) > 1:
		matched.doubt = fmt.Sprintf("This row's address and login fit both the account %s and the account %s. Correct the row, or one of the accounts in iSpring.",
			a.Login, candidates[1].Login)
	case hasAnotherAddress(a, row.Email):
		// An export's usernames may be another system's, in which they name other people.
		matched.doubt = fmt.Sprintf("The account %s has this login, but the address %s. If it is the same person's, make the two addresses agree.", a.Login, a.Email)
	case roster.NamesDiffer(row.Name, a.FirstName, a.LastName):
		matched.doubt = fmt.Sprintf("This row is about %s, but the account %s is %s's. If that is the same person, make the two names agree.",
			row.Name, a.Login, a.Name())
	default:
		matched.account = a
	}
	return matched
}

// hasAnotherAddress reports whether a row and an account both have an address, and the account does not have the row's at all.
func hasAnotherAddress(a *directory.Account, email string) bool {
	if email == "" || a.Email == "" {
		return false
	}
	return request.CleanEmail(a.Email) != email && request.CleanLogin(a.Login) != email
}

func (m *Matching) findAbsent(named map[string]bool) {
	m.absent = make([]AbsentAccount, 0, max(m.accounts.ActiveAccounts()-len(named), 0))
	for a := range m.accounts.Accounts() {
		if !a.Active || named[a.ID] {
			continue
		}
		department, _ := m.accounts.Department(a.DepartmentID)
		m.absent = append(m.absent, AbsentAccount{Person: personOf(&a), UserID: a.ID, Department: cmp.Or(department.Name, a.DepartmentID)})
	}
	slices.SortFunc(m.absent, func(a, b AbsentAccount) int { return strings.Compare(a.Login, b.Login) })
}

func personOf(a *directory.Account) Person { return Person{Name: a.Name(), Login: a.Login} }

// doubtRepeatedRows doubts all the rows that are about one person, since any of them may be the one that is out of date.
func (m *Matching) doubtRepeatedRows() {
	const text = "Row %d is about the same person. Keep the row that is right, and delete the other."
	first := make(map[subject]*matchedRow, len(m.rows))
	for i := range m.rows {
		row := &m.rows[i]
		subjects := subjectsOf(row.Joiner)
		if row.account != nil {
			subjects = append(subjects, subject{userID: row.account.ID})
		}
		for _, s := range subjects {
			earlier := first[s]
			if earlier == nil {
				first[s] = row
				continue
			}
			earlier.doubt = cmp.Or(earlier.doubt, fmt.Sprintf(text, row.Row))
			row.doubt = cmp.Or(row.doubt, fmt.Sprintf(text, earlier.Row))
		}
	}
}

// doubtNamesakes doubts a row with no account if an absent account has its name. The person's address has then most
// likely changed, so a joiner would get a second account, and a leaver would keep theirs. A name that several rows or
// several absent accounts have is too common to mean anything.
func (m *Matching) doubtNamesakes() {
	unmatched := map[string]*matchedRow{}
	rowsWithName := make(map[string]int, len(m.rows))
	for i := range m.rows {
		row := &m.rows[i]
		name := strings.ToLower(row.Name)
		rowsWithName[name]++
		if row.account == nil && row.doubt == "" {
			unmatched[name] = row
		}
	}
	if len(unmatched) == 0 {
		return
	}
	loginsWithName := map[string][]string{}
	for _, a := range m.absent {
		name := strings.ToLower(a.Name)
		if unmatched[name] != nil && rowsWithName[name] == 1 {
			loginsWithName[name] = append(loginsWithName[name], a.Login)
		}
	}
	for name, logins := range loginsWithName {
		if len(logins) == 1 {
			unmatched[name].doubt = "No account has this address or login, but " + logins[0] + " has this name and is in no row. " +
				"If that is the same person, make the addresses agree. If not, use /adduser or /removeuser for this one."
		}
	}
}
