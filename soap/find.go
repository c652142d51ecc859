package soap

import (
	"context"
	"errors"
	"iter"
	"maps"
	"slices"
	"strings"
	"sync"
)

// filterSize is the most logins asked for in one call. It leaves the answer well within a page.
const filterSize = 500

// FindUsers returns the users who have any of the logins, ignoring case. A login that is missing
// from the result does not exist among the users that the API key may see.
//
// It normally takes one call for each 500 logins, and one more if the client has not yet listed
// any users. Where iSpring's filter does not demonstrably work, it reads the whole list instead.
func (c *Client) FindUsers(ctx context.Context, logins ...string) ([]User, error) {
	s := search{missing: map[string]string{}}
	for _, login := range logins {
		if !blank(login) {
			s.missing[loginKey(login)] = strings.TrimSpace(login)
		}
	}
	settled, err := c.findByFilter(ctx, &s)
	// A server may choke on the filter in any way. If it is merely down, the whole list fails at once too.
	filterFailed := err.declined() || errors.Is(err.orNil(), ErrOutcomeUnknown)
	inconclusive := err == nil && !settled
	if filterFailed || inconclusive {
		err = s.scan(c.allUsers(ctx), nil)
	}
	if err != nil {
		return nil, err
	}
	return s.found, nil
}

// findByFilter reports whether the logins that it left missing are certainly absent.
//
// The filter's XML is a guess, and a server that misreads it may answer with an empty or partial
// list. So each filter begins and ends with a login that is known to exist, and an answer
// counts only if those known logins are in it.
func (c *Client) findByFilter(ctx context.Context, s *search) (settled bool, err *Error) {
	if len(s.missing) > 0 && len(c.knownLogins.get()) == 0 {
		p, err := c.page(ctx, listUsersMethod, leaf("pageSize", "2"))
		if err != nil {
			return false, err
		}
		c.knownLogins.choose(p.users)
		s.take(p.users)
		// A short last page is the whole list. A full one may come from a server that obeys pageSize but gives no page tokens.
		if p.next == "" && len(p.users) != 2 {
			return true, nil
		}
	}
	known := c.knownLogins.get()
	for batch := range slices.Chunk(slices.Sorted(maps.Values(s.missing)), filterSize) {
		if len(known) == 0 {
			return false, nil
		}
		unseen := map[string]bool{}
		for _, login := range known {
			unseen[loginKey(login)] = true
		}
		filter := slices.Concat(known[:1], batch, known[1:])
		if err := s.scan(c.pages(ctx, filter), unseen); err != nil {
			return false, err
		}
		if len(s.missing) == 0 || len(unseen) > 0 {
			return len(s.missing) == 0, nil
		}
	}
	return true, nil
}

// search is the progress of one FindUsers.
type search struct {
	missing map[string]string // loginKey to the login as given
	found   []User
}

// scan reads pages until nothing is missing, and deletes every login that it meets from unseen.
func (s *search) scan(pages iter.Seq2[[]User, *Error], unseen map[string]bool) *Error {
	for users, err := range pages {
		if err != nil {
			return err
		}
		for _, u := range users {
			delete(unseen, loginKey(u.Login))
		}
		s.take(users)
		if len(s.missing) == 0 {
			break
		}
	}
	return nil
}

// take moves those of users who were looked for from missing to found.
func (s *search) take(users []User) {
	for _, u := range users {
		if key := loginKey(u.Login); s.missing[key] != "" {
			delete(s.missing, key)
			s.found = append(s.found, u)
		}
	}
}

func loginKey(login string) string { return strings.ToLower(strings.TrimSpace(login)) }

// knownLogins holds up to two logins from the latest unfiltered listing, with which findByFilter tests the filter.
type knownLogins struct {
	mu     sync.Mutex
	logins []string
}

func (k *knownLogins) get() []string {
	k.mu.Lock()
	defer k.mu.Unlock()
	return k.logins
}

// choose keeps the first two logins with upper and lower case swapped, so that finding them also proves that the filter ignores case.
func (k *knownLogins) choose(users []User) {
	var logins []string
	for _, u := range users {
		if u.Login != "" && len(logins) < 2 {
			logins = append(logins, strings.Map(swapASCIICase, u.Login))
		}
	}
	if len(logins) > 0 {
		k.mu.Lock()
		defer k.mu.Unlock()
		k.logins = logins
	}
}

func swapASCIICase(r rune) rune {
	switch {
	case 'a' <= r && r <= 'z':
		return r - 'a' + 'A'
	case 'A' <= r && r <= 'Z':
		return r - 'A' + 'a'
	}
	return r
}
