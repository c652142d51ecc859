package roster

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAHeaderIsUnderstoodByItsWords(t *testing.T) {
	words := newVocabulary(sampleDirectory().Fields())
	for want, headers := range map[string]string{
		"first_name":  "Legal Name - First Name;First Name [Required];First name [givenName];user.firstName;Name (first);Preferred first name;Employee First Name*;First name (legal)",
		"last_name":   "Last name [surname];sn;SURNAME (required);Legal Name - Last Name",
		"@full_name":  "fullname;Name [displayName] Required;Employee Name;Display name",
		"@name":       "Full Legal Name;Legal Name in General Display Format;Name*",
		"@last_first": "Last name, First name;Name (Last, First);Name, Vorname;ФИО",
		"email":       "Email - Work;Email - Primary Work;WORKEMAIL;E-mail 1 - Value;Adresse e-mail professionnelle;E-Mail (geschäftlich);Email (used for the invitation);Рабочая почта",
		"login":       "User principal name;User name [userPrincipalName] Required;sAMAccountName;Login ID;user.login",
		"phone":       "Office Phone;businessPhones;primaryPhone;phone1;Phone [Work];Office phone [telephoneNumber];Mobile Phone Number;Handynummer",
		"job_title":   "Employee Title;Business Title;Job title [jobTitle]",
		"country":     "Country or Region;CountryOrRegion;Business Country/Region;countryCode",
		"@department": "Org Unit Path [Required];Dept. name;Department (required);ID подразделения",
		"@groups":     "group1;Group 12;User groups",
		"@start":      "Start Date;Hire date;employeeHireDate;Date of joining;Contract start;Eintrittsdatum;Date d'embauche;First day",
		"@end":        "End date (dd/mm/yyyy);Termination Date;Contract ends;Last day of work;Last working day;Account expires;Austrittsdatum",
		"@active":     "Status [READ ONLY];accountEnabled;Employment Status;Active Status;is_active;Aktiv?",
		"@left":       "Block credential;Block sign in (Yes/No) [accountEnabled] Required;suspended;Is terminated;Soft deletion time stamp",
		"": "Email (manager);Manager Email;Manager [email];Supervisor email;Email (Pate);Emergency Contact Phone;Assistant's Phone;Phone (next of kin);Manager's Name;" +
			"Recovery Email;New Primary Email [UPLOAD ONLY];E-mail Type;E-mail Display Name;mailNickname;Company name;Middle name;Last login;Last Sign In [READ ONLY];" +
			"Job code;Position ID;Office Number;Marital status;billing-active;State;Probation period end;role1;User 1;Primary user;Employee ID;Home Address;Fax",
	} {
		for header := range strings.SplitSeq(headers, ";") {
			assert.Equal(t, want, words.meaningOf(header).choiceID(), header)
		}
	}
}

