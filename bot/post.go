package bot

import (
	"context"
	"time"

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

// formCommand is a slash command that has opened a modal.
type formCommand struct{ channel, responseURL string }

// responseURLLife is a little less than the half hour for which Slack keeps a response URL.
const responseURLLife = 29 * time.Minute

// PostEphemeral shows m in a channel to one of its members, and to nobody else. Slack does not keep such a message.
//
// Slack's own method for this needs the bot to be in the channel. So if the member has lately opened a modal with a
// command there, and this process took that command, m is sent as the reply to it.
func (c *Client) PostEphemeral(ctx context.Context, channel, user string, m slack.Msg) error {
	command, isRecent := c.formCommands.fresh(user, responseURLLife)
	if isRecent && command.channel == channel {
		return c.respond(ctx, command.responseURL, c.labelMessage(m))
	}
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	_, err := c.api.PostEphemeralContext(ctx, channel, user, messageContent(c.labelMessage(m)))
	return c.classify("chat.postEphemeral", err)
}
