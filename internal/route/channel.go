package route

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/registrar/registrar/bot"
)

const (
	// rightAge is the oldest that a cached answer from Slack may be when it lets someone decide a request.
	// Whoever leaves a channel therefore loses that right within a minute.
	rightAge = 55 * time.Second
	// profileAge is the oldest that a cached profile may be where members are only counted.
	// It can be long, since Slack sends an event when a profile changes.
	profileAge = 15 * time.Minute
)

// Unusable is the error for a channel that cannot serve as a route.
type Unusable struct {
	// Why completes a sentence that starts with the channel, as in "is archived". Cure is a whole sentence that says what to do.
	Why, Cure string
}

func (u *Unusable) Error() string { return "the channel " + u.Why }

// Check fails with *Unusable unless a channel is private, live, the organisation's own, and has the bot in it.
// Any other error means that Slack did not say.
func Check(ctx context.Context, slack *bot.Client, channel string, maxAge time.Duration) (bot.Channel, error) {
	info, err := slack.Channel(ctx, channel, maxAge)
	switch {
	case errors.Is(err, bot.ErrNoAccess), errors.Is(err, bot.ErrGone):
		// Slack hides a private channel from a bot that is not in it.
	case err != nil:
		return info, err
	case info.Archived:
		return info, &Unusable{"is archived", "Unarchive it, or name another channel."}
	case info.Shared:
		return info, &Unusable{"is shared outside the organisation", "Stop sharing it, or name another channel."}
	case !info.Private:
		return info, &Unusable{"is public", "Anyone could join it and decide, so make it private."}
	case info.HasBot:
		return info, nil
	}
	return info, &Unusable{"does not have the bot in it", "Check the ID, and type /invite @Registrar in the channel."}
}

// Members returns the IDs of up to limit members of a channel for whom counts is true.
func Members(ctx context.Context, slack *bot.Client, channel string, maxAge time.Duration, limit int, counts func(bot.Member) bool) (ids []string, err error) {
	users, err := slack.Expand(ctx, []string{channel}, maxAge)
	if err != nil {
		return nil, err
	}
	for _, user := range users {
		if len(ids) >= limit {
			break
		}
		m, err := slack.Member(ctx, user, profileAge)
		if err != nil {
			return ids, err
		}
		if counts(m) {
			ids = append(ids, m.ID)
		}
	}
	return ids, nil
}

// Admits reports whether a user is, as of now, a full member of a channel that is a usable route.
// With an error, Slack did not say.
func (t *Table) Admits(ctx context.Context, channel, user string) (bool, error) {
	if !slices.Contains(t.Channels(), channel) {
		return false, nil
	}
	in, err := t.Slack.Includes(ctx, []string{channel}, user, rightAge)
	if in {
		_, err = Check(ctx, t.Slack, channel, rightAge)
	}
	if errors.As(err, new(*Unusable)) || errors.Is(err, bot.ErrNoAccess) {
		return false, nil
	}
	if !in || err != nil {
		return false, err
	}
	m, err := t.Slack.Member(ctx, user, rightAge)
	return m.Full, err
}
