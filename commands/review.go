package commands

import (
	"context"
	"errors"
	"io"
	"sync"
	"time"

	"github.com/registrar/registrar/bot"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/review"
	"github.com/registrar/registrar/internal/review/findings"
	"github.com/registrar/registrar/modals"
)

// openReview shows the first screen of the access review.
func (h *Handlers) openReview(in *interaction) error {
	by := h.auditor(in.ctx, in.User)
	report, err := h.config.Review.Report(in.ctx, by)
	if err != nil {
		return err
	}
	return h.showReview(in, by, report, "")
}

// showReview draws the first screen. It first adds to report what only Slack can tell: whether the giver of each
// advance approval is still an approver.
func (h *Handlers) showReview(in *interaction, by request.Actor, report *findings.Report, notice string) error {
	isApprover := h.approverChecker(in.ctx)
	for i := range report.Presets {
		p := &report.Presets[i]
		if is, known := isApprover(p.Approved.By.ID); known {
			p.GiverIsApprover = &is
		}
	}
	return in.Show(in.longCtx, modals.Review(by, report, notice))
}

// sharedCounts caches the review's counts for a moment. Counting takes a pass over all the accounts, and one
// change can cause many Home tabs to be redrawn.
type sharedCounts struct {
	mu      sync.Mutex
	version int64
	at      time.Time
	counts  findings.Counts
}

// reviewCounts returns the review's counts for a Home tab that shows this Workflow.Version, or nil if the user may
// not see the review. A tab that was just opened always gets fresh counts.
func (h *Handlers) reviewCounts(ctx context.Context, user string, version int64, justOpened bool) (*findings.Counts, error) {
	by := h.auditor(ctx, user)
	allowed := by.CheckSeeReview() == nil
	if !allowed {
		return nil, nil
	}
	shared := &h.homeTabs.review
	shared.mu.Lock()
	defer shared.mu.Unlock()
	outdated := shared.version != version || time.Since(shared.at) > homesEvery
	if justOpened || outdated {
		counts, err := h.config.Review.Counts(ctx, by)
		if err != nil {
			return nil, err
		}
		shared.version, shared.at, shared.counts = version, time.Now(), counts
	}
	return new(shared.counts), nil
}

func (h *Handlers) showReviewList(in *interaction) error {
	by := h.auditor(in.ctx, in.User)
	list, err := h.config.Review.List(in.ctx, by, findings.ListName(in.target.ID))
	if err != nil {
		return err
	}
	return in.Show(in.longCtx, modals.ReviewList(by, list, in.target.Page, ""))
}

// keepInReview records that a row or a page of one of the review's lists is to be kept.
func (h *Handlers) keepInReview(in *interaction) error {
	by := h.approver(in.ctx, in.User)
	selected := review.Selection{Subject: in.target.ID, Page: in.target.Page, WholePage: modals.ActionOf(in.Name) == modals.KeepReviewPage}
	list, err := h.config.Review.Keep(in.ctx, by, selected)
	if list == nil {
		return err
	}
	notice, err := refusalAsNotice(err)
	if err != nil {
		return err
	}
	return in.Show(in.longCtx, modals.ReviewList(by, list, in.target.Page, notice))
}

// refusalAsNotice turns a refusal into a line to show above a list, so that the reviewer keeps their place in it.
// It returns any other error as it is.
func refusalAsNotice(err error) (string, error) {
	if refusal, refused := errors.AsType[*request.Refusal](err); refused {
		return "⚠️ " + refusal.Text, nil
	}
	return "", err
}

// deactivateInReview starts an ordinary request to deactivate one row of a list, or many of its rows.
func (h *Handlers) deactivateInReview(in *interaction) error {
	userIDs, err := h.config.Review.ToDeactivate(in.ctx, h.approver(in.ctx, in.User), in.target.ID)
	if err != nil {
		return err
	}
	if in.target.ID == string(findings.Idle) {
		return h.previewIdleAccounts(in, userIDs)
	}
	return h.openDeactivation(in, userIDs...)
}

