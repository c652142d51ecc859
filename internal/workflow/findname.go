package workflow

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
)

// maxNameMatches is how many accounts a search by name reads.
const maxNameMatches = 50

// UnclearName is FindAccount's error for a name that fits several accounts, or fits only in part.
type UnclearName struct {
	// Matches are the accounts that may be meant. The person is allowed to see them all.
	Matches []directory.Account
}

func (e *UnclearName) Error() string {
	return fmt.Sprintf("the name may mean any of %d accounts", len(e.Matches))
}

// findByName returns the userId of the account that has this name, among those that the person's Account picker would
// offer. It returns "" if the picker would offer none, and fails with *UnclearName where it would have to guess.
func (w *Workflow) findByName(ctx context.Context, by request.Actor, name string) (userID string, err error) {
	words := wordsOfName(name)
	if len(words) == 0 || strings.Contains(name, "@") {
		return "", nil
	}
	offered, err := w.SearchAccounts(ctx, by, name, maxNameMatches)
	if err != nil || len(offered) == 0 {
		return "", err
	}
	// The picker also offers Joanna Leeds for "Ann Lee".
	named := slices.DeleteFunc(slices.Clone(offered), func(a directory.Account) bool { return !hasWords(a.Name(), words) })
	mayBeMore := len(offered) == maxNameMatches
	switch {
	case len(named) == 0 || mayBeMore:
		return "", &UnclearName{Matches: offered}
	case len(named) > 1:
		return "", &UnclearName{Matches: named}
	}
	return named[0].ID, nil
}

// hasWords reports whether each of words is a whole word of the name.
func hasWords(name string, words []string) bool {
	own := wordsOfName(name)
	for _, word := range words {
		if !slices.Contains(own, word) {
			return false
		}
	}
	return true
}

// wordsOfName splits a name at spaces and punctuation, without case or accents.
func wordsOfName(name string) []string {
	return strings.FieldsFunc(request.Fold(name), func(r rune) bool { return unicode.IsSpace(r) || unicode.IsPunct(r) })
}
