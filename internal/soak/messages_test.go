//go:build unix

package soak

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/slack-go/slack"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/sandbox/fakeslack"
)

var (
	requestNumber = regexp.MustCompile(`Request #(\d+)(:?)`)
	// otherRequest is how a message names a request that is not its own.
	otherRequest = regexp.MustCompile(`Request #\d+ has taken the place`)
	storyTag     = regexp.MustCompile(`Sample reason (soak\d{5})`)
	// storyName finds the tag in a new account's name, for a request that may have no card.
	storyName = regexp.MustCompile(`Sample (soak\d{5})`)
)

// copies holds a message and its repeats.
type copies []fakeslack.Message

func (c copies) latest() (m fakeslack.Message) {
	if len(c) > 0 {
		m = slices.MaxFunc(c, func(a, b fakeslack.Message) int { return cmp.Compare(a.Change, b.Change) })
	}
	return m
}

// with adds a message, in place of any older version of it.
func (c copies) with(m fakeslack.Message) copies {
	isOlderVersion := func(old fakeslack.Message) bool { return old.Channel == m.Channel && old.TS == m.TS }
	others := slices.DeleteFunc(slices.Clone(c), isOlderVersion)
	return append(others, m)
}

// requestMessages is what Slack shows of one request.
type requestMessages struct {
	// cards are in IT's channel, and routeCards in a route's.
	cards, routeCards                  copies
	statuses, results, warnings, files copies
	// tooLate is set once an approver has been told that it is already decided.
	tooLate bool
}

// decidersCards are the cards on which the request is decided: its route's if it has any, and otherwise IT's.
func (p requestMessages) decidersCards() copies {
	if len(p.routeCards) > 0 {
		return p.routeCards
	}
	return p.cards
}

// messageIndex sorts the workspace's messages by request, so that thousands of people need not each read whole channels.
type messageIndex struct {
	slack     *fakeslack.Server
	approvals string

	mu   sync.Mutex
	read map[string]uint64
	// numbers has, by tag, the requests whose cards have that tag in their reason. named has those whose status or
	// result has it in an account's name.
	numbers, named map[string][]int
	requests       map[int]requestMessages
	// ephemeral holds each person's ephemeral messages.
	ephemeral map[string][]string
	// buttonValues holds the requests' IDs, which look like iSpring's tokens.
	buttonValues map[string]bool
}

func newMessageIndex(slack *fakeslack.Server, approvals string) *messageIndex {
	return &messageIndex{
		slack: slack, approvals: approvals, read: map[string]uint64{}, numbers: map[string][]int{}, named: map[string][]int{},
		requests: map[int]requestMessages{}, ephemeral: map[string][]string{}, buttonValues: map[string]bool{},
	}
}

func (index *messageIndex) catchUp(channel string) {
	for _, m := range index.slack.MessagesSince(channel, index.read[channel]) {
		index.read[channel] = m.Change
		text := m.Text()
		if m.OnlyFor != "" {
			index.ephemeral[m.OnlyFor] = append(index.ephemeral[m.OnlyFor], text)
		}
		match := requestNumber.FindStringSubmatch(otherRequest.ReplaceAllString(text, ""))
		if match == nil || (channel == formerRoute && m.OnlyFor == "") {
			continue
		}
		for _, button := range m.Buttons {
			index.buttonValues[button.Value] = true
		}
		number, _ := strconv.Atoi(match[1])
		p := index.requests[number]
		isStatus := match[2] != ""
		forDeciders := channel == index.approvals || isRoute(channel)
		switch {
		case m.OnlyFor != "":
			p.tooLate = p.tooLate || strings.Contains(text, "is already")
		case forDeciders && m.ThreadTS != "":
			// Alerts and reminders are not judged.
		case channel == index.approvals:
			p.cards = p.cards.with(m)
			noteNumber(index.numbers, storyTag, text, number)
		case isRoute(channel):
			p.routeCards = p.routeCards.with(m)
			noteNumber(index.numbers, storyTag, text, number)
		case strings.Contains(text, "IT is shown this warning too"):
			// The requester is warned of a namesake, which is no news of how the request went.
		case len(m.Files) > 0:
			p.files = p.files.with(m)
		case slices.Contains(m.ButtonTexts(), "Ask for a later date"):
			p.warnings = p.warnings.with(m)
		case isStatus:
			p.statuses = p.statuses.with(m)
			noteNumber(index.named, storyName, text, number)
		default:
			p.results = p.results.with(m)
			noteNumber(index.named, storyName, text, number)
		}
		index.requests[number] = p
	}
}

