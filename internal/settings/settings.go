// Package settings reads the operator's settings from the environment and a .env file, and reports
// everything that is wrong with them together. It uses no network.
//
// There are two steps. [Read] returns an [Env], which has each setting as the text that was written.
// [Env.Parse] checks the parts that a subcommand needs, and returns typed [Settings]. Between the two,
// registrar init changes an Env and writes it back with [Env.Save].
//
// Values are often pasted, and files are often saved on Windows, so both steps are lenient about
// quotation marks, invisible characters and encodings. No error quotes a value that could be a secret.
package settings

import (
	"cmp"
	"errors"
	"reflect"
	"strings"
	"time"

	"github.com/kelseyhightower/envconfig"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/soap"
)

// Env is the settings as they were written, before any check. Its tags are the one list of the settings'
// names and defaults. Every field is text, because envconfig stops at the first value that it cannot
// convert, and the operator should hear of all that are wrong at once.
type Env struct {
	BotToken  string `envconfig:"SLACK_BOT_TOKEN"`
	AppToken  string `envconfig:"SLACK_APP_TOKEN"`
	APIURL    string `envconfig:"SLACK_API_URL"`
	SlackRate string `envconfig:"SLACK_RATE" default:"1"`

	ISpringURL      string `envconfig:"ISPRING_URL"`
	AccountURL      string `envconfig:"ISPRING_ACCOUNT_URL"`
	SOAPURL         string `envconfig:"ISPRING_SOAP_URL"`
	ClientID        string `envconfig:"ISPRING_CLIENT_ID"`
	ClientSecret    string `envconfig:"ISPRING_CLIENT_SECRET"`
	NamespaceScheme string `envconfig:"ISPRING_NAMESPACE_SCHEME" default:"http"`
	RoleNames       string `envconfig:"ISPRING_ROLE_NAMES" default:"singular"`
	Roles           string `envconfig:"ISPRING_ROLES"`
	Fields          string `envconfig:"ISPRING_FIELDS"`
	ISpringRate     string `envconfig:"ISPRING_RATE" default:"5"`
	Refresh         string `envconfig:"ISPRING_REFRESH" default:"30m"`
	RootDepartment  string `envconfig:"ISPRING_ROOT_DEPARTMENT"`

	ApprovalChannel  string `envconfig:"REGISTRAR_APPROVAL_CHANNEL"`
	AuditChannel     string `envconfig:"REGISTRAR_AUDIT_CHANNEL"`
	Approvers        string `envconfig:"REGISTRAR_APPROVERS"`
	Requesters       string `envconfig:"REGISTRAR_REQUESTERS"`
	Routes           string `envconfig:"REGISTRAR_ROUTES"`
	EmailDomains     string `envconfig:"REGISTRAR_EMAIL_DOMAINS"`
	LearnerApprovals string `envconfig:"REGISTRAR_LEARNER_APPROVALS" default:"1"`
	AdminApprovals   string `envconfig:"REGISTRAR_ADMIN_APPROVALS" default:"1"`
	SelfApproval     string `envconfig:"REGISTRAR_SELF_APPROVAL" default:"false"`
	RemindAfter      string `envconfig:"REGISTRAR_REMIND_AFTER" default:"24h"`
	ExpireAfter      string `envconfig:"REGISTRAR_EXPIRE_AFTER" default:"168h"`

	Seats       string `envconfig:"REGISTRAR_SEATS"`
	IdleAfter   string `envconfig:"REGISTRAR_IDLE_AFTER" default:"2160h"`
	ReviewEvery string `envconfig:"REGISTRAR_REVIEW_EVERY" default:"2160h"`

	Database  string `envconfig:"REGISTRAR_DATABASE" default:"registrar.db"`
	SecretKey string `envconfig:"REGISTRAR_SECRET_KEY"`
	HTTPAddr  string `envconfig:"REGISTRAR_HTTP_ADDR"`
	LogFormat string `envconfig:"REGISTRAR_LOG_FORMAT" default:"text"`
}

// forEach calls visit with every setting. visit may change the value.
func (e *Env) forEach(visit func(name, defaultValue string, value *string)) {
	for field, value := range reflect.ValueOf(e).Elem().Fields() {
		visit(field.Tag.Get("envconfig"), field.Tag.Get("default"), value.Addr().Interface().(*string))
	}
}

