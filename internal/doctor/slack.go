package doctor

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"path"
	"time"

	"github.com/registrar/registrar/bot"
	"github.com/registrar/registrar/internal/app"
	"github.com/registrar/registrar/internal/plural"
	"github.com/registrar/registrar/internal/settings"
)

// thisRun is a cache age long enough that nothing is asked of Slack twice in one run.
const thisRun = time.Hour

// slack checks both tokens, the channels, and the people whom the settings name.
func (r *report) slack(ctx context.Context, s *settings.Settings) {
	config := app.SlackConfig(s)
	if r.verbose {
		config.Transport = tracer{r, bot.NewTransport()}
	}
	slack := bot.New(config)
	workspace, botErr := slack.CheckBotToken(ctx)
	if r.token(botErr) {
		r.ok("SLACK_BOT_TOKEN works, with all %d scopes", len(config.Scopes))
	}
	if r.token(slack.CheckAppToken(ctx)) {
		r.ok("SLACK_APP_TOKEN works")
		r.socket(slack.CheckSocket(ctx))
	}
	if botErr != nil && workspace == "" {
		return
	}
	if info, usable := r.channel(ctx, slack, "REGISTRAR_APPROVAL_CHANNEL", s.ApprovalChannel); usable && !info.Private {
		r.warn("REGISTRAR_APPROVAL_CHANNEL is public, so every member can read profile values and reasons. Invite the bot, which cannot share files there otherwise, and make it private.")
	}
	if info, usable := r.channel(ctx, slack, "REGISTRAR_AUDIT_CHANNEL", s.AuditChannel); usable && !info.Private {
		r.warn("REGISTRAR_AUDIT_CHANNEL is public, so any member can join it and look up every request. Make it private.")
	}
	if s.ApprovalChannel == s.AuditChannel {
		r.warn("REGISTRAR_APPROVAL_CHANNEL and REGISTRAR_AUDIT_CHANNEL are one channel, so events bury the cards, and auditors read what is meant for approvers. Give the audit trail its own.")
	}
	r.approvers(ctx, slack, s)
	r.routes = s.Routes
	r.routeChannels(ctx, slack, s)
	if len(s.Requesters) > 0 {
		if people, counted := r.people(ctx, slack, "REGISTRAR_REQUESTERS", s.Requesters); len(people) > 0 {
			r.ok("REGISTRAR_REQUESTERS: %d may ask", len(people))
		} else if counted {
			r.fail("REGISTRAR_REQUESTERS has no full member, so nobody can ask. Add some, or leave it empty.")
		}
	}
}

// token reports a failed check of a token, and returns whether the check passed.
func (r *report) token(err error) bool {
	if errors.Is(err, bot.ErrSetup) {
		r.fail("%v", err)
	} else if err != nil {
		r.fail("Slack did not answer (%v). Check the network, any proxy, and SLACK_API_URL.", err)
	}
	return err == nil
}

func (r *report) socket(err error) {
	switch {
	case errors.Is(err, bot.ErrSetup):
		r.fail("%v", err)
	case err != nil:
		r.warn("%v", err)
	default:
		r.ok("the host of Slack's sockets answers")
	}
}

// channel checks the channel that a setting names, and returns it with whether the bot can use it.
func (r *report) channel(ctx context.Context, slack *bot.Client, setting, id string) (bot.Channel, bool) {
	info, err := slack.Channel(ctx, id, thisRun)
	privateWithoutBot := err == nil && info.Private && !info.HasBot
	switch {
	case errors.Is(err, bot.ErrNoAccess) || privateWithoutBot:
		r.fail("%s: the bot cannot see %s. Check the ID, and type /invite @Registrar in the channel.", setting, id)
	case err != nil:
		r.fail("%s could not be checked (%v). Try again.", setting, err)
	case info.Archived:
		r.fail("%s: #%s is archived. Unarchive it, or name another channel.", setting, info.Name)
	case info.Shared:
		r.fail("%s: #%s is shared outside the organisation, so the bot will not post there. Name another channel.", setting, info.Name)
	default:
		r.ok("%s is #%s", setting, info.Name)
		return info, true
	}
	return info, false
}