// noteNumber links a request's number to the story whose tag the pattern finds in a message's text.
func noteNumber(byTag map[string][]int, pattern *regexp.Regexp, text string, number int) {
	match := pattern.FindStringSubmatch(text)
	if match == nil {
		return
	}
	tag := match[1]
	if !slices.Contains(byTag[tag], number) {
		byTag[tag] = append(byTag[tag], number)
	}
}

// readChannel takes in the new messages of a channel that find does not read.
func (index *messageIndex) readChannel(channel string) {
	index.mu.Lock()
	defer index.mu.Unlock()
	index.catchUp(channel)
}

// catchUpOnCards reads every channel in which requests are decided.
func (index *messageIndex) catchUpOnCards() {
	index.catchUp(index.approvals)
	for _, d := range routedDepartments {
		index.catchUp(d.route)
	}
}

func (index *messageIndex) hasCard(number int) bool {
	index.mu.Lock()
	defer index.mu.Unlock()
	index.catchUpOnCards()
	p := index.requests[number]
	return len(p.cards)+len(p.routeCards) > 0
}

// find returns the numbers of the requests whose messages carry a story's tag, and the first one's requestMessages.
func (index *messageIndex) find(s *story) ([]int, requestMessages) {
	index.mu.Lock()
	defer index.mu.Unlock()
	index.catchUpOnCards()
	index.catchUp(s.channel)
	index.catchUp(s.requester.DM)
	numbers := index.numbers[s.tag]
	if s.action == createFromPreset {
		numbers = slices.Compact(slices.Sorted(slices.Values(slices.Concat(numbers, index.named[s.tag]))))
	}
	if len(numbers) == 0 {
		return nil, requestMessages{}
	}
	return numbers, index.requests[numbers[0]]
}

func (index *messageIndex) card(s *story) fakeslack.Message {
	_, p := index.find(s)
	return p.decidersCards().latest()
}

func (index *messageIndex) decided(s *story) bool {
	_, p := index.find(s)
	return p.tooLate || !waiting(p.decidersCards().latest())
}

func (index *messageIndex) status(s *story) fakeslack.Message {
	_, p := index.find(s)
	return p.statuses.latest()
}

func (index *messageIndex) warning(s *story) fakeslack.Message {
	_, p := index.find(s)
	return p.warnings.latest()
}

// told counts the ephemeral messages with this text that a person has had.
func (index *messageIndex) told(person, text string) int {
	index.mu.Lock()
	defer index.mu.Unlock()
	index.catchUpOnCards()
	return strings.Count(strings.Join(index.ephemeral[person], "\n"), text)
}

func TestIndexFilesALateResultUnderItsOwnRequest(t *testing.T) {
	t.Parallel()
	s := newSite(t, "", 1)
	const result = "✅ Created. Request #2 has taken the place of its end date. Request #1 · Sales"
	_, _, err := slack.New(s.Slack.BotToken(), slack.OptionAPIURL(s.Slack.APIURL())).PostMessage(s.Audit, slack.MsgOptionText(result, false))
	require.NoError(t, err)
	b := newMessageIndex(s.Slack, s.Approvals)
	b.catchUp(s.Audit)
	assert.Len(t, b.requests[1].results, 1)
}

// A story with a preset takes a result for the sign that there will be no card.
func TestIndexDoesNotTakeAWarningForAResult(t *testing.T) {
	t.Parallel()
	s := newSite(t, "", 1)
	const warning = "Request #1 has been sent, and IT is shown this warning too."
	_, _, err := slack.New(s.Slack.BotToken(), slack.OptionAPIURL(s.Slack.APIURL())).PostMessage(s.Audit, slack.MsgOptionText(warning, false))
	require.NoError(t, err)
	index := newMessageIndex(s.Slack, s.Approvals)
	index.catchUp(s.Audit)
	assert.Empty(t, index.requests[1].results)
}
