package e2e

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/registrar/registrar/internal/sandbox/fakeslack"
)

func TestTheScreensNameTheLeaversTimeZone(t *testing.T) {
	const zone = "Pacific/Honolulu"
	s := newStory(t)
	for _, mailbox := range []string{"one", "two", "three"} {
		s.madeByHand(mailbox, nil)
		s.Slack.AddUser(fakeslack.User{FirstName: "Sample", LastName: mailbox, Email: mailbox + "@example.com", TimeZone: zone})
	}
	s.startSettled()

	s.askToDeactivate(s.Manager, "one", s.date(3))
	assert.Contains(t, s.card(1).Text(), zone)
	s.status(1, zone)

	s.previewLeavers("Login,Last day\ntwo,"+s.date(3)+"\nthree,"+s.date(4), zone+" (2 rows)")
	s.fill(s.Manager, "Reason", "Both leave this week")
	assert.Contains(t, s.submit(2).Text(), zone)
}
