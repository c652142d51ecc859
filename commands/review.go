package commands

import (
	"bytes"
	"context"
	"errors"
	"io"
	"sync"
	"time"

	"github.com/registrar/registrar/bot"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/review/findings"
	"github.com/registrar/registrar/modals"
)

func (h *Handlers) openReview(v *interaction) error {
	by := h.reader(v.ctx, v.User)
	report, err := h.config.Review.Report(v.ctx, by)
	if err != nil {
		return err
	}
	return v.Show(v.later, modals.Review(by, report, ""))
}

// sharedCounts lets the Homes that are redrawn for one event share a pass over all the accounts.
type sharedCounts struct {
	mu      sync.Mutex
	version int64
	at      time.Time
	counts  findings.Counts
}

// reviewCounts is for a Home of this version. It is nil for someone who may not see the review.
func (h *Handlers) reviewCounts(ctx context.Context, user string, version int64, justOpened bool) (*findings.Counts, error) {
	by, shared := h.reader(ctx, user), &h.homes.review
	if allowed := by.CheckSeeReview() == nil; !allowed {
		return nil, nil
	}
	shared.mu.Lock()
	defer shared.mu.Unlock()
	if justOpened || shared.version != version || time.Since(shared.at) > homesEvery {
		counts, err := h.config.Review.Counts(ctx, by)
		if err != nil {
			return nil, err
		}
		shared.version, shared.at, shared.counts = version, time.Now(), counts
	}
	return new(shared.counts), nil
}

func (h *Handlers) showReviewList(v *interaction) error {
	by := h.reader(v.ctx, v.User)
	list, err := h.config.Review.List(v.ctx, by, findings.ListName(v.target.ID))
	if err != nil {
		return err
	}
	return v.Show(v.later, modals.ReviewList(by, list, v.target.Page, ""))
}

// keepInReview shows a refusal above the list, so that the reviewer keeps their place in it.
func (h *Handlers) keepInReview(v *interaction) error {
	by, notice := h.decider(v.ctx, v.User), ""
	list, err := h.config.Review.Keep(v.ctx, by, v.target.ID)
	if refusal, refused := errors.AsType[*request.Refusal](err); refused && list != nil {
		notice = "⚠️ " + refusal.Text
	} else if err != nil {
		return err
	}
	return v.Show(v.later, modals.ReviewList(by, list, v.target.Page, notice))
}

func (h *Handlers) deactivateInReview(v *interaction) error {
	userIDs, err := h.config.Review.ToDeactivate(v.ctx, h.decider(v.ctx, v.User), v.target.ID)
	if err != nil {
		return err
	}
	return h.openDeactivation(v, userIDs...)
}

func (h *Handlers) signOffReview(v *interaction) error {
	by := h.decider(v.ctx, v.User)
	report, signed, err := h.config.Review.SignOff(v.ctx, by, v.target.ID)
	if err != nil {
		return err
	}
	notice := "✅ Signed off. The audit trail has your name, what was left open, and a digest of these lists."
	if !signed {
		notice = "⚠️ Nothing was signed off, because the lists have changed since you opened the review. This is how they are now."
	}
	return v.Show(v.later, modals.Review(by, report, notice))
}

// exportReview sends the files after the ack, since that can take longer than Slack waits.
func (h *Handlers) exportReview(v *interaction) error {
	by := h.reader(v.ctx, v.User)
	report, err := h.config.Review.Export(v.ctx, by)
	if err != nil {
		return err
	}
	if err := v.Show(v.later, modals.Review(by, report, "The review is on its way to your direct messages from Registrar, as CSV and as a page to print.")); err != nil {
		h.config.Log.Info("cannot say that an export is on its way", "user", v.User, "error", err)
	}
	select {
	case h.reading <- struct{}{}:
		defer func() { <-h.reading }()
	case <-v.later.Done():
		return v.later.Err()
	}
	day := findings.Day(report.At)
	err = h.sendFile(v, "access-review-"+day+".csv", "The access review of "+day+", for a spreadsheet.", report.WriteCSV)
	if err == nil {
		err = h.sendFile(v, "access-review-"+day+".html", "The same as one page. Download it, and open it in a browser to read or print.", report.WriteHTML)
	}
	if err == nil {
		return nil
	}
	h.config.Log.Warn("cannot send an export", "user", v.User, "error", err)
	text := "Slack would not take the review as a file. Press Export again in a minute, or ask IT to run registrar review --format html."
	if errors.Is(err, bot.ErrSetup) {
		text = faultText(err)
	}
	_, _, err = h.config.Slack.Post(v.later, v.User, modals.Text(text))
	return err
}

func (h *Handlers) sendFile(v *interaction, name, comment string, write func(io.Writer) error) error {
	var file bytes.Buffer
	if err := write(&file); err != nil {
		return err
	}
	return h.config.Slack.Upload(v.later, v.User, "", name, comment, file.Bytes())
}
