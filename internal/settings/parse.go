package settings

import (
	"fmt"
	"net"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/registrar/registrar/internal/plural"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/soap"
)

// parser collects the problems with settings, so that all can be reported together. Its methods do
// not fail: they add a problem and carry on, and Env.Parse discards the result if there is any.
//
// Each method in this file fills in one group of Settings. Those in values.go convert one value.
type parser struct{ problems []string }

// addProblem adds a sentence that starts with a setting's name.
func (p *parser) addProblem(name, format string, args ...any) {
	p.problems = append(p.problems, name+" "+fmt.Sprintf(format, args...))
}

func (p *parser) parseSlack(e *Env, s *Settings) {
	s.BotToken = e.BotToken
	s.AppToken = e.AppToken
	if strings.HasPrefix(e.BotToken, "xapp-") && strings.HasPrefix(e.AppToken, "xoxb-") {
		p.addProblem("SLACK_BOT_TOKEN and SLACK_APP_TOKEN", "are swapped: the bot token starts with xoxb-, and the app token with xapp-")
	} else {
		p.token("SLACK_BOT_TOKEN", e.BotToken, "xoxb-", "copy the Bot User OAuth Token from the app's OAuth & Permissions page")
		p.token("SLACK_APP_TOKEN", e.AppToken, "xapp-", "make an app-level token with connections:write on the app's Basic Information page")
	}
	s.SlackURL = p.slackURL(e.APIURL)
	s.SlackRate = p.rate("SLACK_RATE", e.SlackRate)
	s.ApprovalChannel = p.channel("REGISTRAR_APPROVAL_CHANNEL", e.ApprovalChannel)
	s.AuditChannel = p.channel("REGISTRAR_AUDIT_CHANNEL", e.AuditChannel)
	s.Approvers = p.memberIDs("REGISTRAR_APPROVERS", e.Approvers)
	s.Requesters = p.memberIDs("REGISTRAR_REQUESTERS", e.Requesters)
	s.Routes = p.routes(e.Routes, s)
	if len(s.Approvers) == 0 {
		p.addProblem("REGISTRAR_APPROVERS", "is not set: list the approvers' user IDs (U…) or user-group IDs (S…), separated by commas")
	}
	if e.Requesters != "" && len(s.Requesters) == 0 {
		p.addProblem("REGISTRAR_REQUESTERS", "names nobody: list IDs, or leave it empty to let every full member ask")
	}
}

// parseRoutes is the part of parseSlack that says who decides a request. Without routes, it needs no channel.
func (p *parser) parseRoutes(e *Env, s *Settings) {
	if e.Routes == "" {
		return
	}
	s.ApprovalChannel = p.channel("REGISTRAR_APPROVAL_CHANNEL", e.ApprovalChannel)
	s.AuditChannel = p.channel("REGISTRAR_AUDIT_CHANNEL", e.AuditChannel)
	s.Routes = p.routes(e.Routes, s)
}

func (p *parser) parsePolicy(e *Env, s *Settings) {
	s.Policy = request.Policy{
		LearnerApprovals: p.approvals("REGISTRAR_LEARNER_APPROVALS", e.LearnerApprovals, 0),
		AdminApprovals:   p.approvals("REGISTRAR_ADMIN_APPROVALS", e.AdminApprovals, 1),
		SelfApproval:     p.boolean("REGISTRAR_SELF_APPROVAL", e.SelfApproval),
		RemindAfter:      p.duration("REGISTRAR_REMIND_AFTER", e.RemindAfter),
		ExpireAfter:      p.duration("REGISTRAR_EXPIRE_AFTER", e.ExpireAfter),
	}
	for _, domain := range splitList(e.EmailDomains) {
		domain = request.CleanDomain(domain)
		if !request.ValidEmail("a@" + domain) {
			p.addProblem("REGISTRAR_EMAIL_DOMAINS", "has %s, which is not a domain like example.com", quoteUnlessSecret(domain))
		}
		s.Policy.Domains = append(s.Policy.Domains, domain)
	}

	// The size of a user group is not known without asking Slack, so a list with one is not checked.
	needed := max(s.Policy.LearnerApprovals, s.Policy.AdminApprovals)
	isGroup := func(id string) bool { return strings.HasPrefix(id, "S") }
	named := len(s.Approvers)
	if named > 0 && named < needed && !slices.ContainsFunc(s.Approvers, isGroup) {
		p.addProblem("REGISTRAR_APPROVERS", "names %s, but a request can need %d: add approvers, or lower the number of approvals", plural.Of(named, "approver"), needed)
	}
}

