package review

import (
	"cmp"
	"context"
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
	if err := s.loadKeeps(ctx); err != nil {
		return nil, err
	}
	for _, row := range rows {
		s.finishRow(row, name, reader)
	}
	heading.Count = len(rows)
	return &findings.List{Heading: heading, Rows: rows}, nil
}

// finishRow adds who has kept a row, and removes what the reader may not see. The keeps must have been loaded.
func (s *survey) finishRow(row *findings.Row, list findings.ListName, reader request.Actor) {
	row.Kept = s.keepOf(list, row)
	if !reader.MayApprove {
		row.Email = "" // the audit channel does not show it either
	}
}

// loadKeeps fills s.keeps, unless that has been done.
func (s *survey) loadKeeps(ctx context.Context) (err error) {
	if s.keeps == nil {
		s.keeps, err = s.db.Keeps(ctx)
	}
	return err
}

// keepOf says who has kept a row of a list, or returns nil. An idle account is also kept if its department has kept it.
func (s *survey) keepOf(list findings.ListName, row *findings.Row) *request.Decision {
	if len(s.keeps) == 0 {
		return nil
	}
	if kept, found := s.keeps[row.Subject(list)]; found {
		return new(kept)
	}
	if list == findings.Idle {
		return s.keepOf(findings.Accounts, row)
	}
	return nil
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
	case findings.Absent:
		return s.absentRows(), nil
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
	s.administratorRecords = make(map[string]*account.Record, len(records))
	for i, record := range records {
		s.readInto(record, s.administrators[i])
		s.administratorRecords[s.administrators[i].ID] = record
	}
	return nil
}

// readInto brings a copy of a record, which is not saved, into line with the listing. The listing may show access that
// the record does not have yet, and a row must not name an earlier request as the origin of that.
func (s *survey) readInto(record *account.Record, listed directory.Account) {
	firstSeen := account.OutsideRegistrar
	if s.comparisons.isBaseline(s.listing) {
		firstSeen = account.BeforeRegistrar
	}
	record.Read(listed.Access(), firstSeen, time.Time{})
}

// rowOf is the row for a listed account. It hides the name, login and address of a person who has been erased.
func (s *survey) rowOf(a directory.Account, finding string) *findings.Row {
	department, _ := s.listing.Department(a.DepartmentID)
	row := &findings.Row{
		UserID: a.ID, Login: a.Login, Name: a.Name(), Email: a.Email, Department: cmp.Or(department.Name, a.DepartmentID),
		DepartmentID: a.DepartmentID, Finding: finding, CanDeactivate: canDeactivate(a),
	}
	row.Role = a.RoleName()
	row.EndDate = s.endDayOf(a)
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

func (s *survey) endDayOf(a directory.Account) string {
	if len(s.endDays) == 0 {
		return ""
	}
	return s.endDays[account.Key(a.ID)]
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

func (s *survey) absentRows() (rows []*findings.Row) {
	for _, a := range s.absent {
		row := s.rowOf(a, "")
		row.Finding = "not in HR's file; " + row.SignInText()
		rows = append(rows, row)
	}
	slices.SortFunc(rows, byLogin)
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
