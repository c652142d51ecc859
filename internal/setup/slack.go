package setup

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"strings"

	"github.com/registrar/registrar/bot"
	"github.com/registrar/registrar/internal/app"
	"github.com/registrar/registrar/internal/settings"
)

// newAppLink returns a link to Slack's new-app page with the manifest filled in.
func newAppLink(sandbox bool) (string, error) {
	var indented, compact bytes.Buffer
	if err := app.WriteManifest(&indented, sandbox); err != nil {
		return "", err
	}
	if err := json.Compact(&compact, indented.Bytes()); err != nil {
		return "", err
	}
	// A space as %20 survives a page that does not read + as one.
	manifest := strings.ReplaceAll(url.QueryEscape(compact.String()), "+", "%20")
	return "https://api.slack.com/apps?new_app=1&manifest_json=" + manifest, nil
}

// askSlack leads through making the Slack app, and asks for all that belongs to Slack.
func (w *wizard) askSlack(ctx context.Context, sandbox bool) error {
	address, err := w.env.SlackURL()
	if err != nil {
		return err
	}
	link, err := newAppLink(sandbox)
	if err != nil {
		return err
	}
	w.say("Open this link, choose your workspace, and create the app:\n\n%s\n", link)
	w.say("Under OAuth & Permissions, install the app and copy the Bot User OAuth Token.")
	w.say("Under Basic Information, generate an app-level token with the scope connections:write.\n")
	config := app.SlackConfig(&settings.Settings{SlackURL: address})
	if err := w.askTokens(ctx, &config); err != nil {
		return err
	}
	ws := newWorkspace(config)
	botName := "Registrar"
	if sandbox {
		botName += " Sandbox"
	}
	w.say("\nMake two private channels, one for approvals and one for the audit trail.\nAdd the approvers to the first and any auditors to the second.\nType /invite @%s in each, then give their names.", botName)
	if err := w.askChannels(ctx, ws); err != nil {
		return err
	}
	return w.askApprovers(ctx, ws)
}

// askTokens takes the two tokens in either order, since a token's prefix says which it is.
func (w *wizard) askTokens(ctx context.Context, config *bot.Config) error {
	check := func(answer string) error { return w.checkToken(ctx, config, settings.Unquote(answer)) }
	for config.BotToken == "" || config.AppToken == "" {
		q := question{label: "Bot token, xoxb-…", current: w.env.BotToken, secret: true, check: check}
		if config.BotToken != "" {
			q.label = "App-level token, xapp-…"
			q.current = w.env.AppToken
		}
		if err := w.ask(ctx, q); err != nil {
			return err
		}
	}
	w.env.BotToken = config.BotToken
	w.env.AppToken = config.AppToken
	return nil
}

// checkToken tries a token against Slack, and puts it into config if it works.
func (w *wizard) checkToken(ctx context.Context, config *bot.Config, token string) error {
	trial := *config
	switch {
	case strings.ContainsFunc(token, func(r rune) bool { return r <= ' ' || r > '~' }):
		return errors.New("it has a space or a stray character in it: copy it again")
	case strings.HasPrefix(token, "xoxb-"):
		trial.BotToken = token
		workspaceName, err := bot.New(trial).CheckBotToken(ctx)
		if err != nil {
			return explainSlackError(err)
		}
		w.verdict(markOK, "the bot token works, in the workspace %s", workspaceName)
	case strings.HasPrefix(token, "xapp-"):
		trial.AppToken = token
		if err := bot.New(trial).CheckAppToken(ctx); err != nil {
			return explainSlackError(err)
		}
		w.verdict(markOK, "the app-level token works")
	default:
		return errors.New("that is neither token: the bot's starts with xoxb-, and the app-level one with xapp-")
	}
	*config = trial
	return nil
}

// explainSlackError adds advice to an error, unless it is a bot.ErrSetup, which has its own.
func explainSlackError(err error) error {
	if errors.Is(err, bot.ErrSetup) {
		return err
	}
	return fmt.Errorf("asking Slack failed (%w): check the network, any proxy and SLACK_API_URL, then answer again", err)
}
