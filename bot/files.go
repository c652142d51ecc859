package bot

import (
	"bytes"
	"context"
	"errors"
	"io"
	"strings"

	"github.com/slack-go/slack"
)

// Upload shares a file in a channel or with a person; the argument to is the ID of either. If thread is
// set, it is the timestamp of the message to reply to. The comment must already be escaped. It fails
// with ErrRejected where the workspace forbids files.
func (c *Client) Upload(ctx context.Context, to, thread, name, comment string, data []byte) error {
	return c.UploadFrom(ctx, to, thread, name, comment, bytes.NewReader(data), len(data))
}

// UploadFrom is Upload for a file that is too large to hold in memory. Slack must be told its size first, so content
// must give exactly size bytes.
func (c *Client) UploadFrom(ctx context.Context, to, thread, name, comment string, content io.Reader, size int) error {
	if err := c.postLimiter.wait(ctx, to); err != nil {
		return err
	}
	if isUserID(to) {
		// Unlike a message, a file cannot be addressed to a user, only to the conversation with them.
		dm, _, _, err := c.api.OpenConversationContext(ctx, &slack.OpenConversationParameters{Users: []string{to}})
		if err == nil && dm == nil {
			err = errEmptyReply
		}
		if err != nil {
			return c.classify("conversations.open", err)
		}
		to = dm.ID
	}
	_, err := c.api.UploadFileContext(ctx, slack.UploadFileParameters{
		Channel:         to,
		ThreadTimestamp: thread,
		Filename:        name,
		Title:           name,
		InitialComment:  c.labelText(comment),
		Reader:          content,
		FileSize:        size,
	})
	return c.classify("uploading a file", err)
}

var errLimitReached = errors.New("the limit is reached")

// limitedBuffer keeps the first limit bytes, and then fails with errLimitReached to stop the download.
type limitedBuffer struct {
	data  []byte
	limit int
}

func (b *limitedBuffer) Write(p []byte) (int, error) {
	n := min(len(p), b.limit-len(b.data))
	b.data = append(b.data, p[:n]...)
	if n < len(p) {
		return n, errLimitReached
	}
	return n, nil
}

// Download returns the first limit bytes of a file that someone uploaded. It fails with ErrNoAccess
// if Slack answers with its sign-in page, as it does for a file that the bot may not read.
func (c *Client) Download(ctx context.Context, address string, limit int) ([]byte, error) {
	buffer := limitedBuffer{limit: limit}
	err := c.api.GetFileContext(ctx, address, &buffer)
	switch {
	case err == nil || errors.Is(err, errLimitReached):
		return buffer.data, nil
	case strings.Contains(err.Error(), "sign-in page"): // slack-go has no type for it
		return nil, ErrNoAccess
	default:
		return nil, c.classify("downloading a file", err)
	}
}
