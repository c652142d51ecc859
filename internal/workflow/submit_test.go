package workflow

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/roster"
	"github.com/registrar/registrar/internal/store"
)

func TestAFormSentTwiceMakesOneRequest(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		f := form()
		_, err := r.SubmitNewAccount(t.Context(), manager, f, learner("one"), "", "")
		require.NoError(t, err)
		_, err = r.SubmitNewAccount(t.Context(), manager, f, learner("changed"), "", "")
		assert.Equal(t, &AlreadySent{Number: 1}, err)
		_, err = r.SubmitNewAccount(t.Context(), manager, form(), learner("one"), "", "")
		assert.ErrorContains(t, err, "#1")
		open, err := r.Store.CountUnfinished(t.Context())
		require.NoError(t, err)
		assert.Equal(t, 1, open)
	})
}

func TestOnePersonsPendingRequestsAreLimited(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		var last string
		for i := range maxPending {
			last = r.ask(learner(fmt.Sprint("n", i)), "", "")
		}
		_, err := r.SubmitNewAccount(t.Context(), manager, form(), learner("more"), "", "")
		assert.ErrorContains(t, err, "already have 50 requests")

		edit := form()
		edit.Replaces = last
		_, err = r.SubmitNewAccount(t.Context(), manager, edit, learner("edited"), "", "")
		assert.NoError(t, err)
	})
}

func (r *rig) search(by request.Actor, text string) (numbers []int64) {
	found, _, err := r.Search(r.t.Context(), by, text, 10)
	require.NoError(r.t, err)
	for _, d := range found {
		numbers = append(numbers, d.Number)
	}
	return numbers
}

func TestSearchFindsOnlyWhatAPersonMaySee(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		a := learner("dupre")
		a.Login = "sd"
		a.Set(request.FieldLastName, "Dupré")
		made := r.run(r.approved(r.ask(a, "", "")))
		r.askForMany("unsent", "more")
		colleague := request.Actor{Person: request.Person{ID: "U3"}, Member: true}
		auditor := colleague
		auditor.MayAudit = true

		for _, text := range []string{"1", "#1", "SD", "sample dupre", "DUPRÉ", "dup", made.Items[0].UserID} {
			for _, by := range []request.Actor{manager, approver, auditor} {
				assert.Equal(t, []int64{1}, r.search(by, text), text)
			}
			assert.Empty(t, r.search(colleague, text), text)
		}
		assert.Equal(t, []int64{2, 1}, r.search(approver, "sample"))
		assert.Equal(t, []int64{1}, r.search(approver, "dupre@example.com"))
		assert.Empty(t, r.search(auditor, "dupre@example.com"))
		assert.Empty(t, r.search(auditor, "unsent"))
		assert.Empty(t, r.search(approver, "%"))
	})
}

func TestOnePersonsPreviewsAreLimited(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		var drafts []string
		for range store.MaxDrafts + 1 {
			_, draft, err := r.Preview(t.Context(), manager, strings.NewReader("First name,Last name,Email,Department\nSample,One,one@example.com,Sales\n"), roster.Options{}, "")
			require.NoError(t, err)
			drafts = append(drafts, draft)
			r.setClock(r.Now().Add(time.Second))
		}
		_, err := r.SubmitFile(t.Context(), manager, form(), drafts[0])
		assert.ErrorIs(t, err, ErrStaleDraft)
		_, err = r.SubmitFile(t.Context(), manager, form(), drafts[1])
		assert.NoError(t, err)
	})
}

func TestARefusalIsRecordedAlthoughSlackHasStoppedWaiting(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		over, cancel := context.WithCancel(t.Context())
		cancel()
		stranger := request.Actor{Person: request.Person{ID: "U9", Name: "Sample Guest"}}
		const attempts = 5
		for range attempts {
			require.Error(t, r.MayAsk(over, stranger))
		}
		assert.Equal(t, attempts, r.timesRecorded(request.EventRefused))
	})
}
