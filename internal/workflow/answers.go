package workflow

import (
	"context"
	"time"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/roster"
	"github.com/registrar/registrar/internal/store"
)

// answersLife is how long answers are kept after they were last used. It is long enough for a yearly file.
const answersLife = 400 * 24 * time.Hour

// Answers is one person's memory of what they have answered about their files. It serves one reading
// of one file: pass Recall in roster.Options, and call Save afterwards.
type Answers struct {
	flow   *Workflow
	person string
	// err is from Recall, which has no way to report it.
	err error
}

// AnswersOf returns the memory of a person's answers.
func (w *Workflow) AnswersOf(by request.Actor) *Answers { return &Answers{flow: w, person: by.ID} }

func (a *Answers) name(layout string) string { return "answers/" + a.person + "/" + layout }

// Recall returns what the person has answered about files with a layout.
func (a *Answers) Recall(ctx context.Context, layout string) roster.Memory {
	var memory roster.Memory
	memory, a.err = store.ValueOrZero[roster.Memory](ctx, a.flow.Store.Reader, a.name(layout))
	return memory
}

// Save remembers the answers with which a file was read.
func (a *Answers) Save(ctx context.Context, file *roster.File) error {
	if a.err != nil || file.Memory == nil {
		return a.err
	}
	return a.flow.Store.Update(ctx, func(tx *store.Tx) error {
		return tx.SetValue(a.name(file.Layout), file.Memory, a.flow.Now().Add(answersLife))
	})
}
