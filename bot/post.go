package bot

import (
	"context"

	"github.com/slack-go/slack"
)

// messageContent is the part of a message that Post and Update both send.
func messageContent(m slack.Msg) slack.MsgOption {
	return slack.MsgOptionCompose(
		slack.MsgOptionText(m.Text, false),
		slack.MsgOptionBlocks(m.Blocks.BlockSet...),
		slack.MsgOptionParse(false),
	)
}

// Post sends m to a channel or a person, in m's thread if it has one. m's Text must already be
// escaped. Post waits for as long as the channel's rate limit requires. It returns the channel and
// timestamp that identify the new message, which Update needs.
func (c *Client) Post(ctx context.Context, to string, m slack.Msg) (channel, ts string, err error) {
	if err := c.postLimiter.wait(ctx, to); err != nil {
		return "", "", err
	}
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	options := []slack.MsgOption{messageContent(c.labelMessage(m)), slack.MsgOptionDisableLinkUnfurl(), slack.MsgOptionDisableMediaUnfurl()}
	if m.ThreadTimestamp != "" {
		options = append(options, slack.MsgOptionTS(m.ThreadTimestamp))
	}
	channel, ts, err = c.api.PostMessageContext(ctx, to, options...)
	if err == nil && ts == "" {
		err = errEmptyReply
	}
	return channel, ts, c.classify("chat.postMessage", err)
}

// Update replaces a message. It waits for the rate limit that all edits share.
func (c *Client) Update(ctx context.Context, channel, ts string, m slack.Msg) error {
	if err := c.editLimiter.Wait(ctx); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	_, ts, _, err := c.api.UpdateMessageContext(ctx, channel, ts, messageContent(c.labelMessage(m)))
	if err == nil && ts == "" {
		err = errEmptyReply
	}
	return c.classify("chat.update", err)
}

// PublishHome sets a person's Home tab.
func (c *Client) PublishHome(ctx context.Context, user string, view slack.HomeTabViewRequest) error {
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	view.Blocks = c.labelBlocks(view.Blocks)
	_, err := c.api.PublishViewContext(ctx, slack.PublishViewContextRequest{UserID: user, View: view})
	return c.classify("views.publish", err)
}

// PostEphemeral shows m in a channel to one of its members, and to nobody else. Slack does not keep such a message.
func (c *Client) PostEphemeral(ctx context.Context, channel, user string, m slack.Msg) error {
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	_, err := c.api.PostEphemeralContext(ctx, channel, user, messageContent(c.labelMessage(m)))
	return c.classify("chat.postEphemeral", err)
}
