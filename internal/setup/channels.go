package setup

import (
	"context"
	"errors"
	"fmt"
	"path"
	"strings"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/settings"
)

func (w *wizard) askChannels(ctx context.Context, ws *workspace, sandbox bool) error {
	w.say("")
	if w.env.ApprovalChannel == "" || w.env.AuditChannel == "" {
		botName := "Registrar"
		if sandbox {
			botName += " Sandbox"
		}
		w.say("Make two private channels, one for approvals and one for the audit trail.")
		w.say("Add the approvers to the first and any auditors to the second.")
		w.say("Type /invite @%s in each, then give their names.", botName)
	}
	// This list is only a hint, so an error is ignored. Each answer is checked against a fresh one.
	if joined, _ := ws.channels(ctx, privateChannels); len(joined) > 0 {
		w.say("The bot is in %s.", channelNames(joined))
	}
	if err := w.askChannel(ctx, ws, "Approval channel", &w.env.ApprovalChannel); err != nil {
		return err
	}
	if err := w.askChannel(ctx, ws, "Audit channel", &w.env.AuditChannel); err != nil {
		return err
	}
	if w.env.AuditChannel == w.env.ApprovalChannel {
		w.verdict(markWarn, "that is also the approval channel, so the cards will be lost among the events")
	}
	return nil
}

// askChannel asks for one channel, and stores its ID in setting.
func (w *wizard) askChannel(ctx context.Context, ws *workspace, label string, setting *string) error {
	check := func(answer string) error {
		channel, err := ws.findChannel(ctx, answer)
		if err != nil {
			return err
		}
		if err := checkUsable(channel); err != nil {
			return err
		}
		*setting = channel.ID
		if channel.IsPrivate {
			w.verdict(markOK, "#%s", channel.Name)
		} else {
			w.verdict(markWarn, "#%s is public, so every member can read about each request. Make it private, and invite the bot.", channel.Name)
		}
		return nil
	}
	q := question{label: label, current: *setting, check: check}
	if q.current != "" {
		// If the channel cannot be found, the prompt shows its ID, and Enter says what is wrong.
		if channel, err := ws.findChannel(ctx, q.current); err == nil {
			q.shownAs = "#" + channel.Name
		}
	}
	return w.ask(ctx, q)
}

// findChannel takes a name, an ID or a link. It looks among the public channels last, since there may be thousands.
func (ws *workspace) findChannel(ctx context.Context, answer string) (slack.Channel, error) {
	answer = request.Clean(settings.Unquote(answer))
	// A link ends with the channel's ID.
	idOrName := strings.TrimLeft(path.Base(answer), "# ")
	// Slack turns the spaces in a name into hyphens.
	name := strings.ReplaceAll(idOrName, " ", "-")
	for _, kind := range []string{privateChannels, publicChannels} {
		channels, err := ws.channels(ctx, kind)
		if err != nil {
			return slack.Channel{}, explainSlackError(err)
		}
		for _, channel := range channels {
			if channel.ID == idOrName || strings.EqualFold(request.Clean(channel.Name), name) {
				return channel, nil
			}
		}
	}
	return slack.Channel{}, errors.New("the bot sees no channel of that name: check the spelling, or invite the bot to it and answer again")
}

// checkUsable fails for a channel that the bot cannot or will not post in.
func checkUsable(channel slack.Channel) error {
	if channel.IsArchived {
		return fmt.Errorf("#%s is archived: unarchive it, or name another", channel.Name)
	}
	if channel.IsExtShared || channel.IsPendingExtShared {
		return fmt.Errorf("#%s is shared outside the organisation, so the bot will not post there: name another", channel.Name)
	}
	return nil
}

func channelNames(channels []slack.Channel) string {
	var names []string
	for _, channel := range channels {
		names = append(names, "#"+channel.Name)
	}
	return listFirst(names)
}

// listFirst lists the first names, and counts the rest.
func listFirst(names []string) string {
	const most = 10
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}
