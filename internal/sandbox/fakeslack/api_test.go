package fakeslack_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/slack-go/slack"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/sandbox/fakeslack"
)

func second[A any](_ A, err error) error                 { return err }
func third[A, B any](_ A, _ B, err error) error          { return err }
func fourth[A, B, C any](_ A, _ B, _ C, err error) error { return err }
func dmWith(id string) *slack.OpenConversationParameters {
	return &slack.OpenConversationParameters{Users: []string{id}}
}
func infoOn(channel string) *slack.GetConversationInfoInput {
	return &slack.GetConversationInfoInput{ChannelID: channel}
}

func TestRefusalsThatFollowFromTheWorkspace(t *testing.T) {
	r := newRig(t, fakeslack.Options{Scopes: []string{"chat:write", "im:write", "users:read", "usergroups:read", "groups:read"}})
	public := r.AddChannel(fakeslack.Channel{Name: "public"})
	private := r.AddChannel(fakeslack.Channel{Name: "private", Private: true})
	old := r.AddChannel(fakeslack.Channel{Name: "old", BotMember: true})
	ts, hi := r.post(old, withText("hi")), withText("hi")
	require.NoError(t, r.ChangeChannel(old, func(c *fakeslack.Channel) { c.Archived = true }))
	require.NoError(t, r.ChangeUser(r.it.ID, func(u *fakeslack.User) { u.Deleted = true }))
	guest := r.AddUser(fakeslack.User{Name: "Sample Guest", Kind: fakeslack.Guest})

	for _, c := range []struct {
		code string
		err  error
	}{
		{"invalid_auth", second(r.client("xoxb-wrong", "").AuthTest())},
		{"not_authed", second(r.client("", "").AuthTest())},
		{"not_allowed_token_type", second(r.client(r.AppToken(), "").AuthTest())},
		{"not_allowed_token_type", third(r.client("", r.BotToken()).StartSocketModeContext(r.ctx))},
		{"not_in_channel", third(r.api.PostMessage(public, hi))},
		{"channel_not_found", third(r.api.PostMessage(private, hi))},
		{"channel_not_found", second(r.api.GetConversationInfo(infoOn(private)))},
		{"is_archived", third(r.api.PostMessage(old, hi))},
		{"is_inactive", fourth(r.api.UpdateMessage(old, ts, hi))},
		{"message_not_found", fourth(r.api.UpdateMessage(r.team, ts, hi))},
		{"user_not_in_channel", second(r.api.PostEphemeral(r.team, guest.ID, hi))},
		{"not_in_channel", second(r.api.PostEphemeral(public, r.manager.ID, hi))},
		{"user_disabled", fourth(r.api.OpenConversation(dmWith(r.it.ID)))},
		{"user_not_found", second(r.api.GetUserInfo("U404"))},
		{"no_such_subteam", second(r.api.GetUserGroupMembers("approvers"))},
		{"not_found", second(r.api.UpdateView(modal(), "", "", "V404"))},
	} {
		assert.EqualError(t, c.err, c.code)
	}
	assert.Empty(t, r.Violations())
}

func TestRefusalsThatAreTheAppsFault(t *testing.T) {
	r := newRig(t, fakeslack.Options{Scopes: []string{"chat:write"}})
	ts := r.post(r.team, withText("hi"))
	want := []string{"missing_scope", "missing_scope", "no_text", "msg_too_long", "channel_not_found", "invalid_trigger_id", "invalid_arguments"}
	for i, err := range []error{
		second(r.api.GetUserInfo(r.it.ID)),
		second(r.api.GetConversationInfo(infoOn(r.team))),
		third(r.api.PostMessage(r.team)),
		fourth(r.api.UpdateMessage(r.team, ts, withText(long(4001)))),
		fourth(r.api.UpdateMessage(r.it.ID, ts, withText("hi"))),
		second(r.api.OpenView("1.2.3", modal())),
		second(r.api.UpdateView(modal(), "external", "", "V1")),
	} {
		assert.EqualError(t, err, want[i])
	}
	assert.Equal(t, want, r.codes())
}

