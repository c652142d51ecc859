package roster

import (
	"slices"

	"github.com/registrar/registrar/internal/request"
)

// term lists the headers that name one input, in several languages.
type term struct {
	meaning
	// words has the headers, each written without its spaces. A bar starts a group with a higher rank,
	// which is worse: if a file has both "phone" and "mobile", then "phone" is preferred.
	words string
}

//nolint:misspell // not all English
func terms() []term {
	plain := func(input, words string) term { return term{meaning{input: input}, words} }
	return []term{
		plain(request.FieldFirstName, "firstname first givenname givennames forename forenames fname christianname "+
			"vorname prénom prenume nombres primernombre nombre1 roepnaam primeironome voornaam förnamn fornavn etunimi imię jméno keresztnév adı имя імя όνομα 名 이름"),
		plain(request.FieldLastName, "lastname last surname familyname lname sn nachname familienname nomdefamille apellido apellidos "+
			"primerapellido apellido1 1erapellido 1apellido apellidopaterno paterno firstsurname surname1 lastname1 firstlastname paternalsurname paternallastname primeiroapelido primercognom 1ercognom cognom1 "+
			"cognome sobrenome apelido achternaam efternamn etternavn efternavn sukunimi nazwisko příjmení vezetéknév soyad soyadı фамилия прізвище επώνυμο 姓 성"),
		plain(inputSecondFirstName, "segundonombre nombre2 otrosnombres"),
		plain(inputSecondLastName, "segundoapellido apellido2 2oapellido 2doapellido 2apellido apellidomaterno materno secondsurname surname2 lastname2 secondlastname "+
			"maternalsurname maternallastname segundoapelido segundosobrenome segoncognom 2ncognom cognom2"),
		plain(inputLastNamePrefix, "tussenvoegsel tussenvoegsels tussenv voorvoegsel voorvoegsels surnameprefix lastnameprefix infix vorsatzwort"),
		plain(inputNameOrHalf, "name nom nombre nome nume naam ad"),
		plain(inputFullName, "fullname realname firstnamelastname firstandlastname firstlast employeename nomcomplet prénomnom nombrecompleto nombreyapellidos "+
			"nomecompleto vollständigername vornamenachname vorundnachname imięinazwisko adsoyad adısoyadı | displayname anzeigename nomdaffichage | worker"),
		{meaning{input: inputFullName, nameOrder: lastFirst}, "lastnamefirstname lastfirst surnamefirstname surnameforename namevorname nachnamevorname nomprénom nometprénom " +
			"apellidosynombre apellidosnombre cognomenome cognomeenome nazwiskoiimię фамилияимя surnamename surnameandname 姓名 氏名 성명"},
		{meaning{input: inputFullName, nameOrder: lastFirstMiddle}, "фио піб фамилияимяотчество прізвищеімяпобатькові"},
		plain(request.FieldEmail, "email mail courriel correo correoelectrónico epost eposta sähköposti primarysmtpaddress "+
			"почта элпочта электроннаяпочта адресэлектроннойпочты 邮箱 电子邮件 メール メールアドレス 이메일"),
		plain(request.FieldLogin, "login username logon signinname benutzername anmeldename identifiant nomdutilisateur usuario nombredeusuario gebruikersnaam логин имяпользователя "+
			"| userprincipalname upn benutzerprinzipalname | samaccountname | user"),
		plain(request.FieldPhone, "phone phones telephone tel telefon teléfono telefone telefoon телефон 电话 電話番号 "+
			"| mobile mobil cell contactnumber handy móvil celular cellulare portable мобильный"),
		plain(request.FieldJobTitle, "jobtitle berufsbezeichnung stellenbezeichnung poste puesto cargo functie stanowisko должность "+
			"| title | position positiontitle job jobrole designation occupation funktion fonction | jobprofile"),
		plain(request.FieldCountry, "country land pays país paese kraj страна | usagelocation"),
		plain(request.FieldBirthdate, "birthdate dateofbirth dob birthday born geburtsdatum geburtstag datedenaissance fechadenacimiento datadinascita geboortedatum dataurodzenia датарождения"),
		plain(request.InputDepartment, "departments dept abteilung département departamento dipartimento reparto afdeling avdelning dział oddělení departman "+
			"отдел подразделение подразделения 部门 部門 部署 所属 所属部署 부서 | orgunit organisationalunit organizationalunit | division businessunit | supervisoryorganization"),
		plain(request.InputRole, "roles ispringrole rolle rol ruolo rola роль"),
		plain(request.InputManages, "manageddepartment manageddepartments managesdepartments manageabledepartment manageabledepartments departmentsmanaged"),
		plain(request.InputLearnerToo, "alsolearner alsoalearner"),
		plain(request.InputGroups, "group addtogroup addtogroups gruppe gruppen groupe groupes grupo grupos gruppo gruppi groep groepen grupa grupy группа группы"),
		plain(request.InputCourses, "course learningtrack learningtracks assigncourses coursestoassign enrolin enrollin kurs kurse cours curso cursos corso corsi cursus cursussen курс курсы"),
		plain(request.InputDueDays, "dueindays duedays duewithin duewithindays daystocomplete"),
		plain(request.InputPassword, "password pass pwd passwort kennwort motdepasse contraseña senha wachtwoord hasło пароль"),
		plain(request.InputStart, "start starts starting firstday firstworkingday validfrom activefrom startdatum beginn ersterarbeitstag gültigab début datededébut "+
			"fechadeinicio datadiinizio datadeinício датаначала | hire hired joining joined commencement eintritt eintrittsdatum einstellungsdatum vertragsbeginn "+
			"datedembauche datedentrée fechadealta fechadeingreso fechadecontratación datadiassunzione datadeadmissão datumindienst datazatrudnienia датаприема датаприеманаработу "+
			"hirerehire 入社日 入職日 入社年月日 入职日期 입사일"),
		plain(inputRehire, "rehire rehired reemployment rejoin rejoining wiedereintritt wiedereintrittsdatum fechadereingreso datederéembauche datadereadmissão"),
		plain(request.InputEnd, "end ends ending lastday lastworkingday lastdayworked termination leaving exit separation employeeleave expiry expiration expires validuntil validto "+
			"enddatum ende austritt austrittsdatum vertragsende letzterarbeitstag befristetbis gültigbis datedefin findecontrat datedesortie datededépart dernierjour "+
			"fechadefin fechadebaja datadifine datadicessazione datadetérmino einddatum datumuitdienst datazakończenia датаокончания датаувольнения "+
			"deactivation datadedesligamento datadedemissão fechadecese 退職日 退社日 退職年月日 离职日期 퇴사일"),
		plain(inputStatus, "active status enabled employed accountstate aktiv aktiviert beschäftigungsstatus mitarbeiterstatus statut actif activo ativo attivo actief stato aktywny статус активен активный "+
			"positionstatus 状態 在籍状況 在籍区分 在职状态 员工状态"),
		{meaning{input: inputStatus, inverted: true}, "inactive disabled deactivated suspended blocked blockcredential blocksignin signinblocked archived deleted softdeletion " +
			"terminated left leaver hasleft leftcompany former offboarded resigned retired inaktiv deaktiviert gesperrt ausgeschieden ausgetreten inactif désactivé suspendu " +
			"inactivo desactivado bloqueado suspendido inativo inattivo inactief nieaktywny уволен заблокирован неактивен"},
	}
}

