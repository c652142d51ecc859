package roster

import (
	"io"
	"slices"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/sheet"
)

// maxExportRows is the most people in an HR export. It is more than MaxRows, because an export says
// who is absent and so cannot be split.
const maxExportRows = 50_000

const errExportTooLong sheet.Refusal = "The export has more than 50,000 people. Leave out those who left long ago."

// Export is HR's whole list of staff, which may include those who have left.
type Export struct {
	// File has the questions, the notes and the columns. Its Accounts and Problems are those that the
	// rows would have if everybody were a joiner. Nothing may be concluded while it has Questions.
	*File
	// Employees has an element for each of File.Accounts, in the same order.
	Employees []Employee
	// HasLastDays is set if the file has a column for last days, even an empty one.
	HasLastDays bool
}

// Employee is what one row of an export says of a person, whether or not they have an account.
type Employee struct {
	Row int
	// Login and Email are cleaned. Login is empty if the file gives none.
	Login, Email string
	// Name is the whole name, for NamesDiffer. It is empty if the file gives none.
	Name string
	// Department is the one that the row names, never the default. It has no ID if the row names none,
	// or if there are DepartmentProblems.
	Department    request.Ref
	HasDepartment bool
	// Start and LastDay are yyyy-mm-dd, and may have passed. They are never the defaults. Start is the
	// later of the start date and the rehire date.
	Start, LastDay string
	Status         Employment
	// Rehired is set if the row has a rehire date, or a status that says so.
	Rehired bool

	// Problems leave in doubt who the row is about, or whether and until when they are employed. That
	// two rows name one person is not among them, since only the accounts can tell that for certain.
	Problems []Problem
	// DepartmentProblems say why the department that the row names was not found.
	DepartmentProblems []Problem
	// StartProblems say why the start date cannot be read.
	StartProblems []Problem
	// Joiner is the row as a new Learner's account, and points into File.Accounts. If it is
	// request.Skipped, JoinerProblems say why, or else its Failure does.
	Joiner         *request.Item
	JoinerProblems []Problem
}

// ReadExport reads HR's list of staff as ReadPeople would, and also keeps what each row says of
// someone who has an account already. It reads no roles: in such a file they are job titles.
func ReadExport(file io.Reader, dir *directory.Snapshot, o Options) (*Export, error) {
	f, t, err := openPeople(file, dir, o, forSync)
	if err != nil {
		return nil, err
	}
	employees := make([]Employee, 0, len(t.rows))
	f.readItems(t, func(r *rowReader) request.Item {
		employee, joiner := r.readEmployee()
		employees = append(employees, employee)
		return joiner
	})
	for i := range employees {
		employees[i].Joiner = &f.result.Accounts[i]
	}
	_, hasLastDays := t.columnFor(request.InputEnd)
	return &Export{File: f.result, Employees: employees, HasLastDays: hasLastDays}, nil
}

// readEmployee reads the current row as a member of staff, and as the joiner that they may be.
func (r *rowReader) readEmployee() (Employee, request.Item) {
	written := r.readPersonAsWritten()
	person := &written.account
	employee := Employee{
		Row:           r.row.Number,
		Login:         request.CleanLogin(person.Login),
		Email:         request.CleanEmail(person.Email),
		Name:          wholeName(person),
		HasDepartment: written.hasDepartment,
		Status:        written.employment.status,
		Rehired:       written.employment.rehired,
	}
	if written.hasDepartment {
		employee.Department = person.Department
	}
	if written.employment.start.ok {
		employee.Start = written.employment.start.day
	}
	if written.employment.end.ok {
		employee.LastDay = written.employment.end.day
	}
	r.checkHasLeftAlready(written.employment)
	r.sortProblems(&employee)

	joiner := r.judgeJoiner(written)
	employee.JoinerProblems = slices.Clone(r.problems)
	return employee, joiner
}

// sortProblems gives an employee those of the row's problems that matter even if they have an account.
func (r *rowReader) sortProblems(employee *Employee) {
	for i, problem := range r.problems {
		switch r.problemInputs[i] {
		case request.InputDepartment:
			employee.DepartmentProblems = append(employee.DepartmentProblems, problem)
		case request.InputStart:
			employee.StartProblems = append(employee.StartProblems, problem)
		case wholeRow, request.FieldEmail, request.FieldLogin, request.InputEnd, inputStatus, inputRehire:
			employee.Problems = append(employee.Problems, problem)
		}
	}
	if len(employee.Problems) > 0 {
		return
	}
	if input, text := describeBadIdentifier(employee.Login, employee.Email); text != "" {
		employee.Problems = append(employee.Problems, r.problemWith(input, text))
	}
}