// Environ returns the settings that are set, as NAME=value, for starting a process.
func (e Env) Environ() (environ []string) {
	e.forEach(func(name, _ string, value *string) {
		if *value != "" {
			environ = append(environ, name+"="+*value)
		}
	})
	return environ
}

// Read returns the settings in the environment. It first adds those of a .env file to the process's
// environment, except where a value is set already. A missing file is an error only if it is required.
func Read(file string, required bool) (Env, error) {
	var e Env
	if err := loadFile(file, required); err != nil {
		return e, err
	}
	err := envconfig.Process("", &e)
	return e, err
}

// Part is a group of settings that a subcommand needs. The database's location is always read.
type Part int

// The parts can be combined.
const (
	// Slack is the tokens, the channels, the policy and the process's own settings.
	Slack Part = 1 << iota
	ISpring
	// Key is the key that encrypts passwords.
	Key
	// Deciding is the policy and the routes, for a subcommand that makes requests and never calls Slack. Slack includes it.
	Deciding
	All = Slack | ISpring | Key
)

// Settings are the checked and converted settings, from Env.Parse. The fields of a Part that was not
// asked for are zero. Settings hold secrets, so they must never be logged.
type Settings struct {
	BotToken, AppToken, SlackURL string
	SlackRate                    float64

	ISpring        soap.Config
	Roles, Fields  []request.Ref
	Refresh        time.Duration
	RootDepartment string
	// SignInURL is where people sign in to iSpring. It is empty where that is not known.
	SignInURL string

	ApprovalChannel, AuditChannel string
	Approvers, Requesters         []string
	Policy                        request.Policy
	// Routes send a department's requests to a channel. Each Name is a department as it was written,
	// and each ID is a channel's.
	Routes []request.Ref

	// Seats is 0 where the plan's size is not known.
	Seats     int
	IdleAfter time.Duration
	// ReviewEvery is 0 where no review is to be asked for.
	ReviewEvery time.Duration

	Database string
	// Key is nil where it is to come from the file beside the database.
	Key      []byte
	HTTPAddr string
	JSONLogs bool
}

// Parse checks the parts that are needed. Its error names each setting that is wrong, and never quotes a secret.
func (e Env) Parse(parts Part) (*Settings, error) {
	e.forEach(func(_, defaultValue string, value *string) {
		*value = cmp.Or(Unquote(*value), defaultValue)
	})
	s := &Settings{}
	p := &parser{}
	if parts&Slack != 0 {
		p.parseSlack(&e, s)
		p.parsePolicy(&e, s)
		p.parseProcess(&e, s)
	} else if parts&Deciding != 0 {
		p.parseRoutes(&e, s)
		p.parsePolicy(&e, s)
	}
	if parts&ISpring != 0 {
		p.parseISpring(&e, s)
		p.parseReview(&e, s)
	}
	p.parseDatabase(&e, s)
	if parts&Key != 0 {
		p.parseKey(&e, s)
	}
	if len(p.problems) > 0 {
		return nil, errors.New("the settings need attention (registrar init asks for the required ones; docs/settings.md describes all):\n  " + strings.Join(p.problems, "\n  "))
	}
	return s, nil
}

// SlackURL checks SLACK_API_URL alone, and returns it. It is empty for Slack's own address.
func (e Env) SlackURL() (string, error) {
	var p parser
	address := p.slackURL(Unquote(e.APIURL))
	if len(p.problems) > 0 {
		return "", errors.New(p.problems[0])
	}
	return address, nil
}

var quotationMarks = []struct{ opening, closing string }{{`"`, `"`}, {`'`, `'`}, {"“", "”"}, {"‘", "’"}}

// Unquote drops the white space, invisible characters and quotation marks that pasting, or a
// container's env-file, leaves around a value.
func Unquote(value string) string {
	const blank = " \t\r\n\u00a0\u200b\u200e\u200f\u202f\u2060\ufeff"
	value = strings.Trim(value, blank)
	for _, marks := range quotationMarks {
		inner, opened := strings.CutPrefix(value, marks.opening)
		inner, closed := strings.CutSuffix(inner, marks.closing)
		if opened && closed {
			return strings.Trim(inner, blank)
		}
	}
	return value
}
