package e2e

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/registrar/registrar/internal/sandbox/fakelms"
)

func named(first, last string) func(*fakelms.User) {
	return func(u *fakelms.User) { u.Fields = map[string]string{"first_name": first, "last_name": last} }
}

// opens types a command, requires a form with these texts, closes it, and returns all its text.
func (s *story) opens(p person, line string, texts ...string) string {
	s.t.Helper()
	form := s.command(p, line, texts...)
	s.ok(p.DismissModals(s.ctx))
	return form.Text()
}

func TestAManagerFindsByNameOnlyTheAccountsThatTheyAskedFor(t *testing.T) {
	s := newStory(t)
	s.madeByHand("stranger", named("Sample", "Stranger"))
	s.madeByHand("namesake", named("Sample", "Starter"))
	s.start()
	s.open("starter")
	s.fill(s.Manager, "First name", "Sample", "Last name", "Starter")
	s.press(s.IT, s.submit(1), "Approve")
	s.result(1, "userId")

	for _, line := range []string{"/removeuser Sample Starter", "/removeuser starter, SAMPLE", "/changeuser Sample Starter"} {
		form := s.opens(s.Manager, line, "Now: Sales · Learner")
		assert.NotContains(t, form, "namesake", line)
	}
	hidden := s.opens(s.Manager, "/removeuser Sample Stranger", "none that you asked for has that name")
	absent := s.opens(s.Manager, "/removeuser Sample Nobody", "none that you asked for has that name")
	assert.Equal(t, absent, hidden)
}

func TestANameChoosesAnAccountOnlyIfNoGuessIsNeeded(t *testing.T) {
	s := newStory(t)
	s.madeByHand("first", named("Sample", "Twin"))
	s.madeByHand("second", named("Sample", "Twin"))
	s.madeByHand("short", named("Sámple", "Lee"))
	s.madeByHand("long", named("Sample", "Leeds"))
	s.start()

	s.command(s.IT, "/removeuser sample lee", "Now: Sales · Learner")
	s.audited("Sámple Lee")
	s.ok(s.IT.DismissModals(s.ctx))

	form := s.opens(s.IT, "/removeuser Sample Twin", "Several accounts fit that name: Sample Twin (first); Sample Twin (second)")
	assert.NotContains(t, form, "Now:")
	form = s.opens(s.IT, "/changeuser Sample Leed", "One account comes close to that name: Sample Leeds (long)")
	assert.NotContains(t, form, "Now:")
	s.opens(s.IT, "/removeuser Sample Nobody", "No iSpring account has that name or login")
}
