package setup

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/registrar/registrar/internal/plural"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/settings"
)

// candidate is a person or a user group that could be named as an approver.
type candidate struct {
	id, label string
	// names are all that it can be called, after request.Fold. They include its ID and a person's
	// email address, which tells apart two people of the same name.
	names []string
	// members are the user IDs of a group's members, or the person's own.
	members []string
}

func newCandidate(id, label string, members []string, names ...string) candidate {
	c := candidate{id: id, label: request.Clean(label), members: members}
	for _, name := range append(names, id) {
		c.names = append(c.names, request.Fold(name))
	}
	return c
}

func (w *wizard) askApprovers(ctx context.Context, ws *workspace) error {
	w.say("\nName the approvers, separated by commas: people by name or email address, or a user group.\nName at least two, since nobody approves their own request.")
	// A large workspace takes minutes to list, so its people are read once.
	var people []candidate
	check := func(answer string) error {
		if people == nil {
			listed, err := ws.peopleAsCandidates(ctx)
			if err != nil {
				return explainSlackError(err)
			}
			people = listed
		}
		return w.checkApprovers(ctx, ws, people, answer)
	}
	return w.ask(ctx, question{label: "Approvers", current: w.env.Approvers, check: check})
}

// checkApprovers stores the IDs of the people and groups that an answer names, if all can approve.
func (w *wizard) checkApprovers(ctx context.Context, ws *workspace, people []candidate, answer string) error {
	// A free Slack plan has no user groups, so this error matters only if a name is then not found.
	groups, groupsErr := ws.groupsAsCandidates(ctx)
	chosen, err := ws.findApprovers(ctx, slices.Concat(groups, people), answer)
	if err != nil {
		if groupsErr != nil {
			w.verdict(markWarn, "user groups cannot be listed (%v). They need a paid Slack plan; without one, name people.", groupsErr)
		}
		return err
	}
	var ids []string
	for _, approver := range chosen {
		w.verdict(markOK, "%s", approver.label)
		ids = append(ids, approver.id)
	}
	w.env.Approvers = strings.Join(ids, ",")
	return nil
}

func (ws *workspace) peopleAsCandidates(ctx context.Context) (people []candidate, err error) {
	users, err := ws.people(ctx)
	if err != nil {
		return nil, err
	}
	for _, user := range users {
		profile := user.Profile
		label := fmt.Sprintf("%s (%s)", cmp.Or(profile.RealName, user.RealName, user.Name), cmp.Or(profile.Email, "@"+user.Name))
		names := []string{user.Name, user.RealName, profile.RealName, profile.DisplayName, profile.Email}
		people = append(people, newCandidate(user.ID, label, []string{user.ID}, names...))
	}
	return people, nil
}

func (ws *workspace) groupsAsCandidates(ctx context.Context) (candidates []candidate, err error) {
	groups, err := ws.groups(ctx)
	for _, g := range groups {
		label := fmt.Sprintf("%s (@%s, a user group of %s)", g.Name, g.Handle, plural.Of(len(g.Users), "member"))
		candidates = append(candidates, newCandidate(g.ID, label, g.Users, g.Name, g.Handle))
	}
	return candidates, err
}

// nameSeparator also splits "@one @two", as mentions are typed.
var nameSeparator = regexp.MustCompile(`[,;]|\s@`)

// splitNames returns the names in a list, after request.Fold and without any leading @.
func splitNames(list string) []string {
	var names []string
	for _, typed := range nameSeparator.Split(settings.Unquote(list), -1) {
		name := request.Fold(strings.TrimLeft(request.Clean(typed), "@"))
		if name != "" {
			names = append(names, name)
		}
	}
	return names
}

// findApprovers finds each name of a list among the candidates. Its errors give a name's place and
// never its text: if piped answers have slipped by a line, the text could be a secret.
func (ws *workspace) findApprovers(ctx context.Context, all []candidate, list string) (chosen []candidate, err error) {
	for i, name := range splitNames(list) {
		c, err := ws.findApprover(ctx, all, name)
		if err != nil {
			return nil, fmt.Errorf("name %d: %w", i+1, err)
		}
		if !slices.ContainsFunc(chosen, func(other candidate) bool { return other.id == c.id }) {
			chosen = append(chosen, c)
		}
	}
	if len(chosen) == 0 {
		return nil, errors.New("that names nobody")
	}
	return chosen, nil
}

// findApprover returns the one candidate that has exactly that name and can approve. It never guesses:
// a part of a name is answered only with a suggestion.
func (ws *workspace) findApprover(ctx context.Context, all []candidate, name string) (candidate, error) {
	containsName := func(other string) bool { return strings.Contains(other, name) }
	var eligible, ineligible, similar []candidate
	for _, c := range all {
		if !slices.Contains(c.names, name) {
			if slices.ContainsFunc(c.names, containsName) {
				similar = append(similar, c)
			}
			continue
		}
		canApprove, err := ws.canApprove(ctx, c)
		if err != nil {
			return candidate{}, explainSlackError(err)
		}
		if canApprove {
			eligible = append(eligible, c)
		} else {
			ineligible = append(ineligible, c)
		}
	}
	switch {
	case len(eligible) == 1:
		return eligible[0], nil
	case len(eligible) > 1:
		return candidate{}, fmt.Errorf("it could be %s: give an email address, or a group's handle", labels(eligible))
	case len(ineligible) > 0:
		return candidate{}, fmt.Errorf("%s cannot approve: only full members can, not guests, bots or deactivated accounts", labels(ineligible))
	case len(similar) > 0:
		return candidate{}, fmt.Errorf("no person or user group has just that name. Did you mean %s?", labels(similar))
	}
	return candidate{}, errors.New("no person or user group has that name: check the spelling, or give an email address")
}

// canApprove reports whether a candidate is, or includes, a full member. It asks the bot's own client,
// so that the rule is the one that the running bot applies.
func (ws *workspace) canApprove(ctx context.Context, c candidate) (bool, error) {
	for _, id := range c.members {
		member, err := ws.bot.Member(ctx, id, time.Minute)
		if err != nil {
			return false, err
		}
		if member.Full {
			return true, nil
		}
	}
	return false, nil
}

func labels(candidates []candidate) string {
	var all []string
	for _, c := range candidates {
		all = append(all, c.label)
	}
	return listFirst(all)
}
