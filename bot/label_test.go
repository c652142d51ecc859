package bot_test

import (
	"context"
	"testing"

	"github.com/slack-go/slack"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/bot"
	"github.com/registrar/registrar/internal/sandbox/fakeslack"
)

func TestARenamedCommandHasItsNewNameWhereverItIsShown(t *testing.T) {
	const (
		written = `Type /add, "/add bulk" or (/add). Not /address, /add-on, Sales/add or https://example.com/add`
		shown   = `Type /add-test, "/add-test bulk" or (/add-test). Not /address, /add-on, Sales/add or https://example.com/add`
	)
	s, config := start(t, fakeslack.Options{NoRateLimits: true})
	config.Rename, config.Rate = map[string]string{"/add": "/add-test"}, 100
	c := bot.New(config)
	p := s.AddUser(fakeslack.User{})
	ctx := t.Context()
	m := text(written)
	m.Text = written
	plain := func(s string) *slack.TextBlockObject { return slack.NewTextBlockObject("plain_text", s, false, false) }
	input := slack.NewInputBlock("why", plain("Reason"), nil, slack.NewPlainTextInputBlockElement(nil, "why").WithInitialValue("typed /add"))
	listen(t, s, c, func(ctx context.Context, e *bot.Event) {
		if e.Kind == bot.Submission {
			assert.NoError(t, e.AckErrors(map[string]string{"why": written}))
			return
		}
		assert.Equal(t, "/add", e.Name)
		assert.NoError(t, e.Reply(ctx, m))
		form := slack.Blocks{BlockSet: []slack.Block{m.Blocks.BlockSet[0], input}}
		assert.NoError(t, e.Show(ctx, slack.ModalViewRequest{Type: slack.VTModal, Title: plain("Form"), Submit: plain("Send"), Blocks: form}))
	})

	require.NoError(t, p.Command(ctx, p.DM, "/add-test"))
	form, err := p.WaitModal(ctx, "Reason")
	require.NoError(t, err)
	assert.Contains(t, form.Text(), shown)
	field, _ := form.Field("Reason")
	assert.Equal(t, "typed /add", field.Value.Text)
	assert.Equal(t, fakeslack.FieldErrors{"Reason": shown}, p.Submit(ctx))

	require.NoError(t, c.PublishHome(ctx, p.ID, slack.HomeTabViewRequest{Type: slack.VTHomeTab, Blocks: m.Blocks}))
	home, _ := p.Home()
	assert.Contains(t, home.Text(), shown)

	_, _, err = c.Post(ctx, p.ID, m)
	require.NoError(t, err)
	require.NoError(t, c.Upload(ctx, p.ID, "", "a.csv", written, []byte("a")))
	require.Len(t, p.Messages(p.DM), 3)
	for _, message := range p.Messages(p.DM) {
		assert.Equal(t, shown, message.Fallback)
		assert.Contains(t, message.Text(), "Type /add-test,")
	}
	assert.Empty(t, s.Violations())
}
