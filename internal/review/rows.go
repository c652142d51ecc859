package review

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/audit"
	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/review/findings"
)

// list draws up one list as a reader may see it.
func (s *survey) list(ctx context.Context, name findings.ListName, reader request.Actor) (*findings.List, error) {
	heading := s.heading(name)
	rows, err := s.rows(ctx, heading)
	if err != nil {
		return nil, err
	}
	l := &findings.List{Heading: heading, Rows: rows}
	keeps, err := s.db.Keeps(ctx)
	if err != nil {
		return nil, err
	}
	for _, row := range l.Rows {
		if !reader.MayApprove {
			row.Email = "" // the audit channel does not show it either
		}
		if len(keeps) == 0 {
			continue
		}
		if kept, found := keeps[row.Subject(name)]; found {
			row.Kept = new(kept)
		}
	}
	l.Count = len(l.Rows)
	return l, nil
}

func (s *survey) rows(ctx context.Context, heading findings.Heading) ([]*findings.Row, error) {
	if heading.Name == findings.Outside {
		return s.outsideRows(ctx) // what was found earlier is known, even if iSpring does not answer now
	}
	if heading.Unknown {
		return nil, nil
	}
	if err := s.loadAdministrators(ctx); err != nil {
		return nil, err
	}
	switch heading.Name {
	case findings.Administrators:
		return s.administratorRows(ctx)
	case findings.Leavers:
		return s.leaverRows(), nil
	}
	return s.idleRows(), nil
}

// loadAdministrators fills s.administratorRecords, unless that has been done.
func (s *survey) loadAdministrators(ctx context.Context) error {
	if s.administratorRecords != nil {
		return nil
	}
	userIDs := make([]string, len(s.administrators))
	for i, a := range s.administrators {
		userIDs[i] = a.ID
	}
	records, err := s.db.Accounts(ctx, userIDs)
	if err != nil {
		return err
	}
	firstSeen := account.OutsideRegistrar
	if s.comparisons.isBaseline(s.listing) {
		firstSeen = account.BeforeRegistrar
	}
	s.administratorRecords = make(map[string]*account.Record, len(records))
	for i, record := range records {
		// The listing may show a role that the record does not have yet. Reading it into this copy, which is not saved,
		// keeps the row from naming an earlier request as the origin of that role.
		record.Read(s.administrators[i].Access(), firstSeen, time.Time{})
		s.administratorRecords[s.administrators[i].ID] = record
	}
	return nil
}

// rowOf is the row for a listed account. It hides the name, login and address of a person who has been erased.
func (s *survey) rowOf(a directory.Account, finding string) *findings.Row {
	department, _ := s.listing.Department(a.DepartmentID)
	row := &findings.Row{
		UserID: a.ID, Login: a.Login, Name: a.Name(), Email: a.Email, Department: cmp.Or(department.Name, a.DepartmentID),
		Finding: finding, CanDeactivate: canDeactivate(a),
	}
	row.Role = a.RoleName()
	if record := cmp.Or(s.administratorRecords[a.ID], s.notableRecord(a)); record != nil {
		row.Grants = record.Grants
		if record.Forgotten {
			row.Name = erasedName
			row.Login = ""
			row.Email = ""
		}
	}
	if !a.LastLogin.IsZero() {
		row.LastSignIn = findings.Day(a.LastLogin)
	}
	return row
}

const erasedName = "(erased)"

func canDeactivate(a directory.Account) bool {
	return a.Active && !a.IsOwner()
}

func byLogin(a, b *findings.Row) int {
	if a.Login != b.Login {
		return strings.Compare(a.Login, b.Login)
	}
	return strings.Compare(a.UserID, b.UserID)
}

func (s *survey) leaverRows() (rows []*findings.Row) {
	for _, l := range s.leavers {
		finding := "left Slack by " + findings.Day(l.member.LeftAt)
		if l.member.BeforeRegistrar {
			finding = "left Slack before Registrar"
		}
		if l.member.InOrganisation {
			finding += "; still in the organisation"
		}
		if l.stillHeld {
			finding += "; another member who has had its address is still in Slack"
		}
		rows = append(rows, s.rowOf(l.Account, finding))
	}
	slices.SortFunc(rows, byLogin)
	return rows
}

