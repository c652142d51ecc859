package soap

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strconv"
)

const (
	listUsersMethod = "listUsers"
	getUsersMethod  = "getUsers"

	pageSize = 1000
	maxPages = 10_000
)

// page is one reply's users, and the token of the next page if there is one.
type page struct {
	users []User
	next  string
}

// Users yields every user that the API key may see, holding one page in memory at a time. An
// error ends the sequence, and means that the list was not complete. If the account turns down
// the paged method, the unpaged one is used.
func (c *Client) Users(ctx context.Context) iter.Seq2[User, error] {
	return oneByOne(c.allUsers(ctx))
}

// FilteredUsers yields whatever iSpring lists when it is asked for these logins. Nothing is checked: the
// filter may mind case, or be ignored. [Client.FindUsers] allows for both, at the price of reading every user.
func (c *Client) FilteredUsers(ctx context.Context, logins ...string) iter.Seq2[User, error] {
	return oneByOne(c.pages(ctx, logins))
}

// oneByOne yields the users of each page in turn.
func oneByOne(pages iter.Seq2[[]User, *Error]) iter.Seq2[User, error] {
	return func(yield func(User, error) bool) {
		for users, err := range pages {
			if err != nil {
				yield(User{}, err)
				return
			}
			for _, u := range users {
				if !yield(u, nil) {
					return
				}
			}
		}
	}
}

// allUsers yields all users by the page, through whichever method the account accepts.
func (c *Client) allUsers(ctx context.Context) iter.Seq2[[]User, *Error] {
	return func(yield func([]User, *Error) bool) {
		first := true
		for users, err := range c.pages(ctx, nil) {
			if first && err.declined() {
				c.unpaged(ctx, yield)
				return
			}
			if first {
				c.knownLogins.choose(users)
			}
			first = false
			if !yield(users, err) {
				return
			}
		}
	}
}

// unpaged yields the one page that getUsers gives, and then an error if that may not be everyone.
func (c *Client) unpaged(ctx context.Context, yield func([]User, *Error) bool) {
	p, err := c.page(ctx, getUsersMethod)
	// The vendor does not say what this method does past a page's worth. It may stop there.
	if yield(p.users, err) && len(p.users) == pageSize {
		yield(nil, &Error{Method: getUsersMethod, kind: ErrOutcomeUnknown, detail: fmt.Sprintf(
			"the list stops at exactly %d users and may be cut short; ask iSpring why listUsers fails on this account", pageSize)})
	}
}

// pages follows listUsers to its end or its first error. With no logins it sends no filter.
func (c *Client) pages(ctx context.Context, logins []string) iter.Seq2[[]User, *Error] {
	return func(yield func([]User, *Error) bool) {
		seen := map[string]bool{}
		for token := ""; ; {
			p, err := c.page(ctx, listUsersMethod,
				leaf("pageSize", strconv.Itoa(pageSize)), leaf("pageToken", token), list("logins", "login", logins))
			if err == nil && (seen[p.next] || len(seen) == maxPages) {
				p = page{}
				err = &Error{Method: listUsersMethod, kind: ErrOutcomeUnknown, detail: fmt.Sprintf(
					"the pages do not end: a page token came round again, or there are more than %d", maxPages)}
			}
			if !yield(p.users, err) || p.next == "" {
				return
			}
			token = p.next
			seen[token] = true
		}
	}
}

func (c *Client) page(ctx context.Context, method string, params ...node) (page, *Error) {
	var p page
	err := c.call(ctx, operation{method: method, params: nonEmpty(params...), lists: true, read: func(result *node) error {
		users, err := records(result, method, "userId", readUser)
		if err != nil {
			return err
		}
		anyHasLogin := slices.ContainsFunc(users, func(u User) bool { return u.Login != "" })
		if len(users) > 0 && !anyHasLogin {
			return errors.New("the reply's profiles are in a form that this client cannot read: none has a login")
		}
		p = page{users: users, next: result.find("nextPageToken")}
		return nil
	}})
	return p, err
}