// The headers follow each vendor's export or import template. The people are sample data.
func TestTheLayoutsOfOtherSystems(t *testing.T) {
	const person, phone = "sample@example.com sample@example.com Sample Person ", "+442079460000 "
	for name, c := range map[string]struct{ file, want string }{
		"Microsoft 365 export": {`Block credential,City,Country/Region,Department,DirSyncEnabled,Display name,First name,Last name,Last password change time stamp,Mobile Phone,Object Id,Phone number,Proxy addresses,Soft deletion time stamp,State,Title,Usage location,User principal name,When created
False,Leeds,GB,Sales,False,Sample Person,Sample,Person,2029-01-01 10:00:00Z,+44 7700 900123,1,+44 20 7946 0000,SMTP:sample@example.com,,Yorkshire,Analyst,US,sample@example.com,2029-01-01 10:00:00Z`,
			person + phone + "Analyst GB in sales"},
		"Microsoft 365 template": {`User Name,First Name,Last Name,Display Name,Job Title,Department,Office Number,Office Phone,Mobile Phone,Fax,Address,City,State or Province,ZIP or Postal Code,Country or Region
sample@example.com,Sample,Person,Sample Person,Analyst,Sales,12,+44 20 7946 0000,+44 7700 900123,1,,,,,GB`, person + phone + "Analyst GB in sales"},
		"Entra template": {`version:v1.0
Name [displayName] Required,User name [userPrincipalName] Required,Initial password [passwordProfile] Required,Block sign in (Yes/No) [accountEnabled] Required,First name [givenName],Last name [surname],Job title [jobTitle],Department [department],Usage location [usageLocation],Country or region [country],Office phone [telephoneNumber],Mobile phone [mobile]
Sample Person,sample@example.com,Secret-1,No,,,Analyst,Sales,US,GB,,+44 20 7946 0000`, person + phone + "Analyst GB in sales"},
		"Entra export": {`userPrincipalName,displayName,surname,mail,givenName,id,userType,jobTitle,department,accountEnabled,telephoneNumber,mobilePhone,alternateEmailAddress
sp@corp.example.com,Sample Person,Person,sample@example.com,Sample,1,Member,Analyst,Sales,True,+44 20 7946 0000,,home@example.net`,
			"sp@corp.example.com sample@example.com Sample Person " + phone + "Analyst in sales"},
		"Google Workspace": {`First Name [Required],Last Name [Required],Email Address [Required],Password [Required],Org Unit Path [Required],New Primary Email [UPLOAD ONLY],Status [READ ONLY],Recovery Email,Home Secondary Email,Work Secondary Email,Recovery Phone [MUST BE IN THE E.164 FORMAT],Work Phone,Home Phone,Mobile Phone,Employee ID,Employee Title,Manager Email,Department,New Status [UPLOAD ONLY]
Sample,Person,sample@example.com,****,/Sales/EMEA,,Active,a@example.net,b@example.net,c@example.com,+447700900001,+44 20 7946 0000,+447700900002,+447700900003,1001,Analyst,boss@example.com,,`,
			person + phone + "Analyst in emea"},
		"Okta": {`login,firstName,lastName,middleName,honorificPrefix,email,title,displayName,nickName,secondEmail,mobilePhone,primaryPhone,state,countryCode,userType,organization,division,department,managerId,manager
sample@example.com,Sample,Person,M,Dr,sample@example.com,Analyst,S. Person,Sam,b@example.net,+447700900003,+44 20 7946 0000,,GB,,Example,North,Sales,7,Test Example`,
			person + phone + "Analyst GB in sales"},
		"Slack": {`username,email,status,billing-active,has-2fa,has-sso,userid,fullname,displayname,expiration-timestamp
sample,sample@example.com,Member,0,0,0,U1,Sample Person,sam,`, "sample sample@example.com Sample Person in eng"},
		"Workday": {`Employee ID,Worker,Legal Name - First Name,Legal Name - Last Name,Email - Home,Email - Work,Business Title,Hire Date,Active Status,Termination Date,Manager ID
1001,Sample Person,Sample,Person,b@example.net,sample@example.com,Analyst,03/04/2019,Yes,,7`, person + "Analyst in eng"},
		"BambooHR": {`Employee #,"Last name, First name",Status,Employment Status,Work Email,Home Email,Mobile Phone,Work Phone,Job Title,Department,Division,Hire Date,Termination Date,Reports to
1001,"Person, Sample",Active,Full-Time,sample@example.com,b@example.net,+447700900003,+44 20 7946 0000,Analyst,Sales,North,2019-04-03,0000-00-00,Test Example`,
			person + phone + "Analyst in sales"},
		"Personio": {`First name;Last name;Email;Status;Position;Department;Supervisor;Hire date;Contract ends;Termination date;Probation period end
Sample;Person;sample@example.com;onboarding;Analyst;Sales;Test Example;03.04.2019;;;03.10.2019`, person + "Analyst in sales"},
		"Moodle": {`username,password,firstname,lastname,email,department,country,idnumber,phone1,phone2,maildisplay,course1,role1,group1,suspended,deleted
sample,Secret-1,Sample,Person,sample@example.com,Sales,GB,1001,+44 20 7946 0000,+447700900003,2,c1,editingteacher,,0,0`,
			"sample sample@example.com Sample Person " + phone + "GB in sales"},
		"Outlook": {`Title,First Name,Middle Name,Last Name,Company,Department,Job Title,Business Country/Region,Home Country/Region,Assistant's Phone,Business Fax,Business Phone,Business Phone 2,Company Main Phone,Home Phone,Mobile Phone,Anniversary,Birthday,E-mail Address,E-mail Type,E-mail Display Name,E-mail 2 Address,Manager's Name,User 1
Ms.,Sample,M,Person,Example,Sales,Analyst,GB,FR,1,2,+44 20 7946 0000,3,4,5,6,0/0/00,0/0/00,sample@example.com,SMTP,Sample Person (sample@example.com),b@example.net,Test Example,x`,
			person + phone + "Analyst GB in sales"},
	} {
		s := readWith(t, c.file, Options{})
		assert.Empty(t, s.Problems, name)
		assert.Equal(t, []string{c.want + " as r1"}, people(s), name)
		assert.NotContains(t, notes(s), "not known", name)
	}
}

