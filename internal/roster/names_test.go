package roster

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/charmap"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/soap"
)

func TestANameCanHaveSeveralColumnsOrAStatedOrder(t *testing.T) {
	for _, c := range [][3]string{
		{"Nombres;Apellido paterno;Apellido materno", "Luz Marina;Modelo;Modelo", "Luz Marina|Modelo Modelo"},
		{"Primer nombre;Segundo nombre;Apellido 1;Apellido 2", "Luz;Marina;Modelo;", "Luz Marina|Modelo"},
		{"Nom;1er cognom;2n cognom", "Luz;Modelo;Ensayo", "Luz|Modelo Ensayo"},
		{"First name;First surname;Second surname", "Luz;Modelo;Ensayo", "Luz|Modelo Ensayo"},
		{"Voornaam;Tussenvoegsel;Achternaam", "Proef;van der;Voorbeeld", "Proef|van der Voorbeeld"},
		{"Voornaam;Tussenvoegsel;Achternaam", "Proef;van der;van der Voorbeeld", "Proef|van der Voorbeeld"},
		{"First name;Middle name;Last name", "Ada;M;Sample", "Ada|Sample"},
		{"Ф.И.О. сотрудника", "Пробная Вера Ильинична", "Вера|Пробная"},
		{"Фамилия, имя, отчество", "Пробная Вера", "Вера|Пробная"},
		{"Прізвище, ім'я, по батькові", "Пробна Віра Іллівна", "Віра|Пробна"},
		{"Name (Last First Middle)", "Sample Ada Mary", "Ada|Sample"},
		{"First Middle Last", "Ada Mary Sample", "Ada|Sample"},
		{"Family name and given name", "Sample Ada", "Ada|Sample"},
		{"Surname, Name", "Sample Ada", "Ada|Sample"},
		{"Příjmení a jméno", "Vzorová Ada", "Ada|Vzorová"},
		{"Nume;Prenume", "Exemplu;Ada", "Ada|Exemplu"},
		{"Cognome e nome", "Di Prova Ada", "Ada|Di Prova"},
		{"Nom Prénom", "DE L'ESSAI Ada Marie", "Ada Marie|DE L'ESSAI"},
		{"Voornaam;Tussenv.;Achternaam", "Proef;van der;Voorbeeld", "Proef|van der Voorbeeld"},
		{"Employee", "Ada Sample", "Ada|Sample"},
		{"Employee;First name;Last name", "Not Read;Ada;Sample", "Ada|Sample"},
		{"Nachname und Vorname", "Muster Ada", "Ada|Muster"},
		{"Apellido paterno, apellido materno y nombre", "Modelo Ensayo Luz", "Luz|Modelo Ensayo"},
	} {
		s := readWith(t, "Email;"+c[0]+"\nsample@example.com;"+c[1], Options{})
		assert.Empty(t, s.Problems, c[0])
		a := s.Accounts[0]
		assert.Equal(t, c[2], a.Value("first_name")+"|"+a.Value("last_name"), c[0])
	}
}

func TestAColumnCalledEmployeeIsANameOnlyIfItHoldsNames(t *testing.T) {
	assert.Equal(t, "Ada Sample", readWith(t, "Mitarbeiter;E-Mail\nSample, Ada;ada@example.com", Options{}).Accounts[0].Name())
	assert.Empty(t, readLeavers(t, "Employee,Email\nE 1001,ada@example.com", Options{}).Columns[0].ReadAs)
}

func TestNamesDifferOnlyWhereItIsPlain(t *testing.T) {
	for _, name := range []string{"", "Robert Müller", "MULLER, Robert J.", "Rob Mueller", "Bob Müller", "R. Müller", "Müller", "Robert Sample", "Robret Müller", "Роберт Мюллер"} {
		assert.False(t, NamesDiffer(name, "Robert", "Müller"), name)
	}
	for _, name := range []string{"Ada Sample", "Rita Müller", "A. Müller", "R. Sample"} {
		assert.True(t, NamesDiffer(name, "Robert", "Müller"), name)
	}
	assert.False(t, NamesDiffer("見本花子", "花子", "見本"))
	assert.True(t, NamesDiffer("見本 太郎", "花子", "見本"))
	assert.False(t, NamesDiffer("Ada Sample", "", ""))
}

func TestANewPersonWithAnotherPersonsAddressIsAProblem(t *testing.T) {
	users := directory.NewUsers(time.Unix(1, 0))
	named := []soap.Field{{Name: "first_name", Value: "Ada"}, {Name: "last_name", Value: "Sample"}}
	for _, login := range []string{"a", "b", "c"} {
		users.Put(soap.User{ID: login, Login: login + "@example.com", Email: login + "@example.com", Active: login != "b", Fields: named})
	}
	const file = "First name,Last name,Email\nAlan,Sample,a@example.com\nBen,Example,b@example.com\nAda,Tester,c@example.com"
	s, err := ReadPeople(strings.NewReader(file), directory.NewSnapshot(sampleLists(), users), Options{DepartmentID: "eng"})
	require.NoError(t, err)
	require.Len(t, s.Problems, 2)
	assert.Contains(t, s.Problems[0].String(), `(C2): This row is for "Alan Sample", but the iSpring account with this address is for "Ada Sample"`)
	assert.Empty(t, s.SkippedAs(request.HasInactiveAccount), "Ben must not be offered Ada's old account")
	assert.Len(t, s.SkippedAs(request.AlreadyExists), 1)
	assert.Contains(t, notes(s), "has another last name, and was taken for the same person's, in row 4.")
}

func TestAnOrdinalMarkDoesNotMisleadTheEncoding(t *testing.T) {
	for _, header := range []string{"Nº", "N.º", "1ª função"} {
		file, err := charmap.Windows1252.NewEncoder().String(header + ";Nome;Data de Admissão;Email\n1;Simão Teste;;a@example.com")
		require.NoError(t, err)
		assert.Equal(t, "Simão Teste", readWith(t, file, Options{}).Accounts[0].Name(), header)
	}
}
