package request

// The names of iSpring's standard profile fields, which are also their types.
const (
	FieldLogin     = "login"
	FieldEmail     = "email"
	FieldFirstName = "first_name"
	FieldLastName  = "last_name"
	FieldJobTitle  = "job_title"
	FieldPhone     = "phone"
	FieldCountry   = "country"
	FieldBirthdate = "birthdate"
)

// The inputs that are not profile fields. The prefix keeps them apart from a custom field's name.
const (
	InputAccount    = "@account"
	InputDepartment = "@department"
	InputRole       = "@role"
	InputManages    = "@manages"
	InputLearnerToo = "@learner_too"
	InputGroups     = "@groups"
	InputCourses    = "@courses"
	InputDueDays    = "@due_days"
	InputInviteBy   = "@invite_by"
	InputEmailText  = "@email_text"
	InputSMSText    = "@sms_text"
	InputPassword   = "@password"
	InputReason     = "@reason"
	InputStart      = "@start"
	InputEnd        = "@end"
)

// Field describes a profile field. Required is never set for Country, nor for Login, which defaults to the email.
type Field struct {
	Name     string `json:"name"`
	Label    string `json:"label"`
	Type     string `json:"type"`
	Required bool   `json:"required,omitempty"`
	// Choices are a drop-down's values: ID is what is sent, Name what is shown.
	Choices []Ref `json:"choices,omitempty"`
}

// Catalog is what validation needs to know of the iSpring account. No method waits for the network.
type Catalog interface {
	Fields() []Field
	Department(id string) (Ref, bool)
	Group(id string) (Ref, bool)
	// Course finds a course or a learning track.
	Course(id string) (Ref, bool)
	// Role finds a role by its Key. The empty key is Learner.
	Role(key string) (Role, bool)
}

// Problem is something wrong with one input, in words that say how to fix it.
type Problem struct {
	// Input is a profile field's name or one of the Input constants.
	Input string
	Text  string
}

// Problems is the error for a submission that cannot be accepted as it is.
type Problems []Problem

func (p Problems) Error() string {
	text := ""
	for i, problem := range p {
		if i > 0 {
			text += " "
		}
		text += problem.Text
	}
	return text
}

func (p *Problems) add(input, text string) { *p = append(*p, Problem{input, text}) }
