// Package bot is the connection to Slack. It knows nothing of accounts or SQL.
//
// Slack is reached in two ways, and a [Client] holds both. What people do arrives over Socket Mode:
// WebSockets that the bot opens, so that it needs no public address. Slack wraps each command, click
// or submitted form in an envelope, and expects an acknowledgement, or ack, within three seconds.
// [Client.Listen] keeps the sockets open, turns each envelope into an [Event], and passes it to a
// [Handler], which answers through the Event's methods.
//
// Everything else is a call to the Web API: posting, editing, files, and finding out who is who.
// The Client spaces out messages to stay within Slack's rate limits, caches what it learns of
// members, user groups and channels, and classifies Slack's error codes, so that a caller can test
// for [ErrSetup], [ErrGone] and the rest with errors.Is.
package bot
