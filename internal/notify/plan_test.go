package notify

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store/storetest"
)

func TestAPlainRequestTakesFivePostsAndTwoEdits(t *testing.T) {
	storetest.Each(t, func(t *testing.T, database string) {
		g := rigOn(t, database)
		d := g.ask("Ada")
		g.approve(d)
		g.create(d)
		g.pass(time.Minute)
		calls := g.workspace.Calls()
		assert.Equal(t, []int{5, 2}, []int{calls["chat.postMessage"], calls["chat.update"]})
		assert.Contains(t, g.posted(g.ApprovalChannel, 1)[0].Text(), "id-ada")
		assert.Contains(t, g.posted(g.team, 2)[0].Text(), "id-ada")
		assert.Zero(t, g.undelivered())
	})
}

func TestASlowCallIsShownAfterAMoment(t *testing.T) {
	g := newRig(t)
	g.approve(g.ask("Ada"))
	assert.NotEmpty(t, g.posted(g.ApprovalChannel, 1)[0].Buttons)
	g.pass(outcomeWait)
	assert.Empty(t, g.posted(g.ApprovalChannel, 1)[0].Buttons)
	assert.Contains(t, g.posted(g.AuditChannel, 2)[1].Text(), "Approved by Sample Approver")
}

func TestApproversAreNotifiedOnArrivalAndNotAgainUntilTheReminder(t *testing.T) {
	g := newRig(t)
	d := g.ask("Ada")
	assert.Len(t, g.it.Notifications(), 1)
	g.remind(d)
	g.approve(d)
	g.create(d)
	assert.Len(t, g.it.Notifications(), 2)
}

func TestTheApprovalOfAScheduledRequestIsAnnounced(t *testing.T) {
	g := newRig(t)
	dates, problems := request.NewDates(g.now.AddDate(0, 0, 5).Format(time.DateOnly), "", time.UTC, g.now)
	require.Empty(t, problems)
	g.approve(g.askFor("Ada", dates))
	news := g.posted(g.team, 2)[1]
	assert.Equal(t, []string{g.manager.ID}, news.Notified)
	assert.Contains(t, news.Text(), "will be created")
}

func TestEachAuditMessageStandsAloneAndAReminderGoesInTheThread(t *testing.T) {
	g := newRig(t)
	d := g.ask("Ada")
	g.remind(d)
	g.deny(d)
	messages := g.posted(g.AuditChannel, 3)
	for _, m := range messages {
		assert.Contains(t, m.Text(), "Ada (ada) · Sales · Learner")
	}
	assert.Equal(t, []string{messages[0].TS, ""}, []string{messages[1].ThreadTS, messages[2].ThreadTS})
}