// idleRows puts those never used first, and then the longest idle.
func (s *survey) idleRows() []*findings.Row {
	byDay := map[string][]*findings.Row{}
	for a := range s.listing.Accounts() {
		if s.isIdle(a) {
			row := s.rowOf(a, "")
			byDay[row.LastSignIn] = append(byDay[row.LastSignIn], row)
		}
	}
	rows := make([]*findings.Row, 0, s.idle)
	for _, day := range slices.Sorted(maps.Keys(byDay)) {
		finding := "idle since " + day
		if day == "" {
			finding = "never used"
		}
		slices.SortFunc(byDay[day], byLogin)
		for _, row := range byDay[day] {
			row.Finding = finding
			rows = append(rows, row)
		}
	}
	return rows
}

// outsideRows puts the alarming changes first, and then the newest.
func (s *survey) outsideRows(ctx context.Context) ([]*findings.Row, error) {
	var alarming, others []*findings.Row
	after, since := s.outsideWindow()
	err := s.db.EachOutsideChange(ctx, after, since, func(e *audit.Event) {
		row := s.outsideRow(e, "found on "+findings.Day(e.At()))
		if e.Type == string(request.EventOutsideAdministrator) {
			alarming = append(alarming, row)
		} else {
			others = append(others, row)
		}
	})
	return append(alarming, others...), err
}

// outsideRow is the row for one outside change. It takes the name from the audit event and not from the listing, so
// that a name which has been erased from the audit trail is not shown.
func (s *survey) outsideRow(e *audit.Event, when string) *findings.Row {
	a, _ := s.listing.AccountByID(e.UserID)
	row := &findings.Row{
		UserID: e.UserID, Login: e.Login, Name: cmp.Or(e.Name, "(name not stored)"), Email: e.Email, Department: e.Department, Role: e.Role,
		Finding: e.OutsideChange + "; " + when, Event: e.Number, CanDeactivate: canDeactivate(a),
	}
	if e.ErasedBy != 0 {
		row.Name = erasedName
	}
	return row
}

// administratorRows puts first those whose role came from outside.
func (s *survey) administratorRows(ctx context.Context) ([]*findings.Row, error) {
	var fromOutside, others []*findings.Row
	for _, a := range s.administrators {
		origin := s.administratorRecords[a.ID].RolesOrigin
		finding, err := s.describeOrigin(ctx, origin)
		if err != nil {
			return nil, err
		}
		row := s.rowOf(a, finding)
		row.Request = origin.Request
		if a.Access().Roles.OnlySupervisor() {
			row.OnlySupervisor = true
			row.Finding += "; only a Supervisor"
		}
		if origin.Kind == account.OutsideRegistrar {
			fromOutside = append(fromOutside, row)
		} else {
			others = append(others, row)
		}
	}
	slices.SortFunc(fromOutside, byLogin)
	slices.SortFunc(others, byLogin)
	return append(fromOutside, others...), nil
}

// describeOrigin says where an administrator's roles came from.
func (s *survey) describeOrigin(ctx context.Context, origin account.Origin) (string, error) {
	switch origin.Kind {
	case account.ByRequest:
		r, err := s.db.RequestNumbered(ctx, origin.Request)
		if err != nil {
			return "", err
		}
		return approvedBy(r), nil
	case account.BeforeRegistrar:
		return "before Registrar", nil
	case account.OutsideRegistrar:
		if origin.At.IsZero() {
			return "outside Registrar", nil
		}
		return "outside Registrar; found on " + findings.Day(origin.At), nil
	}
	return "not known: Registrar's records do not say where all of these roles came from", nil
}

func approvedBy(r *request.Request) string {
	text := fmt.Sprintf("request #%d by %s", r.Number, r.Requester.Name)
	for i, approval := range r.Approvals {
		if i == 0 {
			text += ", approved by "
		} else {
			text += " and by "
		}
		text += approval.By.Name + " on " + findings.Day(approval.At)
		if approval.Self {
			text += " (self-approval)"
		}
	}
	return text
}
