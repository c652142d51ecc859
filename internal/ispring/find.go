package ispring

import (
	"context"
	"errors"
	"iter"
	"maps"
	"net/url"
	"slices"
	"strings"
	"unicode"

	"github.com/registrar/registrar/soap"
)

// maxFilter is the most bytes of filter in one address. The vendor states no limit; web servers commonly take 8 KiB.
const maxFilter = 6 << 10

// search looks for users by their logins or their addresses.
type search struct {
	keyOf   func(soap.User) string
	missing map[string]string // the values as given, by their lower case
	found   []soap.User
}

func newSearch(values []string, keyOf func(soap.User) string) *search {
	s := &search{keyOf: keyOf, missing: map[string]string{}}
	for _, value := range values {
		value = strings.TrimSpace(value)
		if value != "" {
			s.missing[strings.ToLower(value)] = value
		}
	}
	return s
}

// batches splits what is missing so that each part fits in an address.
func (s *search) batches() (batches [][]string) {
	size := 0
	for _, value := range slices.Sorted(maps.Values(s.missing)) {
		length := len("&logins%5B%5D=") + len(url.QueryEscape(value))
		if batches == nil || size+length > maxFilter {
			batches = append(batches, nil)
			size = 0
		}
		size += length
		batches[len(batches)-1] = append(batches[len(batches)-1], value)
	}
	return batches
}

// scan reads users until nothing is missing, and returns the keys that it met.
func (s *search) scan(users iter.Seq2[soap.User, error]) (met map[string]bool, err error) {
	met = map[string]bool{}
	for u, err := range users {
		if err != nil {
			return nil, err
		}
		key := strings.ToLower(s.keyOf(u))
		met[key] = true
		if s.missing[key] != "" {
			delete(s.missing, key)
			s.found = append(s.found, u)
		}
		if len(s.missing) == 0 {
			break
		}
	}
	return met, nil
}

// FindUsers returns the users who have any of the logins, ignoring case. A login that is missing
// from the result does not exist among the users that the API key may see.
func (c *Client) FindUsers(ctx context.Context, logins ...string) (found []soap.User, err error) {
	if len(logins) == 0 {
		return nil, nil
	}
	err = c.overEitherAPI(FindUsers, func() (err error) {
		found, err = c.findByLogin(ctx, logins)
		return err
	}, func() (err error) {
		found, err = c.findOverSOAP(ctx, logins)
		return err
	})
	return found, err
}

// findOverSOAP adds one check to [soap.Client.FindUsers], which takes an empty listing for a fact.
// Once that client has seen a user it tests its filter with known logins, so the check is needed only at first.
func (c *Client) findOverSOAP(ctx context.Context, logins []string) ([]soap.User, error) {
	found, err := c.soap.FindUsers(ctx, logins...)
	if err != nil || len(found) > 0 || c.ServedBy(FindUsers) == SOAP {
		return found, err
	}
	for _, err := range c.soap.Users(ctx) {
		return nil, err
	}
	return nil, errListsNobody
}

// findByLogin searches over REST. The vendor does not say whether the logins filter ignores case, so each
// filter begins and ends with a login that is known to exist, with upper and lower case swapped. If those
// do not come back, the filter cannot be trusted, and the whole list is read instead.
func (c *Client) findByLogin(ctx context.Context, logins []string) ([]soap.User, error) {
	s := newSearch(logins, func(u soap.User) string { return u.Login })
	for _, batch := range s.batches() {
		knownLogins, err := c.fetchKnownLogins(ctx)
		if err != nil {
			return nil, err
		}
		var met map[string]bool
		if len(knownLogins) > 0 {
			filter := slices.Concat(knownLogins[:1], batch, knownLogins[1:])
			met, err = s.scan(c.restUsers(ctx, url.Values{"logins[]": filter}))
			ignored := len(met) > len(filter) // so it has just listed everyone
			if len(s.missing) == 0 || ignored {
				break
			}
		}
		if err != nil && !errors.Is(err, soap.ErrRefused) {
			return nil, err
		}
		missedKnownLogin := slices.ContainsFunc(knownLogins, func(login string) bool { return !met[strings.ToLower(login)] })
		if len(met) == 0 || missedKnownLogin {
			everyone, err := s.scan(c.restUsers(ctx, nil))
			if err != nil {
				return nil, err
			}
			if len(everyone) == 0 {
				return nil, errListsNobody
			}
			break
		}
	}
	return s.found, nil
}

// fetchKnownLogins returns the known logins, and lists two users if there are none yet.
func (c *Client) fetchKnownLogins(ctx context.Context) ([]string, error) {
	c.mu.Lock()
	knownLogins := c.knownLogins
	c.mu.Unlock()
	if knownLogins != nil {
		return knownLogins, nil
	}
	for records, err := range pages[listedUser](ctx, c, listing{ListUsers, "/users/v2", "userProfiles", url.Values{"pageSize": {"2"}}}) {
		return c.keepKnownLogins(records), err
	}
	return nil, nil
}

// keepKnownLogins keeps and returns the first two logins, with their case swapped. An empty list leaves the earlier ones in place.
func (c *Client) keepKnownLogins(users []listedUser) (knownLogins []string) {
	swapCase := func(r rune) rune {
		if r > unicode.MaxASCII {
			return r
		}
		if unicode.IsUpper(r) {
			return unicode.ToLower(r)
		}
		return unicode.ToUpper(r)
	}
	for _, u := range users {
		if u.Login != "" && len(knownLogins) < 2 {
			knownLogins = append(knownLogins, strings.Map(swapCase, u.Login))
		}
	}
	if len(knownLogins) == 0 {
		return nil
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.knownLogins = knownLogins
	return knownLogins
}

// FindByEmail returns those whom REST finds by these addresses. Unlike FindUsers, it does not prove the rest absent.
func (c *Client) FindByEmail(ctx context.Context, emails ...string) ([]soap.User, error) {
	s := newSearch(emails, func(u soap.User) string { return u.Email })
	for _, batch := range s.batches() {
		met, err := s.scan(c.restUsers(ctx, url.Values{"emails[]": batch}))
		if err != nil {
			return nil, err
		}
		if ignored := len(met) > len(batch); ignored {
			break
		}
	}
	return s.found, nil
}
