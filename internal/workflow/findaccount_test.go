package workflow

import (
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/store/storetest"
)

func TestAManagerFindsOnlyExactOrOwnAccountsAndEachLookIsRecorded(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		r.seed("stranger", nil)
		r.run(r.approved(r.ask(learner("own"), "", "")))
		logins := func(by request.Actor, query string) (found []string) {
			by.MayRequest = true
			accounts, err := r.SearchAccounts(t.Context(), by, query, 10)
			require.NoError(t, err)
			for _, a := range accounts {
				found = append(found, a.Login)
			}
			return found
		}
		assert.Equal(t, []string{"own@example.com"}, logins(manager, "sample"))
		assert.Empty(t, logins(manager, "strange"))
		assert.Equal(t, []string{"stranger"}, logins(approver, "strange"))
		assert.NotContains(t, r.events(), "account_looked_up")
		assert.Equal(t, []string{"stranger"}, logins(manager, " Stranger@Example.com "))
		assert.Contains(t, r.events(), "account_looked_up")
	})
}

func TestAReplicaFetchesAnAccountThatOnlyAnotherHasSeen(t *testing.T) {
	t.Parallel()
	r := newRig(t, storetest.SQLite(t), firstDay)
	other, listed := r.replica(), make(chan struct{})
	var running sync.WaitGroup
	t.Cleanup(running.Wait)
	running.Go(func() { other.Directory.Run(t.Context(), listed) })
	<-listed
	made := r.seed("new", nil)
	_, err := other.Account(t.Context(), made.ID)
	require.ErrorContains(t, err, "try again")
	assert.Eventually(t, func() bool { _, err := other.Account(t.Context(), made.ID); return err == nil }, 10*time.Second, 10*time.Millisecond)
}

func TestOneAccountsAddressThatIsAnothersLoginFindsBothAndChoosesNeither(t *testing.T) {
	t.Parallel()
	r := newRig(t, storetest.SQLite(t), firstDay)
	r.seed("pat", nil)
	r.seed("pat@example.com", func(u *fakelms.User) { u.Email = "other@example.com" })
	account, err := r.FindAccount(t.Context(), manager, "pat@example.com")
	assert.Nil(t, account)
	require.ErrorIs(t, err, ErrTwoAccounts)
	found, err := r.SearchAccounts(t.Context(), manager, "pat@example.com", 10)
	require.NoError(t, err)
	assert.Len(t, found, 2)
}
