package bot

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/slack-go/slack"
)

// The first letter of a Slack ID says what it names.
func isUserID(id string) bool      { return strings.HasPrefix(id, "U") || strings.HasPrefix(id, "W") }
func isUserGroupID(id string) bool { return strings.HasPrefix(id, "S") }

// lookup is the outcome of asking Slack for something, in a form that can be cached. A cache stores
// no errors, so a refusal that asking again would only repeat is stored here as a value.
type lookup[T any] struct {
	value   T
	refusal error
}

// userGroups maps a user group's ID to the sorted IDs of its members.
type userGroups map[string][]string

// Includes reports whether a user was, at most maxAge ago, among ids, which may name users, user
// groups and channels. An error means that the user was not found and that some of ids could not be
// read. It is ErrSetup if trying again will not help. A group that no longer exists counts as empty.
func (c *Client) Includes(ctx context.Context, ids []string, user string, maxAge time.Duration) (bool, error) {
	if slices.Contains(ids, user) {
		return true, nil
	}
	var failures error
	resolver := c.newIDResolver(ctx, maxAge)
	for _, id := range ids {
		users, err := resolver.usersOf(ctx, id)
		if _, found := slices.BinarySearch(users, user); found {
			return true, nil
		}
		if !errors.Is(err, ErrGone) {
			failures = joinDistinct(failures, err)
		}
	}
	return false, failures
}

// Expand lists the users that ids stand for, sorted and each once. With an error, it lists those that could be read.
func (c *Client) Expand(ctx context.Context, ids []string, maxAge time.Duration) (users []string, failures error) {
	resolver := c.newIDResolver(ctx, maxAge)
	for _, id := range ids {
		found, err := resolver.usersOf(ctx, id)
		users = append(users, found...)
		failures = joinDistinct(failures, err)
	}
	slices.Sort(users)
	return slices.Compact(users), failures
}

// joinDistinct adds err to failures, unless it is there already.
func joinDistinct(failures, err error) error {
	if err == nil || errors.Is(failures, err) {
		return failures
	}
	return errors.Join(failures, err)
}

// idResolver turns the IDs of users, user groups and channels into the IDs of users, for one call of
// Includes or Expand.
type idResolver struct {
	client *Client
	maxAge time.Duration
	// allGroups reads every user group in one call, the first time that one is needed. Reading them
	// one by one would soon pass Slack's limit of 20 such calls a minute.
	allGroups func() (userGroups, error)
}

func (c *Client) newIDResolver(ctx context.Context, maxAge time.Duration) idResolver {
	allGroups := sync.OnceValues(func() (userGroups, error) {
		groups, err := c.allGroups.get(ctx, "", maxAge, c.fetchAllGroups)
		return groups.value, errors.Join(err, groups.refusal)
	})
	return idResolver{client: c, maxAge: maxAge, allGroups: allGroups}
}

// usersOf returns the sorted users for whom an ID stands.
func (r idResolver) usersOf(ctx context.Context, id string) ([]string, error) {
	switch {
	case isUserID(id):
		return []string{id}, nil
	case isUserGroupID(id):
		return r.usersOfGroup(ctx, id)
	default:
		return r.cachedMemberIDs(ctx, id, r.client.fetchChannelMembers)
	}
}

func (r idResolver) usersOfGroup(ctx context.Context, id string) ([]string, error) {
	groups, err := r.allGroups()
	if users, listed := groups[id]; listed {
		return users, err
	}
	if errors.Is(err, ErrSetup) || RetryAfter(err) > 0 {
		// A second call would fare no better.
		return nil, err
	}
	// The list may leave out a group that belongs to the whole organisation, so ask for this one by itself.
	return r.cachedMemberIDs(ctx, id, r.client.fetchGroupMembers)
}

// fetchMembersFunc asks Slack who is in one channel or user group.
type fetchMembersFunc func(ctx context.Context, id string) ([]string, error)

// cachedMemberIDs returns the sorted members of a channel or user group, and calls fetch if the cache lacks them.
func (r idResolver) cachedMemberIDs(ctx context.Context, id string, fetch fetchMembersFunc) ([]string, error) {
	members, err := r.client.memberIDs.get(ctx, id, r.maxAge, func(ctx context.Context) (lookup[[]string], error) {
		users, err := fetch(ctx, id)
		if errors.Is(err, ErrGone) || errors.Is(err, ErrNoAccess) {
			return lookup[[]string]{refusal: err}, nil
		}
		slices.Sort(users)
		return lookup[[]string]{value: users}, err
	})
	if err != nil {
		return nil, err
	}
	return members.value, members.refusal
}

// fetchAllGroups reads the workspace's user groups. It leaves out any whose members Slack did not list in full.
func (c *Client) fetchAllGroups(ctx context.Context) (lookup[userGroups], error) {
	listed, err := c.api.GetUserGroupsContext(ctx, slack.GetUserGroupsOptionIncludeUsers(true), slack.GetUserGroupsOptionIncludeCount(true))
	err = c.classifyListError("usergroups.list", err)
	// A refusal such as that of a free plan is cached. That of a bad token is not, so that groups
	// can be read as soon as the token works again.
	if errors.Is(err, ErrSetup) && c.botTokenError.get() == nil {
		return lookup[userGroups]{refusal: err}, nil
	}
	groups := userGroups{}
	for _, group := range listed {
		complete := group.Users != nil && len(group.Users) >= group.UserCount
		if complete {
			groups[group.ID] = slices.Sorted(slices.Values(group.Users))
		}
	}
	return lookup[userGroups]{value: groups}, err
}

func (c *Client) fetchGroupMembers(ctx context.Context, id string) ([]string, error) {
	users, err := c.api.GetUserGroupMembersContext(ctx, id)
	return users, c.classifyListError("reading user group "+id, err)
}

func (c *Client) fetchChannelMembers(ctx context.Context, id string) ([]string, error) {
	var users []string
	params := slack.GetUsersInConversationParameters{ChannelID: id, Limit: 1000}
	for {
		if err := c.channelReadLimiter.Wait(ctx); err != nil {
			return nil, fmt.Errorf("waiting to call conversations.members: %w", err)
		}
		page, nextCursor, err := c.api.GetUsersInConversationContext(ctx, &params)
		if err != nil {
			return nil, c.classify("conversations.members", err)
		}
		users = append(users, page...)
		if nextCursor == "" {
			return users, nil
		}
		params.Cursor = nextCursor
	}
}
