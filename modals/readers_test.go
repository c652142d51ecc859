package modals

import (
	"encoding/json"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/slack-go/slack"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/request"
)

var (
	sampleTime   = time.Date(2027, 3, 20, 12, 0, 0, 0, time.UTC)
	samplePolicy = request.Policy{LearnerApprovals: 1, ExpireAfter: time.Hour}
)

func learner(t *testing.T) request.Detail {
	d := request.Detail{
		Request: &request.Request{ID: "RANDOM", Number: 7, Action: request.Create, Source: request.FromPerson, Reason: "Joins the team."},
		Items: []request.Item{{Row: 1, Account: request.Account{
			Login: "ada@example.com", Email: "ada@example.com", ByEmail: true, EmailText: request.DefaultEmailText,
			Values:     []request.Value{{Name: request.FieldFirstName, Text: "Sample"}, {Name: request.FieldLastName, Text: "Ada"}},
			Department: request.Ref{ID: "d1", Name: "Sales"}, Role: request.Role{Name: "Learner", Kind: account.Learner},
		}}},
	}
	manager := request.Actor{Person: request.Person{ID: "U1", Name: "Sample Manager"}, Email: "manager@example.com", Member: true, MayRequest: true}
	require.NoError(t, d.Submit(manager, d.Items, samplePolicy, sampleTime))
	return d
}

func failedWith(t *testing.T, d request.Detail, f request.Failure) request.Detail {
	require.NoError(t, d.Approve(request.Actor{Person: request.Person{ID: "U2"}, Member: true, MayApprove: true}, nil, request.Holders{}, samplePolicy, sampleTime))
	d.Fail(&d.Items[0], f, sampleTime)
	d.Settle(request.DueTimes{}, samplePolicy, sampleTime)
	return d
}

// read gives a message's text, with a line for each line of rich text and for each row of small print, and its buttons.
func read(m slack.Msg) (text string, labels []string) {
	for _, block := range m.Blocks.BlockSet {
		switch b := block.(type) {
		case *slack.ActionBlock:
			for _, e := range b.Elements.ElementSet {
				labels = append(labels, e.(*slack.ButtonBlockElement).Text.Text)
			}
		default:
			raw, _ := json.Marshal(b)
			for _, found := range regexp.MustCompile(`"text":("(?:[^"\\]|\\.)*")`).FindAllSubmatch(raw, -1) {
				var part string
				_ = json.Unmarshal(found[1], &part)
				text += part
			}
			text += "\n"
		}
	}
	return text, labels
}

func TestALearnersCardIsShortAndGivesTheAddressOnce(t *testing.T) {
	text, _ := read(Mentioning([]string{"S1"}, Card(learner(t))))
	assert.LessOrEqual(t, strings.Count(text, "\n"), 6, text)
	assert.Equal(t, 1, strings.Count(text, "ada@example.com"))
	assert.Contains(t, text, "standard invitation")
}

func TestWarningsStandNextToTheButtons(t *testing.T) {
	d := learner(t)
	d.Summary.Administrative, d.Summary.Outside = 1, 1
	text, _ := read(Card(d))
	assert.Regexp(t, "⚠️ Administrative role.*\n⚠️ The address is outside.*\n$", text)
}

func TestEachReaderIsToldOnlyOfButtonsThatTheyHave(t *testing.T) {
	named := regexp.MustCompile(`[Pp]ress (Retry|Edit|Cancel|Enter userId)`)
	for _, action := range []request.Action{request.Create, request.Change} {
		for _, cause := range []request.Cause{
			request.LoginTaken, request.EmailTaken, request.NoSeats, request.NoPermission, request.BadValues, request.BadClient, request.NoService,
			request.Unreachable, request.Outdated, request.CannotTell, request.WrongKey, request.Rejected, request.NoAccount, request.NotAsShown,
			request.SideEffect, request.PartlyDone, request.CannotRead, request.UnknownAction,
		} {
			d := failedWith(t, learner(t), request.Failure{Cause: cause})
			d.Action = action
			for _, m := range []slack.Msg{Card(d), Status(d)} {
				text, labels := read(m)
				for _, found := range named.FindAllStringSubmatch(text, -1) {
					assert.Contains(t, labels, found[1], text)
				}
				assert.True(t, named.MatchString(text) || strings.Contains(text, leaveItToIT), text)
			}
			text, _ := read(Result(d, false))
			assert.NotRegexp(t, "Retry|still holds", text)
		}
	}
}

func TestANotificationLeadsWithThePersonAndHasNoUserID(t *testing.T) {
	d := learner(t)
	d.State = request.Done
	d.Applied(&d.Items[0], "feb6", "", sampleTime)
	d.Finish(&d.Items[0], "", sampleTime)
	assert.Equal(t, "Sample Ada: ✅ Created. <@U1>", Result(d, false).Text)
	text, _ := read(Result(d, false))
	assert.Contains(t, text, "userId feb6")
}

func TestAChannelSeesISpringsWordsWithoutPrivateValues(t *testing.T) {
	for said, want := range map[string]string{
		"Invalid value qq123456c. Field badge":       "Invalid value [hidden]. Field badge",
		"Invalid phone +44 7700 900123":              "Invalid phone [hidden]",
		"Group Night Shift is a smart group":         "Group [hidden] is a smart group",
		"ada@example.com clashes with b@example.org": "ada@example.com clashes with [hidden]",
		"Wrong parameters for Ada":                   "Wrong parameters for Ada",
		"Invalid value xQQ123456C":                   "did not accept the values.",
	} {
		d := learner(t)
		d.Items[0].Values = append(d.Items[0].Values, request.Value{Name: "badge", Text: "QQ123456C"}, request.Value{Name: "grade", Text: "p"})
		d.Items[0].Groups = []request.Ref{{Name: "Night Shift"}}
		d = failedWith(t, d, request.Failure{Cause: request.BadValues, Text: said})
		for _, m := range []slack.Msg{Status(d), Result(d, false), Matches([]request.Detail{d}, nil, false)} {
			text, _ := read(m)
			assert.Contains(t, text, want)
			assert.NotContains(t, strings.ToUpper(text+m.Text), "QQ123456C")
		}
		text, _ := read(Card(d))
		assert.Contains(t, text, said)
	}
}

func TestAnUnknownActionSaysSo(t *testing.T) {
	d := learner(t)
	d.Action = "promote"
	text, _ := read(Card(d))
	assert.Contains(t, text, `"promote", which this version of Registrar does not know`)
}
