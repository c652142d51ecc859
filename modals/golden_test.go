package modals

import (
	"encoding/json"
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/paging"
	"github.com/registrar/registrar/internal/request"
)

var update = flag.Bool("update", false, "rewrite the files in testdata")

// golden compares Block Kit with a file that has one line for each block.
func golden(t *testing.T, name string, body blocks) {
	var got strings.Builder
	lines := json.NewEncoder(&got)
	for _, block := range body {
		require.NoError(t, lines.Encode(block))
	}
	path := filepath.Join("testdata", name+".jsonl")
	if *update {
		require.NoError(t, os.WriteFile(path, []byte(got.String()), 0o644))
	}
	want, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, string(want), got.String(), "if the change is meant, run go test ./modals -update")
}

func TestTheForm(t *testing.T) {
	dir, form := directory.New(directory.Options{}).Snapshot(), NewForm("C1")
	golden(t, "form", form.View(dir).Blocks.BlockSet)
	form.Expand()
	golden(t, "form-expanded", form.View(dir).Blocks.BlockSet)
}

func TestARequestsMessages(t *testing.T) {
	at, policy := time.Date(2027, 3, 20, 12, 0, 0, 0, time.UTC), request.Policy{AdminApprovals: 1, ExpireAfter: time.Hour}
	manager := request.Actor{Person: request.Person{ID: "U1", Name: "Sample Manager"}, Email: "manager@example.com", Member: true, MayRequest: true}
	approver := request.Actor{Person: request.Person{ID: "U2", Name: "Sample Approver"}, Member: true, MayApprove: true}
	d := request.Detail{
		Request: &request.Request{ID: "RANDOM", Number: 7, Action: request.Create, Source: request.FromPerson, Reason: "Runs *training* for <!channel>."},
		Items: []request.Item{{Row: 1, Account: request.Account{
			Login: "sample", Email: "sample@example.org", ByEmail: true, EmailText: "Welcome.",
			Values:     []request.Value{{Name: request.FieldFirstName, Label: "First name", Text: "Sample"}, {Name: "phone", Label: "Phone", Text: "+15555550100"}},
			Department: request.Ref{ID: "d1", Name: "Sales"}, Role: request.Role{Name: "Account Administrator", Kind: account.AccountAdmin},
		}}},
	}
	require.NoError(t, d.Submit(manager, d.Items, policy, at))
	golden(t, "card-pending", Card(d).Blocks.BlockSet)
	golden(t, "status-pending", Status(d).Blocks.BlockSet)
	golden(t, "home-approver", HomeWithReview(approver, []request.Detail{d}, paging.Page{Size: HomePage}, nil).Blocks.BlockSet)

	require.NoError(t, d.Approve(approver, nil, request.Holders{}, policy, at))
	d.Fail(&d.Items[0], request.Failure{Cause: request.NoSeats, Text: "Number of user accounts is exceeded"}, at)
	d.Settle(request.DueTimes{}, policy, at)
	golden(t, "card-failed", Card(d).Blocks.BlockSet)
	golden(t, "result-failed", Result(d, false).Blocks.BlockSet)
}

func TestAQuestionsMessages(t *testing.T) {
	d := learner(t)
	approver := request.Actor{Person: request.Person{ID: "U2", Name: "Sample Approver"}, Member: true, MayApprove: true}
	require.NoError(t, d.Ask(approver, "Is *this* for <!channel>?", samplePolicy, sampleTime))
	golden(t, "card-asked", Card(d).Blocks.BlockSet)
	golden(t, "question", QuestionToRequester(d, 1).Blocks.BlockSet)

	requester := request.Actor{Person: d.Requester, Member: true}
	require.NoError(t, d.Answer(requester, 1, "No, for <@U3>.", samplePolicy, sampleTime))
	golden(t, "answer", AnswerInThread(d, 1).Blocks.BlockSet)
}
