package ispring

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"net/url"
	"regexp"
	"strings"

	"github.com/registrar/registrar/soap"
)

// pathSafe is the shape of an ID that can stand in a path. An ID that a person typed, such as "../role", could otherwise reach another path.
var pathSafe = regexp.MustCompile(`^[\w-]{1,100}$`)

// restUsers yields the users who pass a filter, which may be nil.
func (c *Client) restUsers(ctx context.Context, filter url.Values) iter.Seq2[soap.User, error] {
	query := paged()
	for name, values := range filter {
		query[name] = values
	}
	return func(yield func(soap.User, error) bool) {
		for records, err := range pages[listedUser](ctx, c, listing{ListUsers, "/users/v2", "userProfiles", query}) {
			if err != nil {
				yield(soap.User{}, err)
				return
			}
			for _, r := range records {
				if !yield(soap.User(r), nil) {
					return
				}
			}
		}
	}
}

// listedUser is a user in a list. One whose login cannot be read would pass for absent, so it counts as not understood.
type listedUser soap.User

func (u *listedUser) UnmarshalJSON(data []byte) error {
	var r restUser
	err := json.Unmarshal(data, &r)
	*u = listedUser(r.user())
	return err
}

func (u listedUser) understood() bool { return u.ID != "" && u.Login != "" }

// Users yields every user that the API key may see, holding one page in memory at a time. An error ends
// the sequence, and means that the list was not complete. One listing never mixes the two APIs.
func (c *Client) Users(ctx context.Context) iter.Seq2[soap.User, error] {
	return func(yield func(soap.User, error) bool) {
		overREST := func() error { return forward(c.keepingKnownLogins(c.restUsers(ctx, nil)), yield) }
		overSOAP := func() error { return forward(c.keepingKnownLogins(c.soap.Users(ctx)), yield) }
		err := c.overEitherAPI(ListUsers, overREST, overSOAP)
		if err != nil {
			yield(soap.User{}, err)
		}
	}
}

// forward yields users, and returns their error. An error that comes after the first user is marked errCutShort.
func forward(users iter.Seq2[soap.User, error], yield func(soap.User, error) bool) error {
	begun := false
	for u, err := range users {
		if err != nil && begun {
			return fmt.Errorf("%w: %w", errCutShort, err)
		}
		if err != nil {
			return err
		}
		begun = true
		if !yield(u, nil) {
			break
		}
	}
	return nil
}

// User reads one user. An ID that iSpring does not know gives [soap.ErrUnknownUser].
func (c *Client) User(ctx context.Context, id string) (u soap.User, err error) {
	if !pathSafe.MatchString(id) {
		return u, unknownUser(GetUser)
	}
	err = c.overEitherAPI(GetUser, func() (err error) {
		u, err = c.restUser(ctx, id)
		return err
	}, func() (err error) {
		u, err = c.soap.User(ctx, id)
		return err
	})
	return u, err
}

func (c *Client) restUser(ctx context.Context, id string) (soap.User, error) {
	u, err := c.restProfile(ctx, id)
	if !errors.Is(err, soap.ErrNoService) {
		return u, err
	}
	// A 404 may mean that there is no such user, or no such path. Asking the list for the ID tells which.
	scanned := 0
	for u, listErr := range c.restUsers(ctx, url.Values{"userIds[]": {id}}) {
		if declined(listErr) {
			return u, err
		}
		if listErr != nil || strings.EqualFold(u.ID, id) {
			return u, listErr
		}
		scanned++
		if scanned < maxScanned {
			continue
		}
		// The filter is ignored, and the list is long. If the path serves a user who exists, it was the user that was missing.
		if _, err := c.restProfile(ctx, u.ID); err != nil {
			return soap.User{}, err
		}
		break
	}
	return soap.User{}, unknownUser(GetUser)
}

func (c *Client) restProfile(ctx context.Context, id string) (u soap.User, err error) {
	err = c.soap.REST(ctx, soap.RESTCall{Name: string(GetUser), Path: "/user/" + url.PathEscape(id) + "/v2", Read: func(body []byte) (err error) {
		u, err = readUser(body, id)
		return err
	}})
	return u, err
}

// readUser finds the profile under whichever wrappers the reply has.
func readUser(body []byte, id string) (soap.User, error) {
	const maxWrappers = 2
	for range maxWrappers + 1 {
		var reply struct {
			restUser
			Response, User json.RawMessage
		}
		if json.Unmarshal(body, &reply) != nil {
			break
		}
		if strings.EqualFold(string(reply.UserID), id) {
			return reply.user(), nil
		}
		body = reply.Response
		if body == nil {
			body = reply.User
		}
	}
	return soap.User{}, errors.New("the reply holds no profile for this user")
}
