package notify

import (
	"bytes"
	"context"
	"fmt"
	"time"

	"github.com/registrar/registrar/bot"
	"github.com/registrar/registrar/internal/roster"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/modals"
)

// filePatience is how long an upload that gets no answer may hold up its queue. Slack takes files on different hosts
// from messages, so uploads can be unreachable, as behind a firewall, while messages still work.
const filePatience = 5 * time.Minute

// sendFile uploads a CSV file with each row's result, for the requester or in the thread of the approvers' card.
// If Slack will not take the file, it posts a message that says where else to find the results.
func (s *Sender) sendFile(ctx context.Context, m message) error {
	forApprovers := m.queued.Queue == queueApprovals
	card, err := s.place(ctx, m.ID, kindCard)
	if err != nil {
		return err
	}
	if forApprovers && card.TS == "" && m.LeftToRoute() {
		// The approvers never saw this request, so they need no file. The route gets none either, because the rows
		// that were skipped may be about people in other departments.
		return nil
	}

	items, err := s.Store.Items(ctx, m.Request, 0, store.NoLimit)
	if err != nil {
		return err
	}
	var file bytes.Buffer
	if err := roster.WriteResults(&file, m.Request, items); err != nil {
		return err
	}
	to := store.Place{Channel: m.Requester.ID}
	if forApprovers {
		to, err = s.showCard(ctx, m)
		if err != nil {
			return err
		}
	}
	name := fmt.Sprintf("request-%d-results.csv", m.Number)
	err = s.Slack.Upload(ctx, to.Channel, to.TS, name, modals.ResultFileComment(m.Detail), file.Bytes())
	if err == nil || s.shouldRetryUpload(m.queued, err) {
		return err
	}

	instead := modals.NoResultFile(m.Detail)
	instead.ThreadTimestamp = to.TS
	_, err = s.post(ctx, to.Channel, instead)
	return err
}

// shouldRetryUpload reports whether an upload that failed with err is worth another try.
func (s *Sender) shouldRetryUpload(queued store.Message, err error) bool {
	switch {
	case bot.RetryAfter(err) > 0:
		return true
	case isOutage(err):
		return s.Now().Sub(queued.QueuedAt) < filePatience
	}
	return isUnexplained(err) && queued.Tries < maxTries-1
}
