package setup

import (
	"cmp"
	"context"
	"net/http"
	"strings"
	"time"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/bot"
)

const (
	callTimeout = 30 * time.Second
	pageSize    = 500
	// maxRateLimitWaits is how often one page is asked for again after a rate limit.
	maxRateLimitWaits = 5
)

// workspace lists a Slack workspace's channels, user groups and people, so that an answer can name
// them where the settings need their IDs. The running bot never needs these lists, so they come
// straight from slack-go's client, api.
type workspace struct {
	bot *bot.Client
	api *slack.Client
	// listedPeople is nil until peopleAsCandidates has succeeded.
	listedPeople []candidate
}

func newWorkspace(config bot.Config) *workspace {
	httpClient := &http.Client{Transport: bot.NewTransport(), Timeout: callTimeout}
	apiURL := strings.TrimSuffix(cmp.Or(config.APIURL, slack.APIURL), "/") + "/"
	return &workspace{
		bot: bot.New(config),
		api: slack.New(config.BotToken, slack.OptionHTTPClient(httpClient), slack.OptionAPIURL(apiURL)),
	}
}

// allPages calls get with each cursor until there is no next one, and waits when Slack asks it to.
// After an error it also returns what it has read so far.
func allPages[T any](ctx context.Context, get func(cursor string) (page []T, next string, err error)) ([]T, error) {
	var all []T
	cursor := ""
	waits := 0
	for {
		page, next, err := get(cursor)
		if pause := bot.RetryAfter(err); pause > 0 && waits < maxRateLimitWaits {
			waits++
			select {
			case <-time.After(pause):
			case <-ctx.Done(): // the next call fails with ctx's error
			}
			continue
		}
		all = append(all, page...)
		if err != nil || next == "" {
			return all, err
		}
		cursor = next
		waits = 0
	}
}

// Slack's types of channel. It lists a private one only once the bot is in it.
const (
	privateChannels = "private_channel"
	publicChannels  = "public_channel"
)

func (ws *workspace) channels(ctx context.Context, kind string) ([]slack.Channel, error) {
	return allPages(ctx, func(cursor string) ([]slack.Channel, string, error) {
		return ws.api.GetConversationsContext(ctx, &slack.GetConversationsParameters{Types: []string{kind}, Limit: pageSize, Cursor: cursor})
	})
}

func (ws *workspace) groups(ctx context.Context) ([]slack.UserGroup, error) {
	return allPages(ctx, func(string) ([]slack.UserGroup, string, error) {
		groups, err := ws.api.GetUserGroupsContext(ctx, slack.GetUserGroupsOptionIncludeUsers(true))
		return groups, "", err
	})
}

func (ws *workspace) people(ctx context.Context) ([]slack.User, error) {
	return allPages(ctx, func(cursor string) ([]slack.User, string, error) {
		page, err := ws.api.GetUsersPaginated(slack.GetUsersOptionLimit(pageSize), slack.GetUsersOptionCursor(cursor)).Next(ctx)
		return page.Users, page.Cursor, err
	})
}
