package workflow

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/soap"
)

// This file is the runner's step for items that are done and still lack their courses. It lists their enrolments,
// reads the accounts that lack any, and sends what is missing. As with every call, the next step lists them again.
//
// It runs only when no account is due, so that one call can enrol many people and a fault here holds up no account.

// enrolStep takes the enrolments that are due through the runner once, and returns the request as it then stands.
func (w *Workflow) enrolStep(ctx context.Context, r *request.Request, due []request.Item, stopping <-chan struct{}) (*request.Request, error) {
	listedAt := w.Now()
	missing, err := w.missingCourses(ctx, due)
	if err != nil {
		return w.cannotCheckEnrolments(ctx, r, due, err)
	}
	var lacking []request.Item
	r, err = w.settleItems(ctx, r, due, func(r *request.Request, it *request.Item, now time.Time) {
		r.Resume(now)
		if r.EnrolmentListed(it, missing[it.Row], listedAt, now) {
			lacking = append(lacking, *it)
		}
	})
	if err != nil || len(lacking) == 0 || stopped(stopping) {
		return r, err
	}

	// Where each account takes a call of its own, time may run out first. Those that were not read stay due.
	tasks, err := w.observe(ctx, r, lacking)
	if len(tasks) == 0 {
		return w.cannotCheckEnrolments(ctx, r, lacking, err)
	}
	active, err := w.keepActive(ctx, r, tasks)
	if err != nil {
		return nil, err
	}
	for i, group := range groupForCalls(active) {
		outOfTime := i > 0 && !hasTime(ctx)
		if outOfTime || stopped(stopping) {
			break
		}
		if err := w.enrolGroup(ctx, r, group, listedAt); err != nil {
			return nil, err
		}
	}
	return w.Store.Request(ctx, r.ID)
}

// dueEnrolments loads the items for one enrolStep.
func (w *Workflow) dueEnrolments(ctx context.Context, r *request.Request) ([]request.Item, error) {
	if !w.mayHaveEnrolmentsDue(r) {
		return nil, nil
	}
	due, err := w.Store.DueEnrolments(ctx, r, maxPerStep, w.Now())
	if len(due) > 0 && due[0].Attempt.Tries > 0 {
		// The last try may have run out of time, as where each account must be read by itself.
		due = due[:min(len(due), w.callsPerStep())]
	}
	return due, err
}

func (w *Workflow) mayHaveEnrolmentsDue(r *request.Request) bool {
	return r.Tally.Enrolling > 0 && !r.EnrolmentsOnHold() && r.HasItemsDue(w.Now())
}

// missingCourses lists the items' enrolments, and returns by row the IDs of the courses that each lacks.
func (w *Workflow) missingCourses(ctx context.Context, items []request.Item) (map[int][]string, error) {
	ctx, cancel := context.WithTimeout(ctx, observeTime)
	defer cancel()
	if err := w.Directory.CheckAccount(ctx); err != nil {
		return nil, err
	}
	enrolments, err := w.LMS.Enrolments(ctx, userIDsOf(items)...)
	if err != nil {
		return nil, err
	}
	coursesOf := map[string][]string{}
	for _, e := range enrolments {
		key := account.Key(e.UserID)
		coursesOf[key] = append(coursesOf[key], e.CourseID)
	}
	tracks, err := w.unlistedTracks(ctx, items, coursesOf)
	if err != nil {
		return nil, err
	}
	missing := map[int][]string{}
	for _, it := range items {
		listed := coursesOf[account.Key(it.UserID)]
		for _, course := range it.Courses {
			inTrack := tracks[strings.ToLower(course.ID)]
			hasWholeTrack := len(inTrack) > 0 && containsIDs(listed, inTrack...)
			if !containsIDs(listed, course.ID) && !hasWholeTrack {
				missing[it.Row] = append(missing[it.Row], course.ID)
			}
		}
	}
	return missing, nil
}

