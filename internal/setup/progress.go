package setup

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"

	"github.com/registrar/registrar/internal/settings"
)

// progress keeps the answers of a set-up that is not finished, so that the next run can offer them again.
//
// They go into a file of their own, which is written as privately as .env is. Writing them into .env itself
// would leave a bot that works with half of a new set-up, such as the tokens of one workspace and the
// channels of another.
type progress struct {
	path string
	// saved is what the file holds. It has only the answers that differed from the settings as they were,
	// so that an old file does not undo later edits of the others.
	saved settings.Env
	// original is the settings without any answer.
	original settings.Env
}

// progressPath turns .env into .unfinished.env. The name ends in .env, so that a rule which keeps
// *.env out of version control covers it too.
func progressPath(envFile string) string {
	return strings.TrimSuffix(envFile, ".env") + ".unfinished.env"
}

// answerFields returns the fields of e that an answer can set, always in the same order. The requesters are
// not among them: that question is the last, and .env is written as soon as it is answered.
func answerFields(e *settings.Env) []*string {
	return []*string{
		&e.BotToken, &e.AppToken, &e.ApprovalChannel, &e.AuditChannel, &e.Approvers,
		&e.ISpringURL, &e.AccountURL, &e.ClientID, &e.ClientSecret,
	}
}

// loadProgress reads what an earlier run for envFile has left, if anything.
func loadProgress(envFile string, original settings.Env) (*progress, error) {
	path := progressPath(envFile)
	saved, err := settings.ReadFile(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%w\nIt holds the answers of an unfinished set-up: delete it to start afresh", err)
	}
	return &progress{path: path, saved: saved, original: original}, nil
}

func (p *progress) hasAnswers() bool { return p.saved != settings.Env{} }

// resumed returns the original settings with the saved answers in their places.
func (p *progress) resumed() settings.Env {
	env := p.original
	saved := answerFields(&p.saved)
	for i, field := range answerFields(&env) {
		*field = cmp.Or(*saved[i], *field)
	}
	env.APIURL = cmp.Or(env.APIURL, p.saved.APIURL)
	return env
}

// save writes the answers in env, if any is new.
func (p *progress) save(env settings.Env) error {
	next := p.saved
	original := answerFields(&p.original)
	answers := answerFields(&env)
	for i, field := range answerFields(&next) {
		savedBefore := *field != ""
		if savedBefore || *answers[i] != *original[i] {
			*field = *answers[i]
		}
	}
	if next == p.saved {
		return nil
	}
	// Without this, a run in another shell would send the tokens to another host.
	next.APIURL = env.APIURL
	if err := next.Save(p.path); err != nil {
		return err
	}
	p.saved = next
	return nil
}

func (p *progress) remove() error {
	err := os.Remove(p.path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}
