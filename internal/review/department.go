package review

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/review/findings"
	"github.com/registrar/registrar/internal/store"
)

// While a periodic review is open, the members of each route's channel vouch for that route's learners. They see only
// names and last sign-ins. Their keeps are those of the list findings.Accounts, and their sign-offs are in the schedule.

// ErrNotAsked means that a route has no part in an open review.
var ErrNotAsked = errors.New("the department has not been asked for a review, or the review is over")

func (r *Review) hasRoutes() bool { return r.Routes != nil && len(r.Routes.Channels()) > 0 }

// channelOf returns the channel that vouches for an active account, or "" if only IT does. An account whose role
// iSpring does not name may be an administrator's, so it is IT's.
func (r *Review) channelOf(listing *directory.Snapshot, a directory.Account) string {
	if len(a.Roles) == 0 || a.Administrative() {
		return ""
	}
	return r.Routes.ChannelOf(listing.Departments, a.DepartmentID)
}

// askDepartments asks each route that has learners for its part of the open review, unless it has been asked. It needs
// a current listing, so it runs after each listing as well as when the review falls due.
func (r *Review) askDepartments(ctx context.Context) error {
	if !r.hasRoutes() {
		return nil
	}
	current, err := store.ValueOrZero[schedule](ctx, r.Store.Reader, scheduleKey)
	if err != nil || len(r.notYetAsked(current)) == 0 {
		return err
	}
	s, err := r.survey(ctx)
	if err != nil {
		return err
	}
	hasLearners := map[string]bool{}
	for a := range s.activeAccounts {
		hasLearners[r.channelOf(s.listing, a)] = true
	}
	return r.Store.Update(ctx, func(tx *store.Tx) error {
		current, err := store.ValueOrZero[schedule](ctx, tx.Reader, scheduleKey)
		if err != nil {
			return err
		}
		head, err := tx.Head(ctx)
		if err != nil {
			return err
		}
		for _, channel := range r.notYetAsked(current) {
			if !hasLearners[channel] {
				continue
			}
			current.Departments = append(current.Departments, findings.Department{Name: r.Routes.NameOf(channel), Channel: channel})
			if err := r.Announcer.AskDepartment(tx, head.Number, channel); err != nil {
				return err
			}
		}
		return r.saveSchedule(tx, current)
	})
}

// notYetAsked lists the routes' channels that have no part in the open review. It lists none if no review is open.
func (r *Review) notYetAsked(s schedule) (channels []string) {
	for _, channel := range r.Routes.Channels() {
		if s.isOpen(r.Policy) && s.department(channel) == nil {
			channels = append(channels, channel)
		}
	}
	return channels
}

// namesNotAsked names the routes of notYetAsked. A route whose department iSpring no longer has is among them.
func (r *Review) namesNotAsked(s schedule) (names []string) {
	if !r.hasRoutes() {
		return nil
	}
	for _, channel := range r.notYetAsked(s) {
		names = append(names, r.Routes.NameOf(channel))
	}
	return names
}

// remindDepartments queues a reminder for each department that has not signed off.
func (r *Review) remindDepartments(ctx context.Context, tx *store.Tx, s *schedule) error {
	head, err := tx.Head(ctx)
	if err != nil {
		return err
	}
	for _, d := range s.Departments {
		if d.SignOff != nil {
			continue
		}
		if err := r.Announcer.RemindDepartment(tx, head.Number, d.Channel); err != nil {
			return err
		}
	}
	return nil
}

// ForChannel draws up a department's review for a message in its own channel. It fails with ErrNotAsked.
func (r *Review) ForChannel(ctx context.Context, channel string) (*findings.DepartmentReview, error) {
	review, err := r.departmentReview(ctx, channel)
	return forMembers(review), err
}

// departmentReview has the learners' whole rows, which the audit trail needs. Pass it through forMembers to show it.
func (r *Review) departmentReview(ctx context.Context, channel string) (*findings.DepartmentReview, error) {
	s, err := r.survey(ctx)
	if err != nil {
		return nil, err
	}
	department := s.schedule.department(channel)
	isRoute := r.hasRoutes() && slices.Contains(r.Routes.Channels(), channel)
	if !isRoute || department == nil || !s.schedule.isOpen(r.Policy) {
		return nil, ErrNotAsked
	}
	if err := s.loadKeeps(ctx); err != nil {
		return nil, err
	}
	learners := &findings.List{Heading: findings.Heading{Name: findings.Accounts, Unknown: !s.current}}
	for a := range s.activeAccounts {
		if r.channelOf(s.listing, a) == channel {
			row := s.rowOf(a, "")
			row.Kept = s.keepOf(findings.Accounts, row)
			learners.Rows = append(learners.Rows, row)
		}
	}
	slices.SortFunc(learners.Rows, func(a, b *findings.Row) int {
		return cmp.Or(strings.Compare(strings.ToLower(a.Name), strings.ToLower(b.Name)), byLogin(a, b))
	})
	learners.Count = len(learners.Rows)
	return &findings.DepartmentReview{Department: *department, Learners: learners}, nil
}

// forMembers copies what a route's members may see of a review, which may be nil, and adds its digest.
func forMembers(review *findings.DepartmentReview) *findings.DepartmentReview {
	if review == nil {
		return nil
	}
	learners := &findings.List{Heading: review.Learners.Heading}
	for _, row := range review.Learners.Rows {
		learners.Rows = append(learners.Rows, &findings.Row{
			UserID: row.UserID, Name: row.Name, LastSignIn: row.LastSignIn, Kept: row.Kept, Own: row.Own,
			Grants: row.Grants, DepartmentID: row.DepartmentID,
		})
	}
	return &findings.DepartmentReview{Department: review.Department, Learners: learners, Digest: departmentDigest(learners)}
}

