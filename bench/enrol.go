package main

import (
	"context"
	"fmt"
)

// enrol counts the calls that a file takes when all its people get the same courses. Its rate decides how many
// accounts share a look-up, so it runs at the rate of the batch row.
func (b *bench) enrol(ctx context.Context) error {
	courses := "Welcome to the Company; Workplace Safety; Sales Onboarding"
	const coursesEach = 3
	r, err := b.registrar(ctx, 1, 1, func(r *rig) error {
		r.env.ISpringRate = fmt.Sprint(b.batchRate)
		return nil
	})
	if err != nil {
		return err
	}
	sheet := []byte("First name,Last name,Email,Department,Courses,Due in\n")
	for i := range b.batchRows {
		sheet = fmt.Appendf(sheet, "Sample,Row%d,row%[1]d@example.com,Sales,%s,30\n", i, courses)
	}
	since := r.Slack.Changes()
	callsBefore := r.iSpringCalls()
	if _, err := r.submitFile(ctx, r.managers[0], sheet, b.batchRows); err != nil {
		return err
	}
	cards, err := r.posted(ctx, r.Approvals, since, 1, "Request #1")
	if err != nil {
		return err
	}
	took, err := r.decide(ctx, r.approvers[0], cards[0], "Enrolled")
	if err != nil {
		return err
	}
	made, repeated := len(r.LMS.Enrolments()), r.LMS.RepeatedEnrolments()
	if made != coursesEach*b.batchRows || repeated > 0 {
		return fmt.Errorf("%d enrolments were made and %d repeated, in place of %d and none", made, repeated, coursesEach*b.batchRows)
	}
	calls := r.iSpringCalls() - callsBefore
	callsEach := float64(calls) / float64(b.batchRows)
	b.add(line{
		work:   fmt.Sprintf("A file of %d people with the same %d courses, at `ISPRING_RATE=%g`", b.batchRows, coursesEach, b.batchRate),
		target: "at most 1.1 calls a person in all",
		registrar: fmt.Sprintf("%.3f calls a person; %d calls, %d of them to enrol; %.0f s",
			callsEach, calls, r.LMS.Calls("EnrollLearnersInCourses"), took.Seconds()),
		verdict: verdict(callsEach <= 1.1),
	})
	return nil
}
