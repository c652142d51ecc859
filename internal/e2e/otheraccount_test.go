package e2e

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/registrar/registrar/internal/sandbox/fakelms"
)

// Such a process has no lists. It would take the Learner role for an unknown one, and require departments to manage.
func TestAProcessAtAnotherISpringAccountLeavesAnOpenFormAsItIs(t *testing.T) {
	s := newStory(t)
	s.env.HTTPAddr = "127.0.0.1:0"
	s.start().open("ada")
	other, err := fakelms.Start(fakelms.Options{OtherAccount: true})
	s.ok(err)
	defer other.Close()

	s.stop()
	s.env.ISpringURL = other.URL()
	s.logs = output{}
	s.start().readiness(http.StatusServiceUnavailable, "another iSpring account")
	s.ok(s.Manager.Press(s.ctx, "More options"))
	s.modal(s.Manager, "until IT has mended its set-up")
	s.ok(s.Manager.CloseModal(s.ctx))

	s.stop()
	s.env.ISpringURL = s.LMS.URL()
	s.start()
	assert.NotContains(t, s.submit(1).Text(), "Manages")
}