func TestDirectoryAndScopes(t *testing.T) {
	r := newRig(t, fakeslack.Options{})
	auth, err := r.api.AuthTest()
	require.NoError(t, err)
	assert.Equal(t, fakeslack.BotUserID, auth.UserID)
	assert.Contains(t, auth.Header.Get("X-OAuth-Scopes"), "chat:write.public")

	outsider, err := r.api.GetUserInfo(r.AddUser(fakeslack.User{Kind: fakeslack.Outsider}).ID)
	require.NoError(t, err)
	assert.NotEqual(t, auth.TeamID, outsider.TeamID)
	r.post(r.team, withText("hi"))
	assert.Equal(t, []string{"chat:write", "users:read"}, r.NeededScopes())

	user, err := r.api.GetUserInfo(r.manager.ID)
	require.NoError(t, err)
	assert.Equal(t, []string{"Sample Manager", "Manager", "Lead", "manager@example.com", "Asia/Tokyo"},
		[]string{user.RealName, user.Profile.LastName, user.Profile.Title, user.Profile.Email, user.TZ})
	r.post(r.AddChannel(fakeslack.Channel{Name: "public"}), withText("hi"))
	assert.Equal(t, []string{"chat:write", "chat:write.public", "users:read", "users:read.email"}, r.NeededScopes())

	var crowd []string
	for range 450 {
		crowd = append(crowd, r.AddUser(fakeslack.User{Kind: fakeslack.Guest}).ID)
	}
	users, err := r.api.GetUsers()
	require.NoError(t, err)
	require.Len(t, users, 453)
	assert.True(t, users[452].IsRestricted)
	assert.Equal(t, 3, r.Calls()["users.list"])

	query, members := &slack.GetUsersInConversationParameters{ChannelID: r.AddChannel(fakeslack.Channel{Members: crowd})}, []string{}
	for more := true; more; more = query.Cursor != "" {
		var page []string
		page, query.Cursor, err = r.api.GetUsersInConversation(query)
		require.NoError(t, err)
		members = append(members, page...)
	}
	assert.Equal(t, crowd, members)

	r.SetGroup("S1", r.it.ID)
	group, err := r.api.GetUserGroupMembers("S1")
	require.NoError(t, err)
	assert.Equal(t, []string{r.it.ID}, group)

	narrow := newRig(t, fakeslack.Options{Scopes: []string{"users:read"}})
	user, err = narrow.api.GetUserInfo(narrow.manager.ID)
	require.NoError(t, err)
	assert.Empty(t, user.Profile.Email)
}

func TestOnGridAMemberWhoIsRemovedKeepsTheirOtherWorkspace(t *testing.T) {
	r := newRig(t, fakeslack.Options{Grid: true})
	me, err := r.api.AuthTestContext(r.ctx)
	require.NoError(t, err)
	assert.Equal(t, fakeslack.TeamID, me.TeamID)
	assert.NotEmpty(t, me.EnterpriseID)

	mover := r.AddUser(fakeslack.User{Name: "Sample Mover", InSisterWorkspace: true})
	require.NoError(t, r.Deactivate(mover.ID))
	require.NoError(t, r.Deactivate(r.it.ID))
	for id, teams := range map[string][]string{r.manager.ID: {fakeslack.TeamID}, mover.ID: {fakeslack.SisterTeamID}, r.it.ID: {}} {
		user, err := r.api.GetUserInfoContext(r.ctx, id)
		require.NoError(t, err)
		assert.Equal(t, id != r.manager.ID, user.Deleted, user.RealName)
		assert.Equal(t, me.EnterpriseID, user.Enterprise.EnterpriseID, user.RealName)
		assert.Equal(t, teams, user.Enterprise.Teams, user.RealName)
	}
}