// people returns the full members among ids, and whether every group could be counted.
func (r *report) people(ctx context.Context, slack *bot.Client, setting string, ids []string) (full []string, counted bool) {
	users, err := slack.Expand(ctx, ids, thisRun)
	if errors.Is(err, bot.ErrSetup) {
		r.fail("%s: %v", setting, err)
	} else if err != nil {
		r.fail("%s: %v.\nCheck each group's ID. If Slack is only busy, run this again in a minute.", setting, err)
	}
	if len(users) > 20 {
		_ = slack.LoadMembers(ctx) // saves one call for each member; if it fails, those calls are made
	}
	for _, id := range users {
		switch m, err := slack.Member(ctx, id, thisRun); {
		case err != nil:
			r.fail("%s: %s could not be checked (%v). Try again.", setting, id, err)
		case m.Handle == "":
			r.fail("%s: Slack has no user %s. Correct the ID, or take it out.", setting, id)
		case !m.Full:
			r.warn("%s: %s is a guest, a bot, deactivated or from another organisation, and does not count. Take them out.", setting, id)
		default:
			full = append(full, id)
		}
	}
	return full, err == nil
}

func (r *report) approvers(ctx context.Context, slack *bot.Client, s *settings.Settings) {
	approvers, counted := r.people(ctx, slack, "REGISTRAR_APPROVERS", s.Approvers)
	have := plural.Of(len(approvers), "approver")
	needed := max(s.Policy.AdminApprovals, s.Policy.LearnerApprovals)
	switch {
	case !counted:
		// The cause is reported, and a count of the rest would point to the wrong cure.
	case len(approvers) < needed:
		r.fail("REGISTRAR_APPROVERS has %s, but a request can need %d. Add approvers, or lower REGISTRAR_ADMIN_APPROVALS and REGISTRAR_LEARNER_APPROVALS.", have, needed)
	case len(approvers) == needed && !s.Policy.SelfApproval:
		r.warn("REGISTRAR_APPROVERS has just %s, so an approver's own request could not be approved. Add one, or set REGISTRAR_SELF_APPROVAL=true.", have)
	default:
		r.ok("REGISTRAR_APPROVERS has %s, and a request needs at most %d", have, needed)
	}
	for _, id := range approvers {
		if in, err := slack.Includes(ctx, []string{s.ApprovalChannel}, id, thisRun); !in && err == nil {
			r.warn("the approver %s is not in REGISTRAR_APPROVAL_CHANNEL, and will see no cards or reminders. Invite them.", id)
		}
	}
}

// tracer prints each Web API exchange. Replies are full of personal values, so only ok and any error are shown.
type tracer struct {
	*report
	next http.RoundTripper
}

func (t tracer) RoundTrip(req *http.Request) (*http.Response, error) {
	t.line(">", "%s %s (token and arguments masked)", req.Method, path.Base(req.URL.Path))
	response, err := t.next.RoundTrip(req)
	if err != nil {
		t.line("<", "%v", err)
		return nil, err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil {
		return nil, err
	}
	var verdict struct {
		OK       bool   `json:"ok"`
		Error    string `json:"error,omitempty"`
		Needed   string `json:"needed,omitempty"`
		Provided string `json:"provided,omitempty"`
	}
	_ = json.Unmarshal(body, &verdict) // a reply that is not JSON shows as not ok
	shown, _ := json.Marshal(verdict)
	t.line("<", "%s %s (%d bytes; the rest is masked)", response.Status, shown, len(body))
	reread := *response
	reread.Body = io.NopCloser(bytes.NewReader(body))
	return &reread, nil
}
