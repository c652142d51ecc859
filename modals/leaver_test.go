package modals

import (
	"encoding/json"
	"testing"

	"github.com/slack-go/slack"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/paging"
	"github.com/registrar/registrar/internal/request"
)

func raisedByBot(t *testing.T, accounts int) request.Detail {
	d := request.Detail{Request: &request.Request{ID: "RANDOM", Number: 7, Action: request.Deactivate, Source: request.FromLeaver}}
	for row := 1; row <= accounts; row++ {
		it := request.NewDeactivation(&request.Existing{UserID: "feb6", Account: learner(t).Items[0].Account}, request.Dates{})
		it.Row = row
		d.Items = append(d.Items, it)
	}
	require.NoError(t, d.Submit(request.Bot(), d.Items, samplePolicy, sampleTime))
	return d
}

func TestNoScreenGivesARequestThatTheBotRaisedARequester(t *testing.T) {
	approver := request.Actor{Person: request.Person{ID: "U2"}, Member: true, MayApprove: true}
	for _, accounts := range []int{1, 2} {
		states := []request.Detail{raisedByBot(t, accounts)}
		for _, cause := range []request.Cause{request.NotAsShown, request.BadValues, request.Outdated, request.NoAccount, request.CannotTell} {
			states = append(states, failedWith(t, raisedByBot(t, accounts), request.Failure{Cause: cause}))
		}
		for _, d := range states {
			list := []request.Detail{d}
			history, _ := History(d, nil, 0, paging.Page{})
			screens, err := json.Marshal([]any{
				Card(d), RouteCard(d), Alert(d, nil), Reminder(d, nil), Denial(d), history, Matches(list, nil, false), HomeWithReview(approver, list, paging.Page{}, nil),
			})
			require.NoError(t, err)
			assert.NotRegexp(t, `[Rr]equester|asked by| \(\)|[Ff]rom a file|new file`, string(screens))
			assert.Contains(t, string(screens), "raised by Registrar")
		}
	}
}

func TestEveryoneWhoCanApproveIsToldThatTheRequesterHasLeft(t *testing.T) {
	d := learner(t)
	d.Items[0].PasswordSource = request.Typed
	d.SetRequesterLeft(true, sampleTime)
	home := HomeWithReview(request.Actor{Member: true, MayApprove: true}, []request.Detail{d}, paging.Page{}, nil)
	for _, m := range []slack.Msg{Card(d), RouteCard(d), {Blocks: home.Blocks}} {
		text, _ := read(m)
		assert.Regexp(t, "The requester has left.*They typed the password", text)
	}
}