// membersReview is departmentReview for someone who has pressed a button. It refuses anyone whom Slack does not confirm
// as a member of the route at this moment.
func (r *Review) membersReview(ctx context.Context, by request.Actor, channel string) (*findings.DepartmentReview, error) {
	if err := r.inRoute(ctx, by, channel).CheckVouch(channel); err != nil {
		return nil, err
	}
	review, err := r.departmentReview(ctx, channel)
	if errors.Is(err, ErrNotAsked) {
		return nil, errReviewOver()
	}
	if err != nil {
		return nil, err
	}
	if review.Learners.Unknown {
		return nil, &request.Refusal{Text: "iSpring has not listed its accounts, so nothing was done. Try again later, and tell IT if it goes on."}
	}
	return review, r.markOwn(ctx, by, review.Learners.Rows)
}

func errReviewOver() error {
	return &request.Refusal{Text: "This review is over, so there is nothing to do. Registrar will ask here when the next one is due."}
}

// inRoute returns the actor with the route's channel as its Routes, if Slack confirms that they are in it.
func (r *Review) inRoute(ctx context.Context, by request.Actor, channel string) request.Actor {
	by.Routes = nil
	if !r.hasRoutes() {
		return by
	}
	admitted, err := r.Routes.Admits(ctx, channel, by.ID)
	if err != nil {
		by.Unconfirmed = true
		r.Log.Warn("cannot confirm a route's member", "channel", channel, "user", by.ID, "error", err)
	} else if admitted {
		by.Routes = []string{channel}
	}
	return by
}

// Department draws up a department's review, for a member of its channel.
func (r *Review) Department(ctx context.Context, by request.Actor, channel string) (*findings.DepartmentReview, error) {
	review, err := r.membersReview(ctx, by, channel)
	return forMembers(review), r.recordRefusal(ctx, by, "review", err)
}

// KeepInDepartment is Keep for a member of a department's channel.
func (r *Review) KeepInDepartment(ctx context.Context, by request.Actor, channel string, selected Selection) (*findings.DepartmentReview, error) {
	review, err := r.membersReview(ctx, by, channel)
	if err == nil {
		err = r.keep(ctx, by, review.Learners, selected)
	}
	return forMembers(review), r.recordRefusal(ctx, by, "keep", err)
}

// LearnerToDeactivate finds the row with this Subject, for a member of its department's channel. Whoever it does not
// refuse may ask for that account to be deactivated, even if they may not otherwise make requests.
func (r *Review) LearnerToDeactivate(ctx context.Context, by request.Actor, channel, subject string) (*findings.Row, error) {
	review, err := r.Department(ctx, by, channel)
	if err != nil {
		return nil, err
	}
	row, err := findRow(review.Learners, subject)
	return row, r.recordRefusal(ctx, by, "deactivate", err)
}

// SignOffDepartment is SignOff for a member of a department's channel. It never covers the signer's own account.
func (r *Review) SignOffDepartment(ctx context.Context, by request.Actor, channel, seen string) (review *findings.DepartmentReview, signed bool, err error) {
	review, err = r.Department(ctx, by, channel)
	if err != nil || review.Digest != seen {
		return review, false, err
	}
	decision := request.Decision{By: by.Person, At: r.Now()}
	err = r.Store.Update(ctx, func(tx *store.Tx) error { return r.storeDepartmentSignOff(ctx, tx, review, decision) })
	return review, err == nil, r.recordRefusal(ctx, by, "sign off", err)
}

// storeDepartmentSignOff records the event and makes review show it. If a colleague has signed first, theirs stands.
func (r *Review) storeDepartmentSignOff(ctx context.Context, tx *store.Tx, review *findings.DepartmentReview, decision request.Decision) error {
	current, err := store.ValueOrZero[schedule](ctx, tx.Reader, scheduleKey)
	if err != nil {
		return err
	}
	department := current.department(review.Channel)
	if department == nil || !current.Asked {
		return errReviewOver()
	}
	if department.SignOff != nil {
		review.SignOff = department.SignOff
		return nil
	}
	leftOpen := describeLeftOpen(review.Learners)
	outcome := fmt.Sprintf("for %s, as a member of the route %s; %s; digest %s", department.Name, department.Channel, leftOpen, review.Digest)
	e := request.Event{Type: request.EventDepartmentSignedOff, At: decision.At, By: decision.By, Outcome: outcome}
	if err := r.Announcer.Announce(tx, nil, e); err != nil {
		return err
	}
	head, err := tx.Head(ctx)
	if err != nil {
		return err
	}
	department.SignOff = &findings.SignOff{Decision: decision, Event: head.Number, LeftOpen: leftOpen, Digest: review.Digest}
	review.SignOff = department.SignOff
	return r.saveSchedule(tx, current)
}

// describeLeftOpen counts the learners whom nobody has kept, and names the signer's own account if it is one of them.
func describeLeftOpen(learners *findings.List) string {
	text := fmt.Sprintf("left open: learners %d of %d", learners.Open(), learners.Count)
	for _, row := range learners.Rows {
		if row.Own && row.Kept == nil {
			text += "; not vouched for: the signer's own account, userId " + row.UserID
		}
	}
	return text
}
