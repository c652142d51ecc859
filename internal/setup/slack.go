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

// explainApp says how to make the Slack app, or if there is one already, only where its tokens are.
func (w *wizard) explainApp(hasApp, sandbox bool) error {
	if hasApp {
		w.say("You have a Slack app already. If you need a token again, open the app at https://api.slack.com/apps.")
	} else {
		link, err := newAppLink(sandbox)
		if err != nil {
			return err
		}
		w.say("Unless you have done so already, open this link, choose your workspace, and create the app:\n\n%s\n", link)
		w.say("Install it under OAuth & Permissions.")
	}
	w.say("The bot token is under OAuth & Permissions, as Bot User OAuth Token.")
	w.say("The app-level token is generated under Basic Information, with the scope connections:write.\n")
	return nil
}

// askSlack asks for the tokens, the channels and the approvers. It returns the workspace that the tokens lead to.
func (w *wizard) askSlack(ctx context.Context, sandbox bool) (*workspace, error) {
	address, err := w.env.SlackURL()
	if err != nil {
		return nil, err
	}
	config := app.SlackConfig(&settings.Settings{SlackURL: address})
	if err := w.askTokens(ctx, &config); err != nil {
		return nil, err
	}
	ws := newWorkspace(config)
	if err := w.askChannels(ctx, ws, sandbox); err != nil {
		return nil, err
	}
	if err := w.askApprovers(ctx, ws); err != nil {
		return nil, err
	}
	return ws, nil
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
	return nil
}

// checkToken tries a token against Slack, and puts it into config and the answers if it works.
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
		w.env.BotToken = token
		w.verdict(markOK, "the bot token works, in the workspace %s", workspaceName)
	case strings.HasPrefix(token, "xapp-"):
		trial.AppToken = token
		if err := bot.New(trial).CheckAppToken(ctx); err != nil {
			return explainSlackError(err)
		}
		w.env.AppToken = token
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