func TestRateLimits(t *testing.T) {
	for _, off := range []bool{false, true} {
		r := newRig(t, fakeslack.Options{NoRateLimits: off})
		r.SetGroup("S1")
		var posting, listing error
		for i := 0; i < 40 && (posting == nil || listing == nil); i++ {
			posting, listing = third(r.api.PostMessage(r.team, withText("hi"))), second(r.api.GetUserGroupMembers("S1"))
		}
		if off {
			assert.NoError(t, posting)
			assert.NoError(t, listing)
			continue
		}
		var limited *slack.RateLimitedError
		require.ErrorAs(t, posting, &limited)
		assert.Equal(t, time.Second, limited.RetryAfter)
		require.ErrorAs(t, listing, &limited)
		assert.Positive(t, r.Throttled())
		r.post(r.it.ID, withText("another channel has its own allowance"))
	}
}

func TestWebAPIFaults(t *testing.T) {
	r := newRig(t, fakeslack.Options{})
	post := func() error { return third(r.api.PostMessage(r.team, withText("hi"))) }

	r.SetFaults(fakeslack.Faults{APIDown: true, Latency: time.Millisecond})
	var status slack.StatusCodeError
	require.ErrorAs(t, post(), &status)
	assert.Equal(t, 503, status.Code)
	r.SetFaults(fakeslack.Faults{})

	r.ThrottleNext(1, 7*time.Second)
	var limited *slack.RateLimitedError
	require.ErrorAs(t, post(), &limited)
	assert.Equal(t, 7*time.Second, limited.RetryAfter)

	r.FailNext("chat.postMessage", "internal_error")
	require.EqualError(t, post(), "internal_error")
	assert.Empty(t, r.Messages(r.team))

	r.LosePostReplies(1)
	require.Error(t, post())
	assert.Len(t, r.Messages(r.team), 1)
	require.NoError(t, post())
	assert.Equal(t, 5, r.Calls()["chat.postMessage"])
	assert.Empty(t, r.Violations())
}

func TestFiles(t *testing.T) {
	r := newRig(t, fakeslack.Options{})
	const rows = "login\nsam\n"
	upload := func(channel string) (*slack.FileSummary, error) {
		return r.api.UploadFileContext(r.ctx, slack.UploadFileParameters{
			Filename: "new starters.csv", FileSize: len(rows), Reader: strings.NewReader(rows), Channel: channel, InitialComment: "Results",
		})
	}
	dm, _, _, err := r.api.OpenConversation(dmWith(r.manager.ID))
	require.NoError(t, err)
	summary, err := upload(dm.ID)
	require.NoError(t, err)
	m, err := r.manager.WaitMessage(r.ctx, r.manager.DM, "Results")
	require.NoError(t, err)
	require.Len(t, m.Files, 1)
	assert.Equal(t, rows, string(m.Files[0].Data))
	_, visible := r.manager.File(summary.ID)
	assert.True(t, visible)
	_, visible = r.it.File(summary.ID)
	assert.False(t, visible)

	file, _, _, err := r.api.GetFileInfo(summary.ID, 0, 0)
	require.NoError(t, err)
	download := func(api *slack.Client) string {
		var got bytes.Buffer
		return fmt.Sprint(api.GetFileContext(r.ctx, file.URLPrivateDownload, &got) == nil, " ", got.String())
	}
	assert.Equal(t, "true "+rows, download(r.api))
	assert.Equal(t, "false ", download(r.client("xoxb-wrong", "")))

	assert.ErrorContains(t, second(upload(r.AddChannel(fakeslack.Channel{Name: "public"}))), "not_in_channel")
	assert.ErrorContains(t, second(upload(r.manager.ID)), "invalid_channel")
	r.SetFaults(fakeslack.Faults{UploadsDisabled: true, DownloadSignIn: true})
	assert.ErrorContains(t, second(upload(dm.ID)), "file_uploads_disabled")
	assert.Equal(t, "false ", download(r.api))
}
