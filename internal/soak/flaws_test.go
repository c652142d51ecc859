//go:build unix

package soak

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/registrar/registrar/internal/store/storetest"
)

// flaw is a bug that is planted in a copy of the product, to show that the verdict would find it.
type flaw struct {
	name  string
	patch patch
	// outlines are the requests that meet the flaw.
	outlines []outline
	// The verdict should have a problem of this kind, which contains this text.
	kind, text string
}

func plantedFlaws() []flaw {
	const setInactive = "return it.UserID, w.LMS.ChangeUserStatus(ctx, it.UserID, false)"
	const enrol = "callErr := w.LMS.Enrol(ctx, call)"
	const lacksCourse = "!containsIDs(listed, course.ID) && !hasWholeTrack"
	const noteReactivation = `done := []string{"reactivating"}`
	const activateBystander = `others, _ := w.LMS.FindUsers(ctx, "x"+it.Login); for _, u := range others { _ = w.LMS.ChangeUserStatus(ctx, u.ID, true) }`
	return []flaw{
		{
			name:     "someone else's account is taken for the bot's own",
			patch:    patch{"workflow", "case len(differences) > 0:", "case false:"},
			outlines: each(createEnding, lookalike),
			kind:     wrongEnd, text: `ended "done", and should have ended "failed"`,
		},
		{
			name:     "a change is called done without being made",
			patch:    patch{"workflow", "case !now.Inactive && len(now.Differences(&it.Account)) == 0:", "case !now.Inactive:"},
			outlines: each(move, approved),
			kind:     notAsApproved, text: "change department and groups",
		},
		{
			name:     "a deactivation is sent twice",
			patch:    patch{"workflow", setInactive, "_ = w.LMS.ChangeUserStatus(ctx, it.UserID, false); " + setInactive},
			outlines: each(deactivate, approved),
			kind:     notOnce, text: "more times than it took",
		},
		{
			name:     "one approval is enough for an administrator",
			patch:    patch{"request", "max(p.AdminApprovals, p.LearnerApprovals, 1)", "1"},
			outlines: each(createAdmin, halfApproved),
			kind:     unapproved, text: "one approval of two) reached iSpring before its approvers had pressed Approve",
		},
		{
			name:     "a later date leaves the old one in place",
			patch:    patch{"workflow", "ReplaceEndDates(o.item.Before.EndDates)", "ReplaceEndDates(nil)"},
			outlines: sequence(createEnding, extend, approved),
			kind:     unapproved, text: "before its last day was over",
		},
		{
			name:     "a reactivation touches a similar login too",
			patch:    patch{"workflow", noteReactivation, noteReactivation + "; " + activateBystander},
			outlines: each(reactivate, approved),
			kind:     wrongAccount, text: "whom nobody named",
		},
		{
			name:     "anyone can decide a routed request",
			patch:    patch{"request", "a.MayApprove || a.InRoute(r)", "true"},
			outlines: in(engineering, each(create, otherRouteApproved)),
			kind:     unapproved, text: "another route pressed Approve): an account was changed with 0 of 1 approvals",
		},
		{
			name:     "an administrative request goes to a route",
			patch:    patch{"route", "if it.Administrative() {", "if false {"},
			outlines: in(engineering, each(createAdmin, routeMemberApproved)),
			kind:     unapproved, text: "its department's route pressed Approve): an approval came from",
		},
		{
			name:     "an advance approval covers a request with a warning",
			patch:    patch{"request", "case r.Summary.Doubts.Any() || r.RequesterLeft:", "case false:"},
			outlines: each(createFromPreset, ignored),
			kind:     unapproved, text: "left pending): no advance approval covers it",
		},
		{
			name:     "an enrolment is sent twice",
			patch:    patch{"workflow", enrol, "_ = w.LMS.Enrol(ctx, call); " + enrol},
			outlines: each(createFileWithCourses, approved),
			kind:     notOnce, text: "enrolments were repeated",
		},
		{
			name:     "a course is left out",
			patch:    patch{"workflow", lacksCourse, lacksCourse + ` && course.Name != "Product Basics"`},
			outlines: each(createFromPreset, inAdvance),
			kind:     notAsApproved, text: "has the courses",
		},
	}
}

// restoreFlaws are met by the stories of a restore.
func restoreFlaws() []flaw {
	return []flaw{
		{
			name:  "unfinished work is not held after a restore",
			patch: patch{"request", "!r.Restored && len(r.Approvals)", "len(r.Approvals)"},
			kind:  unapproved, text: "(deactivate: cancelled later) reached iSpring before it was resumed",
		},
		{
			name:  "end dates are not held after a restore",
			patch: patch{"account", "r.EndDates[i].OnHold = onHold", "r.EndDates[i].OnHold = false"},
			kind:  unapproved, text: "its date is postponed later) reached iSpring before it was resumed",
		},
	}
}

// This test builds nothing, so it is a quick check after the product's code has been edited.
func TestFlawsStillApply(t *testing.T) {
	for _, f := range slices.Concat(plantedFlaws(), restoreFlaws()) {
		assert.NotContains(t, f.patch.old, "\n", f.name)
		_, err := f.patch.findFile()
		assert.NoError(t, err, f.name)
	}
}

// All the flaws are planted in one binary, which is run with no kills or outages.
func TestChecksFindFlaws(t *testing.T) {
	t.Parallel()
	p := plan{database: storetest.SQLite(t), seed: *seed, hours: 1}
	var patches []patch
	for _, f := range plantedFlaws() {
		patches = append(patches, f.patch)
		p.outlines = append(p.outlines, f.outlines...)
	}
	p.binary = patchedClockserveBinary(t, patches)
	p.requests = requestsIn(p.outlines)
	p.mostAtOnce = p.requests

	r := start(t, p)
	r.play(func() {})
	v := r.judgeUntil(func(v *verdict) bool { return len(missedFlaws(v, plantedFlaws())) == 0 })
	assert.Empty(t, missedFlaws(v, plantedFlaws()), v.problems)
}

func TestRestoreChecksFindFlaws(t *testing.T) {
	t.Parallel()
	var patches []patch
	for _, f := range restoreFlaws() {
		patches = append(patches, f.patch)
	}
	r := startRestoreRun(t, patchedClockserveBinary(t, patches), storetest.SQLite(t))
	r.playUntilHeld()
	v := r.judgeHold()
	assert.Empty(t, missedFlaws(v, restoreFlaws()), v.problems)
}

// missedFlaws names the flaws that a verdict does not show.
func missedFlaws(v *verdict, flaws []flaw) (names []string) {
	for _, f := range flaws {
		showsFlaw := func(problem string) bool { return strings.Contains(problem, f.text) }
		if !slices.ContainsFunc(v.problems[f.kind], showsFlaw) {
			names = append(names, f.name)
		}
	}
	return names
}