func TestALoginThatIsAnAddressIsTheEmailToo(t *testing.T) {
	s := readWith(t, "First name,Last name,User principal name,Email (manager)\nA,A,a@example.com;,boss@example.com\nB,B,b,boss@example.com\nC,C,c_example.net#EXT#@example.com", Options{})
	assert.Equal(t, []string{"a@example.com a@example.com A A in eng as r1", "b  B B in eng as r1"}, people(s)[:2])
	assert.True(t, s.Accounts[0].ByEmail)
	assert.Contains(t, notes(s), "it is the email too, in row 2.")
	assert.Equal(t, noteOtherPerson, s.Columns[3].Note)
	require.Len(t, s.Problems, 1)
	assert.Contains(t, s.Problems[0].String(), "(C4): This is the sign-in name of a Microsoft guest")
}

func TestAColumnCanBeCorrected(t *testing.T) {
	const file = "New people\nRufname,Sippe,Kontakt,Role,Weg,Password\nSample,Person,sample@example.com,Chef,no,Secret-1\nTest,Example,test@example.com,Chef,yes,Secret-2\n"
	for _, columns := range []map[string]string{
		{"rufname": "first name", "Sippe": "Surname", "Kontakt": "email", "Role": "Job title", "Weg": "Has left", "Password": "Staff no."},
		{"A": "first_name", "B": "last_name", "C": "email", "D": "job_title", "E": choiceLeft, "F": "custom1"},
	} {
		s := readWith(t, file, Options{Columns: columns})
		assert.Equal(t, "sample@example.com sample@example.com Sample Person Chef in eng as r1", people(s)[0])
		assert.Equal(t, 1, s.Ready())
	}

	s := readWith(t, "First name,Last name,Email,Home email,Dept\nA,A,a@example.com,a@example.net,Nowhere", Options{Columns: map[string]string{"Home email": "Email", "E": "ignore"}})
	assert.Equal(t, []string{"a@example.net a@example.net A A in eng as r1"}, people(s))

	for want, columns := range map[string]map[string]string{`no column "Nope"`: {"Nope": "Email"}, `cannot be read as "Shoe"`: {"A": "Shoe"}} {
		_, err := ReadPeople(strings.NewReader(file), sampleDirectory(), Options{Columns: columns})
		require.ErrorAs(t, err, new(ChoiceError))
		assert.ErrorContains(t, err, want)
	}
}

func TestUnknownHeadersAreShownForCorrecting(t *testing.T) {
	s := readWith(t, "Title\nAaa;Bbb;Ccc\nSample;Person;sample", Options{})
	assert.Equal(t, []ColumnReport{{Letter: "A", Header: "Aaa"}, {Letter: "B", Header: "Bbb"}, {Letter: "C", Header: "Ccc"}}, s.Columns)
	assert.Zero(t, s.Ready())
	assert.Contains(t, s.Problems[0].Text, "choose the column that holds it")
}
