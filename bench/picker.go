package main

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/sandbox/fakeslack"
)

// large starts Registrar on a large iSpring account, and waits until it has listed the users.
func (b *bench) large(ctx context.Context) (*rig, error) {
	r, err := b.registrar(ctx, 100, 1, func(r *rig) error {
		departments := fakelms.ManyDepartments(b.departments)
		users := fakelms.ManyUsers(b.users)
		departments[1].Name = "Sales"
		for i := range users {
			users[i].DepartmentID = departments[i%len(departments)].ID
			users[i].GroupIDs = []string{fakelms.SafetyGroupID}
		}
		r.LMS.SetDepartments(departments)
		return r.LMS.SetUsers(users)
	})
	if err != nil {
		return nil, err
	}
	// The bot accepts a form with a taken address until it has listed the users, so submit such forms until one is refused.
	for i := range int(patience / time.Second) {
		p := r.managers.at(i)
		if err := r.fillIn(ctx, p, fmt.Sprint("user", b.users-i)); err != nil {
			return nil, err
		}
		err := p.Submit(ctx)
		if taken(err) {
			return r, errors.Join(p.DismissModals(ctx), r.settle(ctx))
		}
		if err != nil {
			return nil, err
		}
		time.Sleep(time.Second)
	}
	return nil, errors.New("the bot never listed iSpring's users")
}

// taken reports whether a submission was refused because its address has an account already.
func taken(err error) bool {
	problems, _ := errors.AsType[fakeslack.FieldErrors](err)
	return strings.Contains(problems["Email"], "already exists")
}

// picker types departments' names letter by letter, and submits a taken address after each letter.
func (b *bench) picker(ctx context.Context) error {
	r, err := b.large(ctx)
	if err != nil {
		return err
	}
	for _, p := range r.managers {
		if err := r.fillIn(ctx, p, "learner"); err != nil {
			return err
		}
	}
	// A prime stride visits the whole of each list.
	const stride = 7919
	var keystrokes, validations samples
	var name, typed string
	warm := warmUp(b.keystrokes)
	for i := range warm + b.keystrokes {
		if typed == name {
			name = fmt.Sprint("department ", 3+i*stride%(b.departments-2))
			typed = ""
		}
		typed = name[:len(typed)+1]
		p := r.managers.at(i)
		keystroke, err := r.timed(p, func() error {
			options, err := p.Search(ctx, "Department", typed)
			if err == nil && len(options) == 0 {
				err = fmt.Errorf("no department matches %q", typed)
			}
			return err
		})
		if err != nil {
			return err
		}
		takenAddress := fmt.Sprintf("user%d@example.com", 1+i*stride%(b.users/2))
		if err := p.Fill(ctx, "Email", takenAddress); err != nil {
			return err
		}
		validation, err := r.timed(p, func() error {
			if err := p.Submit(ctx); !taken(err) {
				return errors.Join(errors.New("a taken address was not reported"), err)
			}
			return nil
		})
		if err != nil {
			return err
		}
		keystrokes.keep(i-warm, keystroke.Elapsed())
		validations.keep(i-warm, validation.Elapsed())
	}
	judge := func(work string, took samples) {
		b.add(line{
			work: fmt.Sprintf("%s, %d times, with %d departments and %d users", work, len(took), b.departments, b.users), target: "p99 at most 5 ms",
			registrar: took.String(), verdict: verdict(took.p99() <= 5*time.Millisecond),
		})
	}
	judge("A picker keystroke", keystrokes)
	judge("A form's validation", validations)
	return nil
}