// unlistedTracks returns the courses of each learning track that an item asks for and that is not listed under its
// own ID. iSpring may list a track as its courses, and to enrol someone again could erase their progress.
func (w *Workflow) unlistedTracks(ctx context.Context, items []request.Item, coursesOf map[string][]string) (map[string][]string, error) {
	lists := w.Directory.Snapshot()
	var trackIDs []string
	for _, it := range items {
		listed := coursesOf[account.Key(it.UserID)]
		for _, course := range it.Courses {
			mayBeListedAsCourses := len(listed) > 0 && !containsIDs(listed, course.ID) && lists.IsTrack(course.ID)
			if mayBeListedAsCourses && !slices.Contains(trackIDs, course.ID) {
				trackIDs = append(trackIDs, course.ID)
			}
		}
	}
	tracks, err := w.LMS.TrackCourses(ctx, trackIDs...)
	if errors.Is(err, soap.ErrRefused) {
		return nil, nil // a track then counts only under its own ID
	}
	return tracks, err
}

// containsIDs reports whether list has every one of ids, ignoring case.
func containsIDs(list []string, ids ...string) bool {
	for _, id := range ids {
		if !slices.ContainsFunc(list, func(other string) bool { return strings.EqualFold(other, id) }) {
			return false
		}
	}
	return true
}

// cannotCheckEnrolments deals with a failure to list enrolments or to read accounts. Nothing is sent without both.
func (w *Workflow) cannotCheckEnrolments(ctx context.Context, r *request.Request, items []request.Item, why error) (*request.Request, error) {
	if errors.Is(why, directory.ErrOtherAccount) && r.Authorised() {
		return w.hold(ctx, r, why)
	}
	w.Log.Warn("cannot check enrolments", "request", r.Number, "error", why)
	ctx, cancel := withTimeToRecord(ctx)
	defer cancel()
	return w.settleItems(ctx, r, items, func(r *request.Request, it *request.Item, now time.Time) {
		r.Resume(now)
		it.Attempt.Heard(answerIn(why))
		switch {
		case refused(why), it.Attempt.Repeated():
			r.FailEnrolment(it, request.Failure{Cause: request.EnrolmentUnchecked, Text: failureOf(why).Text}, now)
		case !r.Authorised():
			r.FailEnrolment(it, request.Failure{Cause: request.EnrolmentStopped}, now)
		default:
			r.PutOffEnrolment(it, why.Error(), now)
		}
	})
}

// keepActive returns the tasks' items whose accounts are confirmed and active, and fails the enrolments of the rest.
func (w *Workflow) keepActive(ctx context.Context, r *request.Request, tasks []task) (active []request.Item, err error) {
	var others []request.Item
	failures := map[int]request.Failure{}
	for _, t := range tasks {
		failure := whyNotEnrol(&t.item, t.seen)
		if failure.Cause == "" {
			active = append(active, t.item)
			continue
		}
		others = append(others, t.item)
		failures[t.item.Row] = failure
	}
	if len(others) == 0 {
		return active, nil
	}
	_, err = w.settleItems(ctx, r, others, func(r *request.Request, it *request.Item, now time.Time) {
		r.FailEnrolment(it, failures[it.Row], now)
	})
	return active, err
}

// whyNotEnrol gives the zero value for an account that is confirmed and active.
func whyNotEnrol(it *request.Item, seen observation) request.Failure {
	switch {
	case seen.isUnreadable():
		return request.Failure{Cause: request.EnrolmentUnchecked, Text: failureOf(seen.unreadable).Text}
	case it.ByHand && seen.found && !hasLogin(seen.user, it.Login):
		return request.Failure{Cause: request.EnrolmentUnchecked, Text: "the userId that was entered has another login"}
	case !seen.found || !seen.user.Active:
		return request.Failure{Cause: request.NotActive}
	}
	return request.Failure{}
}

// groupForCalls puts together the items that one call can enrol, in the order of their first rows.
func groupForCalls(items []request.Item) (groups [][]request.Item) {
	type call struct {
		courses      string
		dueDays      int
		departmentID string
	}
	positions := map[call]int{}
	for _, it := range items {
		courseIDs := slices.Sorted(slices.Values(it.Enrolment.NextCourses()))
		key := call{courses: strings.Join(courseIDs, " "), dueDays: it.DueDays}
		if it.Enrolment.Narrow {
			key.departmentID = it.Department.ID // an API key may enrol only in the departments that it manages
		}
		at, known := positions[key]
		if !known {
			at = len(groups)
			positions[key] = at
			groups = append(groups, nil)
		}
		groups[at] = append(groups[at], it)
	}
	return groups
}

