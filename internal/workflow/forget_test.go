package workflow

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/audit"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/roster"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/internal/store/storetest"
)

func (r *rig) forget(who string) Erasure {
	erasure, err := r.Forget(r.t.Context(), who, request.Person{})
	require.NoError(r.t, err)
	return erasure
}

func TestForgetErasesClosedRequestsAndTheChainStillVerifies(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		require.NoError(t, r.Deny(t.Context(), r.ask(learner("gone"), "", ""), approver, "gone has an account"))
		batch := r.approved(r.askForMany("gone", "stays"))
		erasure := r.forget("Gone@example.com")
		assert.Equal(t, []int64{1}, erasure.Erased)
		assert.Contains(t, erasure.Left[2], "still open")

		r.run(batch)
		assert.Empty(t, r.forget("gone@example.com").Left)
		assert.Empty(t, r.search(approver, "gone"))
		assert.Equal(t, []int64{2}, r.search(approver, "stays"))
		for e, err := range r.Store.Events(t.Context(), store.Filter{}) {
			require.NoError(t, err)
			assert.NotContains(t, fmt.Sprint(e), "gone")
		}
		report, err := audit.Verify(r.Store.Events(t.Context(), store.Filter{}), true)
		require.NoError(t, err)
		assert.NotZero(t, report.Erased)
	})
}

func TestForgetLeavesNoTraceInTheFileAndTheEndDateStillComes(t *testing.T) {
	t.Parallel()
	database := storetest.SQLite(t)
	r, ctx := newRig(t, database, firstDay), t.Context()
	const head = "First name,Last name,Email,Department\n"

	// A skipped row, a request that Edit replaced, a preview, and the account itself with an end date.
	_, draft, err := r.Preview(ctx, manager, strings.NewReader(head+"Sample,Quux,quux@example.com,Nowhere\nSample,Stays,stays@example.com,Sales\n"), roster.Options{}, "")
	require.NoError(t, err)
	_, err = r.SubmitFile(ctx, manager, form(), draft)
	require.NoError(t, err)
	_, _, err = r.Preview(ctx, manager, strings.NewReader(head+"Sample,Quux,quux@example.com,Sales\n"), roster.Options{}, "")
	require.NoError(t, err)
	edit, a := form(), learner("quux")
	edit.Replaces, a.Login = r.ask(learner("quuxx"), "", ""), "quux.login"
	made, err := r.SubmitNewAccount(ctx, manager, edit, a, "", "2027-04-01")
	require.NoError(t, err)
	r.run(r.approved(made.ID))

	erasure := r.forget("QUUX.login")
	assert.Empty(t, erasure.Left)
	require.NoError(t, r.Store.Scrub(ctx))
	files, err := filepath.Glob(database + "*")
	require.NoError(t, err)
	var all []byte
	for _, file := range files {
		content, err := os.ReadFile(file)
		require.NoError(t, err)
		all = append(all, bytes.ToLower(content)...)
	}
	assert.False(t, bytes.Contains(all, []byte("quux")))
	assert.True(t, bytes.Contains(all, []byte("stays@example.com")))

	assert.Equal(t, request.EndReached, r.runUntil(made.ID, firstDay.AddDate(0, 1, 0)).Items[0].End.State)
	user, _ := r.lms.User("quux.login")
	assert.True(t, user.Inactive)
}

func TestForgetNamesWhatOthersTextStillQuotes(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		r.run(r.approved(r.ask(learner("gone"), "", "")))
		r.run(r.approved(r.ask(learner("bygone"), "", "")))
		require.NoError(t, r.Deny(t.Context(), r.ask(learner("other"), "", ""), approver, "Ask gone@example.com."))
		erasure := r.forget("gone@example.com")
		assert.Equal(t, []int64{1}, erasure.Erased)
		assert.Len(t, erasure.Left, 1)
		assert.Contains(t, erasure.Left[3], "quotes gone@example.com")
	})
}

func TestForgetFindsTheAddressAndNameOfAnAccountThatNoRequestWasAbout(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		ctx := t.Context()
		r.seed("looked", nil)
		r.seed("skipped", func(u *fakelms.User) { u.Inactive = true })
		r.seed("stays", nil)
		r.list(present("looked"), present("skipped"), present("stays"))
		for _, typed := range []string{"Sample Looked", "looked", "Sample Skipped"} {
			_, err := r.FindAccount(ctx, manager, typed)
			require.NoError(t, err)
		}
		_, draft, err := r.PreviewDeactivations(ctx, manager, strings.NewReader("skipped\nstays\n"), roster.Options{})
		require.NoError(t, err)
		r.opened(r.SubmitDeactivations(ctx, manager, form(), draft))

		for _, login := range []string{"looked", "skipped"} {
			assert.Equal(t, 1, r.forget(login).Members, login)
			for e, err := range r.Store.Events(ctx, store.Filter{}) {
				require.NoError(t, err)
				assert.NotContains(t, strings.ToLower(fmt.Sprint(e.Name, e.Login, e.Email, e.Note)), login)
			}
		}
	})
}