func (p *parser) parseReview(e *Env, s *Settings) {
	if e.Seats != "" {
		s.Seats = p.seats(e.Seats)
	}
	s.IdleAfter = p.duration("REGISTRAR_IDLE_AFTER", e.IdleAfter)
	every, err := time.ParseDuration(e.ReviewEvery)
	turnedOff := err == nil && every == 0
	if !turnedOff {
		s.ReviewEvery = p.duration("REGISTRAR_REVIEW_EVERY", e.ReviewEvery)
	}
}

// parseProcess reads the settings of the process itself: its logs and its HTTP listener.
func (p *parser) parseProcess(e *Env, s *Settings) {
	s.JSONLogs = p.oneOf("REGISTRAR_LOG_FORMAT", e.LogFormat, "text", "json") == "json"
	if e.HTTPAddr == "" || strings.EqualFold(e.HTTPAddr, "off") {
		return
	}
	s.HTTPAddr = e.HTTPAddr
	_, port, _ := net.SplitHostPort(e.HTTPAddr) // an error leaves the port empty
	if _, err := strconv.ParseUint(port, 10, 16); err != nil {
		p.addProblem("REGISTRAR_HTTP_ADDR", "is %s: write an address and a port, like 127.0.0.1:9090", quoteUnlessSecret(e.HTTPAddr))
	}
}

func (p *parser) parseISpring(e *Env, s *Settings) {
	s.ISpring = soap.Config{
		URL:             p.address("ISPRING_URL", e.ISpringURL, "https://api-learn.ispringlearn.com"),
		ClientID:        e.ClientID,
		ClientSecret:    e.ClientSecret,
		NamespaceScheme: p.oneOf("ISPRING_NAMESPACE_SCHEME", e.NamespaceScheme, "http", "https"),
		RoleNames:       p.oneOf("ISPRING_ROLE_NAMES", e.RoleNames, "singular", "plural"),
		Rate:            p.rate("ISPRING_RATE", e.ISpringRate),
	}
	if e.SOAPURL != "" {
		s.ISpring.SOAPURL = p.address("ISPRING_SOAP_URL", e.SOAPURL, "https://api-learn.ispringlearn.com/api/v2/soap/2.0")
	}
	if e.AccountURL != "" {
		s.SignInURL = p.address("ISPRING_ACCOUNT_URL", e.AccountURL, "https://acme.ispringlearn.com")
	} else {
		s.SignInURL = signInURLOf(s.ISpring.URL)
	}
	if e.ClientID == "" {
		p.addProblem("ISPRING_CLIENT_ID", "is not set: copy it from the API key that you made in iSpring")
	}
	if e.ClientSecret == "" {
		p.addProblem("ISPRING_CLIENT_SECRET", "is not set: copy it from the API key that you made in iSpring")
	}
	s.Roles = p.labelledIDs("ISPRING_ROLES", e.Roles)
	s.Fields = p.labelledIDs("ISPRING_FIELDS", e.Fields)
	s.Refresh = p.duration("ISPRING_REFRESH", e.Refresh)
	s.RootDepartment = e.RootDepartment
	if strings.ContainsAny(e.RootDepartment, " /:") {
		p.addProblem("ISPRING_ROOT_DEPARTMENT", "is %s, not an ID: copy the one that registrar doctor prints", quoteUnlessSecret(e.RootDepartment))
	}
}

// signInURLOf returns where people sign in, if ISPRING_URL tells. It does when it is the account's own
// address, and not the API host that a whole region shares.
func signInURLOf(iSpringURL string) string {
	u, err := url.Parse(iSpringURL)
	if err != nil || u.Host == "" || strings.HasPrefix(strings.ToLower(u.Host), "api") {
		return ""
	}
	return u.Scheme + "://" + u.Host
}

func (p *parser) parseDatabase(e *Env, s *Settings) {
	s.Database = e.Database
	isOtherURL := strings.Contains(e.Database, "://") && !store.IsPostgres(e.Database)
	isSQLiteDSN := strings.HasPrefix(e.Database, "file:") || e.Database == ":memory:"
	if isOtherURL || isSQLiteDSN {
		p.addProblem("REGISTRAR_DATABASE", "must be a file's path or a postgres:// URL")
	}
}

// parseKey leaves s.Key nil where SQLite is used and no key is set. LoadKey then reads the key file.
func (p *parser) parseKey(e *Env, s *Settings) {
	const advice = "make one with: openssl rand -base64 32"
	if e.SecretKey == "" {
		if store.IsPostgres(e.Database) {
			p.addProblem("REGISTRAR_SECRET_KEY", "is required with PostgreSQL, the same on every replica. After registrar move, it is the line in the SQLite database's .key file. Otherwise "+advice)
		}
		return
	}
	s.Key = decodeKey(e.SecretKey)
	if s.Key == nil {
		p.addProblem("REGISTRAR_SECRET_KEY", "is not 32 bytes in base64: "+advice)
	}
}
