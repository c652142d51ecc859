package main

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"time"

	"github.com/registrar/registrar/internal/audit"
	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/settings"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/soap"
)

const (
	// stillOpen is how many of the newest stored requests wait for approval, however many are stored.
	stillOpen      = 100
	perTransaction = 5000
)

// storedName is the last name, and the mailbox, of a stored request's account. None is part of another.
func storedName(number int) string { return fmt.Sprintf("stored%07d", number) }

// seed stores n requests before the bot starts, through the state machine and with their events.
func (r *rig) seed(ctx context.Context, n int) (err error) {
	s, err := r.env.Parse(settings.Slack | settings.ISpring)
	if err != nil {
		return err
	}
	lms, err := soap.New(s.ISpring)
	if err != nil {
		return err
	}
	dir := directory.New(directory.Options{Source: lms})
	if err := errors.Join(dir.Refresh(ctx)...); err != nil {
		return err
	}
	db, err := store.Open(ctx, store.Options{Database: s.Database, Mode: store.Serve})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, db.Close()) }()
	now := time.Now()
	for first := 1; first <= n && err == nil; first += perTransaction {
		err = db.Update(ctx, func(tx *store.Tx) (err error) {
			for number := first; number < first+perTransaction && number <= n && err == nil; number++ {
				at := now.Add(-time.Duration(n-number) * time.Minute)
				err = r.seedOne(tx, dir.Snapshot(), s.Policy, number, number > n-stillOpen, at)
			}
			return err
		})
	}
	return err
}

func (r *rig) seedOne(tx *store.Tx, catalog request.Catalog, policy request.Policy, number int, open bool, at time.Time) error {
	manager := request.Actor{Person: request.Person{ID: r.managers.at(number).ID, Name: "Sample Manager"}, Email: "manager@example.com", Member: true, MayRequest: true}
	approver := request.Actor{Person: request.Person{ID: r.approvers.at(number).ID, Name: "Sample Approver"}, Member: true, MayApprove: true}
	items := []request.Item{{Row: 1, Account: request.Account{Email: storedName(number) + "@example.com", Department: request.Ref{ID: fakelms.SalesDepartmentID}, ByEmail: true}}}
	a := &items[0]
	a.Set(request.FieldFirstName, "Sample")
	a.Set(request.FieldLastName, storedName(number))
	if problems := a.Prepare(catalog); len(problems) > 0 {
		return problems
	}
	req := &request.Request{ID: rand.Text(), Number: int64(number), Action: request.Create, Source: request.FromPerson, Channel: r.Requests, Reason: "Joins the team on Monday."}
	if err := req.Submit(manager, items, policy, at); err != nil {
		return err
	}
	if !open {
		at = at.Add(time.Duration(1+number%50) * time.Second)
		if err := req.Approve(approver, nil, request.Holders{Addresses: []string{a.Email}}, policy, at); err != nil {
			return err
		}
		req.Send(a, true, at)
		req.Applied(a, fmt.Sprintf("00000000-0000-4000-8000-f%011d", number), "", at)
		req.Finish(a, "", at)
		req.Settle(request.DueTimes{}, policy, at)
		if req.State != request.Done {
			return fmt.Errorf("a seeded request is %s, and should be done", req.State)
		}
	}
	if err := tx.AddRequest(req, req.ID, items); err != nil {
		return err
	}
	for _, e := range req.TakeEvents() {
		event := audit.Describe(req, e)
		if err := tx.Append(&event, e.At); err != nil {
			return err
		}
	}
	return nil
}