// qualifier lists words that may stand beside a term without changing the input that it names, as
// "work" does in "Work email". A header with any other word, such as "Recovery email", is not read.
type qualifier struct {
	// inputs are those whose terms the words may stand beside. Nil means all.
	inputs []string
	// rank is added to the term's rank, so that a column with the bare term is preferred.
	rank  int
	words string
}

func (q qualifier) suitsAll() bool { return q.inputs == nil }

func (q qualifier) suits(input string) bool { return q.suitsAll() || slices.Contains(q.inputs, input) }

//nolint:misspell // not all English
func qualifiers() []qualifier {
	var (
		names       = []string{request.FieldFirstName, request.FieldLastName, inputNameOrHalf, inputFullName}
		contact     = []string{request.FieldEmail, request.FieldPhone}
		workOrHome  = []string{request.FieldEmail, request.FieldPhone, request.FieldCountry}
		multiValued = []string{request.InputGroups, request.InputManages, request.InputCourses}
		lookedUp    = []string{request.InputDepartment, request.InputRole, request.InputGroups, request.InputManages, request.InputCourses}
		dates       = []string{request.InputStart, inputRehire, request.InputEnd}
	)
	return []qualifier{
		{nil, 0, "required mandatory optional readonly pflichtfeld erforderlich obligatoire obligatorio обязательно " +
			"employee employees user users staff worker person learner student member profile profilefield your primary current mitarbeiter сотрудника пользователя"},
		{names, 0, "name full"},
		{names, 1, "legal bürgerlich ingeneraldisplayformat"},
		{names, 2, "preferred bevorzugt"},
		{workOrHome, 0, "work business office corporate official geschäftlich dienstlich arbeit professionnel professionnelle trabajo рабочий рабочая"},
		{contact, 0, "1 value main"},
		{contact, 1, "contact company"},
		{contact, rankSecond, "2 3 second secondary alternate alternative other"},
		{workOrHome, rankPrivate, "home personal private privat personnel personnelle domicile личный личная домашний"},
		{[]string{request.FieldEmail}, 0, "address adresse adres indirizzo direcciónde id"},
		{[]string{request.FieldLogin}, 0, "name id"},
		{[]string{request.FieldPhone}, 0, "phone telefon téléphone teléfono телефон number no nr nummer numérode"},
		{[]string{request.FieldJobTitle}, 1, "business work"},
		{[]string{request.FieldCountry}, 0, "or region name address"},
		{[]string{request.FieldCountry}, 1, "code iso"},
		{lookedUp, 0, "name names path id ids code код"},
		{[]string{request.InputDepartment}, 1, "description desc home"},
		{[]string{request.InputCourses}, 0, "title titles"},
		{[]string{request.InputPreset}, 0, "name"},
		{multiValued, 0, "0 1 2 3 4 5 6 7 8 9"},
		{dates, 0, "date datetime datum on at of work employment contract account access planned expected"},
		{[]string{request.InputStart}, 1, "original"},
		{[]string{inputStatus}, 0, "is account employment work contract hr status new uploadonly flag currently timestamp datetime"},
	}
}

// otherPeople are words that show a header to be about someone other than the row's person, as in "Manager email".
//
//nolint:misspell // not all English
const otherPeople = "manager supervisor boss lead reportsto assistant emergency nextofkin spouse partner parent guardian approver requester mentor buddy sponsor recruiter " +
	"reportingto requestor requestedby submittedby submitter createdby modifiedby approvedby respondent hrcontact hrbp businesspartner delegate forwardto forwardmail forwardemail forwarding handover transferto successor " +
	"leidinggevende przełożon kierownik responsabile gestor superior esimies esihenkilö chef leder yönetici nadřízen vezető hremail 관리자 上司 上長 主管 经理 " +
	"vorgesetzt führungskraft notfall responsable urgence gerente jefe emergencia руководител керівник"
