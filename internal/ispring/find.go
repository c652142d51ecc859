package ispring

import (
	"context"
	"errors"
	"iter"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/registrar/registrar/soap"
)

// ErrNoFilter means that a search could not be made: iSpring ignores or rejects the filter on its list of users,
// and has too many users for each search to read them all. The caller must use a listing that it shares with others.
var ErrNoFilter = errors.New("iSpring does not filter its list of users, and the list is too long to read for one search")

// errTooLong means that a search gave up on a list after maxScanned users.
var errTooLong = errors.New("the list of users is too long to search")

const (
	// maxScanned is the most users that a search reads from one list. One call gives as many.
	maxScanned = 1000
	// maxFilterBytes is the most bytes of filter in one address. The vendor states no limit; web servers commonly take 8 KiB.
	maxFilterBytes = 6 << 10
	// retryFilterAfter is how long a search answers ErrNoFilter without asking iSpring again.
	retryFilterAfter = 10 * time.Minute
)

// filter is the name of a filter on the list of users, as REST writes it.
type filter string

const (
	loginFilter filter = "logins[]"
	emailFilter filter = "emails[]"
)

// userLists is one API's list of users, with and without a filter on logins.
type userLists struct {
	everyone   iter.Seq2[soap.User, error]
	withLogins func(logins []string) iter.Seq2[soap.User, error]
}

// FindUsers returns the users who have any of the logins. A login that is missing from the result does not exist,
// as it is spelled, among the users that the API key may see. iSpring's filter may tell upper case from lower, so
// the caller should give every spelling that it knows of. The error is ErrNoFilter where no search can be made.
func (c *Client) FindUsers(ctx context.Context, logins ...string) (found []soap.User, err error) {
	if len(logins) == 0 {
		return nil, nil
	}
	if c.failedLately(loginFilter) {
		return nil, ErrNoFilter
	}
	overREST := func() (err error) {
		found, err = c.findByLogin(logins, userLists{
			everyone: c.restUsers(ctx, nil),
			withLogins: func(logins []string) iter.Seq2[soap.User, error] {
				return c.restUsers(ctx, url.Values{string(loginFilter): logins})
			},
		})
		return err
	}
	overSOAP := func() (err error) {
		found, err = c.findByLogin(logins, userLists{
			everyone: c.soap.Users(ctx),
			withLogins: func(logins []string) iter.Seq2[soap.User, error] {
				return c.soap.FilteredUsers(ctx, logins...)
			},
		})
		return err
	}
	err = c.overEitherAPI(FindUsers, overREST, overSOAP)
	return found, err
}

// findByLogin searches over one API. It tries the filter, and if that proves nothing, the start of the whole list.
func (c *Client) findByLogin(logins []string, lists userLists) ([]soap.User, error) {
	s := newSearch(logins, func(u soap.User) string { return u.Login })
	settled, err := c.searchByFilter(s, lists)
	if err != nil {
		return nil, err
	}
	if settled {
		return s.found, nil
	}

	met, err := s.scan(c.keepingKnownLogins(lists.everyone))
	if err == nil && len(met) == 0 {
		return nil, errListsNobody
	}
	if err == nil {
		return s.found, nil
	}
	if !errors.Is(err, errTooLong) {
		return nil, err
	}

	// The filter may not have been at fault: a known login may have been deleted, or one call may have failed.
	// The list has just given new known logins, so a second try decides.
	settled, err = c.searchByFilter(s, lists)
	if err != nil {
		return nil, err
	}
	if !settled {
		return nil, c.giveUpOn(loginFilter)
	}
	return s.found, nil
}

// searchByFilter reports whether the logins that s still lacks afterwards are certainly absent.
//
// A server that misreads the filter may answer with an empty or partial list. So each filter begins and ends
// with a login that is known to exist, and an answer counts only if both are in it.
func (c *Client) searchByFilter(s *search, lists userLists) (settled bool, err error) {
	first, last, known := c.twoKnownLogins()
	if !known {
		return false, nil
	}
	for _, batch := range s.batches() {
		met, err := s.scan(lists.withLogins(slices.Concat([]string{first}, batch, []string{last})))
		switch {
		case errors.Is(err, errTooLong):
			return false, c.giveUpOn(loginFilter)
		case mayBeFilterFault(err):
			return false, nil
		case err != nil:
			return false, err
		case len(s.missing) == 0:
			return true, nil
		case !met[strings.ToLower(first)] || !met[strings.ToLower(last)]:
			return false, nil
		}
	}
	return true, nil
}

// mayBeFilterFault reports whether the same list might be given without its filter. A server may choke on a filter
// in any way. If it is merely down, the whole list fails at once too.
func mayBeFilterFault(err error) bool {
	unreadable := errors.Is(err, soap.ErrOutcomeUnknown) && !errors.Is(err, context.DeadlineExceeded)
	return unreadable || declined(err)
}

// FindByEmail returns those whom REST finds by these addresses. Unlike FindUsers, it does not prove the rest absent.
func (c *Client) FindByEmail(ctx context.Context, emails ...string) ([]soap.User, error) {
	if c.failedLately(emailFilter) {
		return nil, ErrNoFilter
	}
	s := newSearch(emails, func(u soap.User) string { return u.Email })
	for _, batch := range s.batches() {
		met, err := s.scan(c.restUsers(ctx, url.Values{string(emailFilter): batch}))
		if errors.Is(err, errTooLong) {
			return nil, c.giveUpOn(emailFilter)
		}
		if err != nil {
			return nil, err
		}
		listedEveryone := len(met) > len(batch)
		if listedEveryone {
			break
		}
	}
	return s.found, nil
}

// giveUpOn remembers that a filter does not work, and returns ErrNoFilter.
func (c *Client) giveUpOn(f filter) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.filterFailedAt[f] = time.Now()
	return ErrNoFilter
}

func (c *Client) failedLately(f filter) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return time.Since(c.filterFailedAt[f]) < retryFilterAfter
}

// twoKnownLogins returns two logins from the latest unfiltered list, as iSpring spells them.
func (c *Client) twoKnownLogins() (first, second string, known bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.knownLogins == nil {
		return "", "", false
	}
	return c.knownLogins[0], c.knownLogins[1], true
}

// keepingKnownLogins passes an unfiltered list on, and keeps its first two logins. A shorter list leaves the earlier two in place.
func (c *Client) keepingKnownLogins(everyone iter.Seq2[soap.User, error]) iter.Seq2[soap.User, error] {
	return func(yield func(soap.User, error) bool) {
		var logins []string
		for u, err := range everyone {
			if u.Login != "" && len(logins) < 2 {
				logins = append(logins, u.Login)
				c.keepKnownLogins(logins)
			}
			if !yield(u, err) {
				return
			}
		}
	}
}

func (c *Client) keepKnownLogins(logins []string) {
	if len(logins) < 2 {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.knownLogins = logins
}
