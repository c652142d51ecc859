package bot

import (
	"context"
	"time"

	"github.com/slack-go/slack"
)

// Channel is what a caller needs to know of a channel before posting in it.
type Channel struct {
	Name     string
	Private  bool
	Archived bool
	// HasBot is set when the bot is a member.
	HasBot bool
	// Shared is set when another organisation is in it, or has been invited.
	Shared bool
}

// Channel describes a channel as it was at most maxAge ago. It fails with ErrNoAccess for one that the bot cannot see.
func (c *Client) Channel(ctx context.Context, id string, maxAge time.Duration) (Channel, error) {
	return c.channels.get(ctx, id, maxAge, func(ctx context.Context) (Channel, error) {
		return c.fetchChannel(ctx, id)
	})
}

func (c *Client) fetchChannel(ctx context.Context, id string) (Channel, error) {
	info, err := c.api.GetConversationInfoContext(ctx, &slack.GetConversationInfoInput{ChannelID: id})
	if errorCode(err) == "missing_scope" {
		// It is a direct message among several people, which the bot has no scope to read.
		return Channel{}, ErrNoAccess
	}
	if err == nil && info.ID == "" {
		err = errEmptyReply
	}
	if err != nil {
		return Channel{}, c.classify("conversations.info", err)
	}
	return Channel{
		Name:     info.Name,
		Private:  info.IsPrivate,
		Archived: info.IsArchived,
		HasBot:   info.IsMember,
		Shared:   info.IsExtShared || info.IsPendingExtShared,
	}, nil
}
