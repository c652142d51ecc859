package setup

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/registrar/registrar/internal/settings"
)

const (
	requestersSetting = "REGISTRAR_REQUESTERS"
	// everyone is the answer that lets every full member make requests. Slack reserves the name.
	everyone = "everyone"
)

func (w *wizard) askApprovers(ctx context.Context, ws *workspace) error {
	w.say("\nName the approvers, separated by commas: people by name or email address, or a user group.")
	w.say("Name at least two, since nobody approves their own request.")
	check := func(answer string) error { return w.checkPeople(ctx, ws, answer, "approve", &w.env.Approvers) }
	return w.ask(ctx, question{
		label:   "Approvers",
		current: w.env.Approvers,
		shownAs: ws.describePeople(ctx, w.env.Approvers),
		check:   check,
	})
}

func (w *wizard) askRequesters(ctx context.Context, ws *workspace) error {
	w.say("\nWho may make requests? Answer %s for every full member of the workspace,", everyone)
	w.say("or name people and user groups, separated by commas.")
	check := func(answer string) error {
		if slices.Equal(splitNames(answer), []string{everyone}) {
			w.env.Requesters = ""
			w.verdict(markOK, "every full member may make requests; guests may not")
			return nil
		}
		return w.checkPeople(ctx, ws, answer, "make requests", &w.env.Requesters)
	}
	current := settings.Unquote(w.env.Requesters)
	return w.ask(ctx, question{
		label:    "Requesters",
		current:  cmp.Or(current, everyone),
		shownAs:  ws.describePeople(ctx, current),
		optional: true,
		check:    check,
	})
}

// checkPeople stores in setting the IDs of the people and groups that an answer names, if all can take on a duty.
func (w *wizard) checkPeople(ctx context.Context, ws *workspace, answer, duty string, setting *string) error {
	people, err := ws.peopleAsCandidates(ctx)
	if err != nil {
		return explainSlackError(err)
	}
	// A free Slack plan has no user groups, so this error matters only if a name is then not found.
	groups, groupsErr := ws.groupsAsCandidates(ctx)
	chosen, err := ws.findCandidates(ctx, slices.Concat(groups, people), answer, duty)
	if err != nil {
		if groupsErr != nil {
			w.verdict(markWarn, "user groups cannot be listed (%v). They need a paid Slack plan; without one, name people.", groupsErr)
		}
		return err
	}
	var ids []string
	for _, c := range chosen {
		w.verdict(markOK, "%s", c.label)
		ids = append(ids, c.id)
	}
	*setting = strings.Join(ids, ",")
	return nil
}

// describePeople puts names to a setting's list of IDs, for a prompt. An ID whose name cannot be had stays as it is.
func (ws *workspace) describePeople(ctx context.Context, ids string) string {
	if ids == "" {
		return ""
	}
	// If Slack will not list these, checking the answer says so.
	people, _ := ws.peopleAsCandidates(ctx)
	groups, _ := ws.groupsAsCandidates(ctx)
	all := slices.Concat(groups, people)
	var shown []string
	for _, id := range splitNames(ids) {
		i := slices.IndexFunc(all, func(c candidate) bool { return strings.EqualFold(c.id, id) })
		if i >= 0 {
			shown = append(shown, all[i].label)
		} else {
			shown = append(shown, strings.ToUpper(id))
		}
	}
	return listFirst(shown)
}
