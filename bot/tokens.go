package bot

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/slack-go/slack"
)

// tokenKind is one of the app's two tokens, as an error message speaks of it.
type tokenKind struct {
	setting string
	// advice says where to get a good one.
	advice string
}

var (
	botToken = tokenKind{
		setting: "SLACK_BOT_TOKEN",
		advice:  "copy the Bot User OAuth Token from OAuth & Permissions, after installing the app again if it was removed",
	}
	appToken = tokenKind{
		setting: "SLACK_APP_TOKEN",
		advice:  "make an app-level token with the scope connections:write under Basic Information",
	}
)

// CheckBotToken learns which workspace the bot is in, and returns its name. It fails with ErrSetup
// if the token is refused, lacks a scope, or is a whole organisation's.
func (c *Client) CheckBotToken(ctx context.Context) (workspace string, err error) {
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	identity, err := c.api.AuthTestContext(ctx)
	if err != nil {
		err = c.classifyTokenError(botToken, err)
		if errors.Is(err, ErrSetup) {
			c.setBotTokenError(err)
		}
		return "", err
	}
	if identity.TeamID == "" && identity.EnterpriseID == "" {
		return "", fmt.Errorf("auth.test: %w", errEmptyReply)
	}
	c.identity.Store(identity)

	err = c.checkScopes(identity)
	c.setBotTokenError(err)
	if err != nil {
		return identity.Team, err
	}
	if identity.TeamID == "" || identity.TeamID == identity.EnterpriseID {
		return identity.Team, errOrgWideToken
	}
	return identity.Team, nil
}

// checkScopes fails if the bot token lacks one of Config.Scopes. It passes if Slack did not list the token's scopes.
func (c *Client) checkScopes(identity *slack.AuthTestResponse) error {
	granted := strings.FieldsFunc(identity.Header.Get("X-OAuth-Scopes"), func(r rune) bool { return r == ',' || r == ' ' })
	if len(granted) == 0 {
		return nil
	}
	var missing []string
	for _, scope := range c.config.Scopes {
		if !slices.Contains(granted, scope) {
			missing = append(missing, scope)
		}
	}
	if len(missing) > 0 {
		return setupError("SLACK_BOT_TOKEN lacks the scopes " + strings.Join(missing, ", ") + ": " + scopesAdvice)
	}
	return nil
}

// ensureIdentity finds out which workspace the bot is in, unless that is already known.
func (c *Client) ensureIdentity(ctx context.Context) error {
	if c.identity.Load() != nil {
		return nil
	}
	_, err := c.CheckBotToken(ctx)
	if c.identity.Load() == nil {
		return err
	}
	// A token that fails the check, by lacking a scope for instance, can still name its workspace.
	return nil
}

// CheckAppToken asks for a socket's address and does not connect, so it takes no traffic from a running bot.
func (c *Client) CheckAppToken(ctx context.Context) error {
	_, err := c.socketURL(ctx)
	return err
}

// socketURL uses the app token to get the address for a new socket. The address has a ticket in its
// query, which admits the connection and must stay secret.
func (c *Client) socketURL(ctx context.Context) (*url.URL, error) {
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	_, rawURL, err := c.api.StartSocketModeContext(ctx)
	if errorCode(err) == "link_disabled" {
		return nil, errSocketModeOff
	}
	if err != nil {
		return nil, c.classifyTokenError(appToken, err)
	}
	address, err := url.Parse(rawURL)
	if err != nil || address.Host == "" {
		return nil, fmt.Errorf("apps.connections.open: %w", errEmptyReply)
	}
	return address, nil
}

// classifyTokenError classifies an error from a call that used token. If the token is at fault, the
// result is an ErrSetup that names the setting and says how to mend it.
func (c *Client) classifyTokenError(token tokenKind, err error) error {
	code := errorCode(err)
	switch {
	case code == "not_allowed_token_type":
		return setupError(token.setting + " is the wrong kind of token (are the two swapped?): " + token.advice)
	case isBadTokenCode(code), code == "missing_scope":
		return setupError("Slack refused " + token.setting + " (" + code + "): " + token.advice)
	}
	return c.classify("checking "+token.setting, err)
}

// setBotTokenError records what is wrong with the bot token, or nil if it works. It logs only when
// the token stops or starts working.
func (c *Client) setBotTokenError(err error) {
	previous := c.botTokenError.swap(err)
	switch {
	case err != nil && previous == nil:
		c.config.Log.Error("the bot token cannot be used", "error", err)
	case err == nil && previous != nil:
		c.config.Log.Info("SLACK_BOT_TOKEN works again")
	}
}

// watchBotToken checks the token until ctx ends, to notice one that is revoked while the bot is
// idle, and one that works again.
func (c *Client) watchBotToken(ctx context.Context) {
	for sleep(ctx, c.tokenCheckInterval) {
		// The check records a bad token itself. Any other failure is an outage, which the sockets report.
		_, _ = c.CheckBotToken(ctx)
	}
}