// previewIdleAccounts starts a request that deactivates each of the accounts only if it is still unused by then.
func (h *Handlers) previewIdleAccounts(in *interaction, userIDs []string) error {
	by, err := h.authoriseExistingAccount(in)
	if err != nil {
		return err
	}
	rows, draft, err := h.flow.PreviewIdleAccounts(in.ctx, by, userIDs)
	if err != nil {
		return err
	}
	const notice = "These idle accounts have no holder in Slack. Anyone who signs in before the request is approved is skipped."
	upload := &modals.Upload{Deactivate: true, Draft: draft}
	return in.Show(in.longCtx, upload.Preview(rows, notice, "They are left out."))
}

// signOffReview signs the review off, unless its lists have changed. The target's ID is the digest of the lists
// that were shown.
func (h *Handlers) signOffReview(in *interaction) error {
	by := h.approver(in.ctx, in.User)
	report, signed, err := h.config.Review.SignOff(in.ctx, by, in.target.ID)
	if err != nil {
		return err
	}
	notice := "✅ Signed off. The audit trail has your name, what was left open, and a digest of these lists."
	if !signed {
		notice = "⚠️ Nothing was signed off, because the lists have changed since you opened the review. This is how they are now."
	}
	return h.showReview(in, by, report, notice)
}

// exportReview sends the review by direct message, as CSV and as HTML. It answers first, because sending can take
// longer than Slack waits.
func (h *Handlers) exportReview(in *interaction) error {
	by := h.auditor(in.ctx, in.User)
	draft, err := h.config.Review.Export(in.ctx, by)
	if err != nil {
		return err
	}
	const notice = "The review is on its way to your direct messages from Registrar, as CSV and as a page to print."
	if err := h.showReview(in, by, draft.Report, notice); err != nil {
		h.config.Log.Info("cannot say that an export is on its way", "user", in.User, "error", err)
	}
	release, err := h.takeFileSlot(in.longCtx)
	if err != nil {
		return err
	}
	defer release()
	if err := draft.Complete(in.longCtx); err != nil {
		return err
	}
	day := findings.Day(draft.At)
	err = h.sendFile(in, "access-review-"+day+".csv", "The access review of "+day+", for a spreadsheet.", draft.WriteCSV)
	if err == nil {
		err = h.sendFile(in, "access-review-"+day+".html", "The same as one page. Download it, and open it in a browser to read or print.", draft.WriteHTML)
	}
	if err == nil {
		return nil
	}
	h.config.Log.Warn("cannot send an export", "user", in.User, "error", err)
	text := "Slack would not take the review as a file. Press Export again in a minute, or ask IT to run registrar review --format html."
	if errors.Is(err, bot.ErrSetup) {
		text = faultText(err)
	}
	_, _, err = h.config.Slack.Post(in.longCtx, in.User, modals.Text(text))
	return err
}

// sendFile sends the person what write produces, as a file in a direct message. The file is never held in memory.
// Slack must be told its size first, so write is called twice, and must give the same bytes each time.
func (h *Handlers) sendFile(in *interaction, name, comment string, write func(io.Writer) error) error {
	var size byteCount
	if err := write(&size); err != nil {
		return err
	}
	content, pipe := io.Pipe()
	defer content.Close() //nolint:errcheck // it cannot fail, and ends the writing if the upload stops early
	go func() { pipe.CloseWithError(write(pipe)) }()
	return h.config.Slack.UploadFrom(in.longCtx, in.User, "", name, comment, content, int(size))
}

// byteCount is a writer that only counts.
type byteCount int

func (n *byteCount) Write(p []byte) (int, error) {
	*n += byteCount(len(p))
	return len(p), nil
}

// routeReview is the part of route for the access review.
func (h *Handlers) routeReview(id modals.Action) handler {
	switch id {
	case modals.OpenReview:
		return h.openReview
	case modals.ShowReviewList:
		return h.showReviewList
	case modals.KeepInReview, modals.KeepReviewPage:
		return h.keepInReview
	case modals.DeactivateInReview:
		return h.deactivateInReview
	case modals.SignOffReview:
		return h.signOffReview
	case modals.ExportReview:
		return h.exportReview
	case modals.ShowDepartment:
		return h.showDepartment
	case modals.KeepInDepartment, modals.KeepDepartmentPage:
		return h.keepInDepartment
	case modals.DeactivateInDepartment:
		return h.deactivateInDepartment
	case modals.SubmitDepartmentDeactivation:
		return h.submitDepartmentDeactivation
	case modals.SignOffDepartment:
		return h.signOffDepartment
	}
	return nil
}
