package ispring

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"maps"
	"net/url"
	"slices"

	"github.com/registrar/registrar/soap"
)

const (
	pageSize = "1000"
	maxPages = 10_000
)

// record is an item of a list. It is understood if the values that identify it could be read.
type record interface{ understood() bool }

// listing is a REST call that answers with records: an array, or an object that has them under member.
type listing struct {
	call         Call
	path, member string
	query        url.Values
}

// pages follows a listing to its end or its first error.
func pages[T record](ctx context.Context, c *Client, l listing) iter.Seq2[[]T, error] {
	return func(yield func([]T, error) bool) {
		query, seen := url.Values{}, map[string]bool{}
		maps.Copy(query, l.query)
		for {
			var items []T
			var next string
			err := c.soap.REST(ctx, soap.RESTCall{Name: string(l.call), Path: l.path, Query: query, Read: func(body []byte) (err error) {
				items, next, err = readPage[T](body, l.member)
				if err == nil && (seen[next] || len(seen) == maxPages) {
					return fmt.Errorf("the pages do not end: a page token came round again, or there are more than %d", maxPages)
				}
				return err
			}})
			if err != nil {
				yield(nil, err)
				return
			}
			if !yield(items, nil) || next == "" {
				return
			}
			seen[next] = true
			query.Set("pageToken", next)
		}
	}
}

// readPage returns the records in a reply, and the next page's token. A reply in a form that
// it does not know is an error, never an empty list, since callers take an empty list as a fact.
func readPage[T record](body []byte, member string) (items []T, next string, err error) {
	unreadable := errors.New("the reply is in a form that this client cannot read: it has no list of " + member)
	body = bytes.TrimSpace(body)
	if bytes.HasPrefix(body, []byte("{")) {
		var page map[string]json.RawMessage
		var token scalar
		if json.Unmarshal(body, &page) != nil {
			return nil, "", unreadable
		}
		if raw := page["nextPageToken"]; raw != nil && token.UnmarshalJSON(raw) != nil {
			return nil, "", unreadable
		}
		if page[member] == nil && page["response"] != nil {
			items, next, err = readPage[T](page["response"], member)
			return items, cmp.Or(next, string(token)), err
		}
		body, next = page[member], string(token)
	}
	if json.Unmarshal(body, (*list[T])(&items)) != nil {
		return nil, "", unreadable
	}
	if len(items) > 0 && !slices.ContainsFunc(items, T.understood) {
		return nil, "", unreadable
	}
	return items, next, nil
}

// collect reads a whole listing.
func collect[T record](ctx context.Context, c *Client, l listing) (all []T, err error) {
	for items, err := range pages[T](ctx, c, l) {
		if err != nil {
			return nil, err
		}
		all = append(all, items...)
	}
	return all, nil
}
