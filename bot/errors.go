package bot

import (
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"

	"github.com/slack-go/slack"
)

// Failures that trying again will not mend. Any other error may be temporary.
var (
	// ErrSetup means that the tokens or the app's settings are wrong. Its text says what to do.
	ErrSetup = errors.New("the Slack app is not set up correctly")
	// ErrNoAccess means that a channel is archived, unknown, or closed to the bot.
	ErrNoAccess = errors.New("the bot cannot use the channel")
	// ErrGone means that a message, view, person or group is no longer there, or a thread is closed.
	ErrGone = errors.New("not there")
	// ErrRejected means that Slack will not take this content.
	ErrRejected = errors.New("content refused")
	// ErrLate means that the three seconds in which an Event can open a modal have passed.
	ErrLate = errors.New("too late to open a modal")
)

// errEmptyReply stands for a reply that lacks what was asked for. Callers check for that themselves,
// because slack-go reports no error for a bare {} or an ok:false with no code.
var errEmptyReply = errors.New("the reply was empty")

// setupError is an ErrSetup with a text of its own, written for whoever runs the bot.
type setupError string

func (e setupError) Error() string { return string(e) }
func (e setupError) Unwrap() error { return ErrSetup }

const (
	errSocketModeOff = setupError("Socket Mode is off for this app: turn it on under Settings, Socket Mode")
	errFreePlan      = setupError("user groups need a paid Slack plan: list user IDs instead")
	errOrgWideToken  = setupError("SLACK_BOT_TOKEN is of an organisation-wide installation, which is not supported, since Slack then lists " +
		"neither members nor user groups: install the app in one workspace of the organisation, and use that token")

	scopesAdvice = "paste the output of registrar manifest into the app's App Manifest page, then reinstall the app"
)

// RetryAfter is the pause that Slack asked for with err, or zero.
func RetryAfter(err error) time.Duration {
	if limited, ok := errors.AsType[*slack.RateLimitedError](err); ok {
		return limited.RetryAfter
	}
	return 0
}

// errorCode returns the code with which Slack refused a call, such as "channel_not_found". It is
// empty for nil and for any other kind of error.
func errorCode(err error) string {
	response, _ := errors.AsType[slack.SlackErrorResponse](err)
	return response.Err
}

// classify prepares the error of a Web API call for this package's callers: it names the method, and
// wraps the exported error that fits, if one does. If Slack refused the bot token, it also records
// that for Ready. A nil error stays nil.
func (c *Client) classify(method string, err error) error {
	if err == nil {
		return nil
	}
	if urlErr, ok := errors.AsType[*url.Error](err); ok {
		// Drop the URL, which may hold a secret.
		err = urlErr.Err
	}
	response, _ := errors.AsType[slack.SlackErrorResponse](err)
	code := response.Err
	if isBadTokenCode(code) {
		err = c.classifyTokenError(botToken, err)
		c.setBotTokenError(err)
		return err
	}
	permanent := permanentError(code)
	if permanent == nil {
		return fmt.Errorf("%s: %w", method, err)
	}
	details := append([]string{code}, response.ResponseMetadata.Messages...)
	return fmt.Errorf("%s: %w (%s)", method, permanent, strings.Join(details, "; "))
}

// classifyListError is classify for the methods that list members and user groups, which have
// further ways to fail when the app is set up wrongly.
func (c *Client) classifyListError(method string, err error) error {
	switch errorCode(err) {
	case "plan_upgrade_required", "paid_teams_only":
		return errFreePlan
	case "missing_argument":
		// The argument is team_id, which only an organisation-wide token needs.
		return errOrgWideToken
	case "missing_scope":
		return setupError("SLACK_BOT_TOKEN lacks a scope for " + method + ": " + scopesAdvice)
	}
	return c.classify(method, err)
}

// isBadTokenCode reports whether an error code means that the token works for no call at all.
func isBadTokenCode(code string) bool {
	switch code {
	case "invalid_auth", "not_authed", "token_revoked", "token_expired", "account_inactive":
		return true
	}
	return false
}

// permanentError returns the exported error for one of Slack's error codes, or nil if there is none.
func permanentError(code string) error {
	switch code {
	case "expired_trigger_id", "trigger_expired":
		return ErrLate
	case "channel_not_found", "not_in_channel", "is_archived", "is_inactive", "invalid_channel", "team_access_not_granted",
		"messages_tab_disabled", "posting_to_channel_denied", "ekm_access_denied":
		return ErrNoAccess
	case "message_not_found", "cant_update_message", "edit_window_closed", "not_found",
		"thread_not_found", "cannot_reply_to_message", "restricted_action_thread_locked", "restricted_action_non_threadable_channel",
		"user_not_found", "user_not_visible", "user_disabled", "cannot_dm_bot", "no_such_subteam":
		return ErrGone
	case "invalid_blocks", "invalid_blocks_format", "invalid_arguments", "msg_blocks_too_long", "msg_too_long", "view_too_large",
		"file_uploads_disabled", "file_uploads_except_images_disabled", "file_type_not_allowed", "file_upload_size_restricted", "storage_limit_reached":
		return ErrRejected
	}
	if strings.HasPrefix(code, "restricted_action") {
		return ErrNoAccess
	}
	return nil
}
