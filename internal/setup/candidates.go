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

// candidate is a person or a user group that could be named as an approver or a requester.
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

// peopleAsCandidates lists the workspace's people only once, since a large one takes minutes.
func (ws *workspace) peopleAsCandidates(ctx context.Context) (people []candidate, err error) {
	if ws.listedPeople != nil {
		return ws.listedPeople, nil
	}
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
	ws.listedPeople = people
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

// findCandidates finds each name of a list among the candidates. Its errors give a name's place and
// never its text: if piped answers have slipped by a line, the text could be a secret.
func (ws *workspace) findCandidates(ctx context.Context, all []candidate, list, duty string) (chosen []candidate, err error) {
	for i, name := range splitNames(list) {
		c, err := ws.findCandidate(ctx, all, name, duty)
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

// findCandidate returns the one candidate that has exactly that name and is or has a full member. It never
// guesses: a part of a name is answered only with a suggestion. duty words the refusal, as in "approve".
func (ws *workspace) findCandidate(ctx context.Context, all []candidate, name, duty string) (candidate, error) {
	containsName := func(other string) bool { return strings.Contains(other, name) }
	var eligible, ineligible, similar []candidate
	for _, c := range all {
		if !slices.Contains(c.names, name) {
			if slices.ContainsFunc(c.names, containsName) {
				similar = append(similar, c)
			}
			continue
		}
		hasFullMember, err := ws.hasFullMember(ctx, c)
		if err != nil {
			return candidate{}, explainSlackError(err)
		}
		if hasFullMember {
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
		return candidate{}, fmt.Errorf("%s cannot %s: only full members can, not guests, bots or deactivated accounts", labels(ineligible), duty)
	case len(similar) > 0:
		return candidate{}, fmt.Errorf("no person or user group has just that name. Did you mean %s?", labels(similar))
	}
	return candidate{}, errors.New("no person or user group has that name: check the spelling, or give an email address")
}

// hasFullMember reports whether a candidate is, or includes, a full member. It asks the bot's own client,
// so that the rule is the one that the running bot applies.
func (ws *workspace) hasFullMember(ctx context.Context, c candidate) (bool, error) {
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
