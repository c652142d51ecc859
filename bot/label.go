package bot

import (
	"encoding/json"
	"regexp"

	"github.com/slack-go/slack"
)

// This file applies Config.Banner and Config.Rename to everything that the bot sends. Together they
// label an app, such as a trial copy, so that people can tell it from another in the same workspace.

var (
	// commandPattern matches a slash command (group 2) and the character before it (group 1). That
	// character rules out the slashes in a path or a link.
	commandPattern = regexp.MustCompile(`(^|[^\pL\pN/.])(/[\w-]+)`)
	// textFieldPattern matches a "text" key in JSON and its quoted value (group 1). Whatever Block Kit
	// shows is under that key. What a person typed into an input is not, so it is never changed.
	textFieldPattern = regexp.MustCompile(`"text":("(?:[^"\\]|\\.)*")`)
)

// renameCommands gives the commands in a text the names that they have in this app.
func (c *Client) renameCommands(text string) string {
	if len(c.config.Rename) == 0 {
		return text
	}
	return commandPattern.ReplaceAllStringFunc(text, func(match string) string {
		parts := commandPattern.FindStringSubmatch(match)
		before, command := parts[1], parts[2]
		if renamed, ok := c.config.Rename[command]; ok {
			return before + renamed
		}
		return match
	})
}

// usualCommandName undoes the renaming of one command.
func (c *Client) usualCommandName(command string) string {
	for usual, renamed := range c.config.Rename {
		if renamed == command {
			return usual
		}
	}
	return command
}

// renamedBlock wraps a block, and renames the commands in its texts as it is encoded. Working on the
// JSON serves every type of block, and leaves the caller's value as it was.
type renamedBlock struct {
	slack.Block
	client *Client
}

func (b renamedBlock) MarshalJSON() ([]byte, error) {
	raw, err := json.Marshal(b.Block)
	if err != nil {
		return nil, err
	}
	return textFieldPattern.ReplaceAllFunc(raw, b.renameInField), nil
}

// renameInField rewrites one match of textFieldPattern.
func (b renamedBlock) renameInField(field []byte) []byte {
	quoted := textFieldPattern.FindSubmatch(field)[1]
	var text string
	if err := json.Unmarshal(quoted, &text); err != nil {
		return field
	}
	quoted, _ = json.Marshal(b.client.renameCommands(text)) // a string always encodes
	return append([]byte(`"text":`), quoted...)
}

// labelBlocks applies Config.Banner and Config.Rename. Every view and message passes through it.
func (c *Client) labelBlocks(blocks slack.Blocks) slack.Blocks {
	if len(c.config.Rename) > 0 {
		var renamed []slack.Block
		for _, block := range blocks.BlockSet {
			renamed = append(renamed, renamedBlock{Block: block, client: c})
		}
		blocks.BlockSet = renamed
	}
	if c.config.Banner != "" {
		banner := slack.NewContextBlock("", slack.NewTextBlockObject(slack.PlainTextType, c.config.Banner, false, false))
		blocks.BlockSet = append([]slack.Block{banner}, blocks.BlockSet...)
	}
	return blocks
}

func (c *Client) labelText(text string) string {
	text = c.renameCommands(text)
	if c.config.Banner == "" {
		return text
	}
	return c.config.Banner + " " + text
}

func (c *Client) labelMessage(m slack.Msg) slack.Msg {
	m.Text = c.labelText(m.Text)
	m.Blocks = c.labelBlocks(m.Blocks)
	return m
}
