package request_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/request"
)

var (
	askedAt        = time.Date(2027, 1, 1, 0, 0, 0, 0, time.UTC)
	questionPolicy = request.Policy{LearnerApprovals: 1, RemindAfter: time.Hour, ExpireAfter: 100 * time.Hour}
	theRequester   = actor("requester", true)
	theApprover    = actor("approver", true)
)

// withQuestion makes a pending request that has one open question.
func withQuestion(t *testing.T) (*request.Request, []request.Item) {
	r := &request.Request{ID: "r", Number: 1, Action: request.Create, Source: request.FromPerson}
	items := []request.Item{{Row: 1}}
	require.NoError(t, r.Submit(theRequester, items, questionPolicy, askedAt))
	require.NoError(t, r.Ask(theApprover, "Which team?", questionPolicy, askedAt))
	r.TakeEvents()
	return r, items
}

func TestWhatAskAndAnswerRefuse(t *testing.T) {
	r, _ := withQuestion(t)
	ask := func(by request.Actor, text string) error { return r.Ask(by, text, questionPolicy, askedAt) }
	answer := func(by request.Actor, n int, text string) error {
		return r.Answer(by, n, text, questionPolicy, askedAt)
	}
	assert.ErrorContains(t, ask(actor("other", false), "Why?"), "Only approvers")
	assert.ErrorContains(t, ask(theRequester, "Why?"), "your own request")
	assert.ErrorContains(t, ask(theApprover, " \n"), "Type your question")
	assert.ErrorContains(t, ask(theApprover, strings.Repeat("x", request.MaxText+1)), "The question")
	assert.ErrorContains(t, answer(theApprover, 1, "Sales"), "Only the requester")
	assert.ErrorContains(t, answer(theRequester, 1, ""), "Type your answer")
	assert.ErrorContains(t, answer(theRequester, 0, "Sales"), "not in Registrar's database")
	assert.ErrorContains(t, answer(theRequester, 2, "Sales"), "not in Registrar's database")
	assert.Empty(t, r.TakeEvents())

	for n := 2; n <= 20; n++ {
		require.NoError(t, ask(theApprover, strings.Repeat("?", n)))
	}
	assert.ErrorContains(t, ask(theApprover, "One more"), "the limit")
}

func TestAQuestionOrAnAnswerThatIsSentTwiceCountsOnce(t *testing.T) {
	r, _ := withQuestion(t)
	require.NoError(t, r.Ask(theApprover, "Which team?", questionPolicy, askedAt))
	for range 2 {
		require.NoError(t, r.Answer(theRequester, 1, "Sales", questionPolicy, askedAt))
	}
	assert.ErrorContains(t, r.Answer(theRequester, 1, "Support", questionPolicy, askedAt), "already answered")
	assert.Len(t, r.TakeEvents(), 1)
	assert.Len(t, r.Questions, 1)
}

func TestTheRequesterIsRemindedUntilEveryQuestionIsAnswered(t *testing.T) {
	r, _ := withQuestion(t)
	nextReminder := func() string {
		r.TakeEvents()
		r.Tick(questionPolicy, r.RemindAt)
		return r.TakeEvents()[0].Outcome
	}
	require.NoError(t, r.Ask(theApprover, "From when?", questionPolicy, askedAt))
	assert.Contains(t, nextReminder(), "reminder 1 to the requester")
	assert.Equal(t, askedAt.Add(3*time.Hour), r.RemindAt, "each wait is twice the last")

	answeredAt := askedAt.Add(2 * time.Hour)
	require.NoError(t, r.Answer(theRequester, 2, "Monday", questionPolicy, answeredAt))
	assert.Contains(t, nextReminder(), "reminder 2 to the requester")

	answeredAt = askedAt.Add(4 * time.Hour)
	require.NoError(t, r.Answer(theRequester, 1, "Sales", questionPolicy, answeredAt))
	assert.Equal(t, answeredAt.Add(time.Hour), r.RemindAt)
	assert.Contains(t, nextReminder(), "reminder 1 to the approvers")
}

func TestAQuestionDoesNotPutOffExpiryAndIsErasedWithTheReason(t *testing.T) {
	r, items := withQuestion(t)
	require.NoError(t, r.Answer(theRequester, 1, "Sales", questionPolicy, askedAt))
	require.NoError(t, r.Ask(theApprover, "From when?", questionPolicy, askedAt.Add(99*time.Hour)))
	r.Tick(questionPolicy, askedAt.Add(100*time.Hour))
	require.Equal(t, request.Expired, r.State)
	assert.False(t, r.AwaitsAnswer())

	r.Forget(items)
	for _, q := range r.Questions {
		assert.Empty(t, q.Text+q.Answer)
	}
}