// enrolGroup stores that a group's call is about to be made, makes it, and stores what came of it.
func (w *Workflow) enrolGroup(ctx context.Context, r *request.Request, group []request.Item, listedAt time.Time) error {
	sent, err := w.markEnrolmentsSent(ctx, r, group, listedAt)
	if err != nil || len(sent) == 0 {
		return err
	}
	call := soap.NewEnrolments{UserIDs: userIDsOf(sent), CourseIDs: sent[0].Enrolment.Sent, DueDays: sent[0].DueDays}
	callErr := w.LMS.Enrol(ctx, call)

	inOtherDepartment := func(it request.Item) bool { return it.Department.ID != sent[0].Department.ID }
	wasNarrow := len(call.CourseIDs) == 1 && !slices.ContainsFunc(sent, inOtherDepartment)
	if wasNarrow && refused(callErr) {
		callErr = w.explainEnrolRefusal(ctx, call.CourseIDs[0], callErr)
	}
	ctx, cancel := withTimeToRecord(ctx)
	defer cancel()
	_, err = w.settleItems(ctx, r, sent, func(r *request.Request, it *request.Item, now time.Time) {
		recordEnrolAnswer(r, it, callErr, wasNarrow, now)
	})
	return err
}

// markEnrolmentsSent returns the items that the call may name. It leaves out an account that another request may have
// enrolled since the listing began.
func (w *Workflow) markEnrolmentsSent(ctx context.Context, r *request.Request, group []request.Item, listedAt time.Time) (sent []request.Item, err error) {
	_, err = w.settle(ctx, r, func(tx *store.Tx, r *request.Request, now time.Time) error {
		others, err := tx.DoneElsewhere(ctx, r, userIDsOf(group))
		if err != nil {
			return err
		}
		others = slices.DeleteFunc(others, func(it request.Item) bool { return !it.Enrolment.MayChangeAfter(listedAt) })
		busy := userIDsOf(others)
		return changeEnrolling(ctx, tx, r, group, func(it *request.Item) {
			if slices.Contains(busy, it.UserID) {
				r.PutOffEnrolment(it, "another request is enrolling the account", now)
			} else if r.SendEnrolment(it, now) {
				sent = append(sent, *it)
			}
		})
	})
	return sent, err
}

// explainEnrolRefusal replaces a refusal with a better one, if the course has been deleted from iSpring.
func (w *Workflow) explainEnrolRefusal(ctx context.Context, courseID string, refusal error) error {
	lists := w.Directory.Relist(ctx)
	if _, found := lists.Course(courseID); found || !lists.Courses.Listed() {
		return refusal
	}
	return request.Failure{Cause: request.EnrolmentRefused, Text: "the course is no longer in iSpring"}
}

// recordEnrolAnswer changes an item according to how its call ended.
func recordEnrolAnswer(r *request.Request, it *request.Item, err error, wasNarrow bool, now time.Time) {
	if err == nil {
		it.EnrolmentAccepted(now)
		return
	}
	it.Attempt.Heard(answerIn(err))
	switch {
	case refused(err), it.Attempt.Repeated():
		it.EnrolmentRefused(failureOf(err).Text, wasNarrow, now)
		return
	case errors.Is(err, soap.ErrNotSent):
		it.EnrolmentUnsent(now)
	default:
		gaveUpWaiting := errors.Is(err, context.DeadlineExceeded) || errors.Is(err, context.Canceled)
		it.EnrolmentUnclear(gaveUpWaiting, now)
	}
	r.PutOffEnrolment(it, err.Error(), now)
}

// settleItems is settle for a change to each of some items that are being enrolled.
func (w *Workflow) settleItems(ctx context.Context, r *request.Request, items []request.Item, fn func(*request.Request, *request.Item, time.Time)) (*request.Request, error) {
	return w.settle(ctx, r, func(tx *store.Tx, r *request.Request, now time.Time) error {
		return changeEnrolling(ctx, tx, r, items, func(it *request.Item) { fn(r, it, now) })
	})
}

// changeEnrolling loads items afresh, applies fn to those that are still being enrolled, and saves them.
func changeEnrolling(ctx context.Context, tx *store.Tx, r *request.Request, items []request.Item, fn func(*request.Item)) error {
	stored, err := tx.ItemsInRows(ctx, r, rowsOf(items))
	if err != nil {
		return err
	}
	stored = slices.DeleteFunc(stored, func(it request.Item) bool { return it.Enrolment.Status != request.Enrolling })
	for i := range stored {
		fn(&stored[i])
	}
	return tx.SaveItems(r, stored...)
}
