package settings

import (
	"net"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/registrar/registrar/internal/request"
)

// quoteUnlessSecret quotes a wrong value for a message, unless it could be a secret that was put into
// the wrong setting: a Slack token, or anything long.
func quoteUnlessSecret(value string) string {
	if len(value) > 24 || strings.HasPrefix(value, "xox") || strings.HasPrefix(value, "xapp") {
		return "a value that is not shown here"
	}
	return strconv.Quote(value)
}

// splitList splits at commas, semicolons and spaces.
func splitList(list string) []string {
	return strings.FieldsFunc(request.Clean(list), func(r rune) bool { return r == ',' || r == ';' || r == ' ' })
}

// token checks a Slack token, and never quotes it.
func (p *parser) token(name, value, prefix, advice string) {
	switch {
	case value == "":
		p.addProblem(name, "is not set: %s", advice)
	case !strings.HasPrefix(value, prefix):
		p.addProblem(name, "must start with %s: %s", prefix, advice)
	case strings.ContainsFunc(value, func(r rune) bool { return r <= ' ' || r > '~' }):
		p.addProblem(name, "has a space or a stray character in it: %s", advice)
	}
}

func (p *parser) slackURL(value string) string {
	if value == "" {
		return ""
	}
	return p.address("SLACK_API_URL", value, "https://slack-gov.com/api/")
}

// address checks a URL that secrets will be sent to, and adds https:// if it has no scheme.
func (p *parser) address(name, value, example string) string {
	if value == "" {
		p.addProblem(name, "is not set: give the address, like %s", example)
		return ""
	}
	if !strings.Contains(value, "://") {
		value = "https://" + value
	}
	u, err := url.Parse(value)
	switch {
	case err != nil || !isWebAddress(u):
		p.addProblem(name, "is not an address like %s", example)
	case u.Scheme == "http" && !isLoopback(u.Hostname()):
		p.addProblem(name, "must start with https://, since secrets travel to it; plain HTTP is for loopback only")
	}
	return value
}

// isWebAddress reports whether u is an HTTP or HTTPS URL with a host, and with no user name or password.
func isWebAddress(u *url.URL) bool {
	isHTTP := u.Scheme == "https" || u.Scheme == "http"
	return isHTTP && u.Hostname() != "" && u.User == nil
}

func isLoopback(host string) bool { return host == "localhost" || net.ParseIP(host).IsLoopback() }

var (
	// channelPattern matches a channel's ID, alone or at the end of the channel's link.
	channelPattern = regexp.MustCompile(`^(?:https://\S+/)?([CG][A-Z0-9]{2,})/?$`)
	memberPattern  = regexp.MustCompile(`^[UWS][A-Z0-9]{2,}$`)
)

func (p *parser) channel(name, value string) string {
	const advice = "copy the channel's ID (C…) from the bottom of its About tab"
	if value == "" {
		p.addProblem(name, "is not set: "+advice)
		return ""
	}
	match := channelPattern.FindStringSubmatch(value)
	if match == nil {
		p.addProblem(name, "is %s, not an ID: "+advice, quoteUnlessSecret(value))
		return ""
	}
	return match[1]
}

// memberIDs returns the IDs of Slack users and user groups in a list, each of them once.
func (p *parser) memberIDs(name, list string) (ids []string) {
	for _, id := range splitList(list) {
		if !memberPattern.MatchString(id) {
			p.addProblem(name, "has %s, not an ID: use Copy member ID on a profile (U…), or Copy group ID on a user group (S…)", quoteUnlessSecret(id))
		}
		if !slices.Contains(ids, id) {
			ids = append(ids, id)
		}
	}
	return ids
}

// labelledIDs reads a list like "Coach:r1, Learner:r2". A label may have colons in it.
func (p *parser) labelledIDs(name, list string) (refs []request.Ref) {
	for pair := range strings.SplitSeq(list, ",") {
		if request.Clean(pair) == "" {
			continue
		}
		var ref request.Ref
		if colon := strings.LastIndexByte(pair, ':'); colon >= 0 {
			ref = request.Ref{Name: request.Clean(pair[:colon]), ID: request.Clean(pair[colon+1:])}
		}
		if ref.Name == "" || ref.ID == "" {
			p.addProblem(name, "has %s: write each as Label:id, separated by commas", quoteUnlessSecret(pair))
			continue
		}
		refs = append(refs, ref)
	}
	return refs
}

// oneOf returns in lower case a value that must be one of two words.
func (p *parser) oneOf(name, value, one, other string) string {
	lower := strings.ToLower(value)
	if lower != one && lower != other {
		p.addProblem(name, "is %s: write %s or %s", quoteUnlessSecret(value), one, other)
	}
	return lower
}

func (p *parser) boolean(name, value string) bool {
	switch strings.ToLower(value) {
	case "yes", "on", "1":
		return true
	case "no", "off", "0":
		return false
	}
	return p.oneOf(name, value, "true", "false") == "true"
}

// approvals reads a number of approvals.
func (p *parser) approvals(name, value string, least int) int {
	const most = 10
	n, err := strconv.Atoi(value)
	if err != nil || n < least || n > most {
		p.addProblem(name, "is %s: write a whole number from %d to %d", quoteUnlessSecret(value), least, most)
		return least
	}
	return n
}

func (p *parser) rate(name, value string) float64 {
	n, err := strconv.ParseFloat(value, 64)
	inRange := n >= 0.01 && n <= 1e6 // false for NaN
	if err != nil || !inRange {
		p.addProblem(name, "is %s: write a number of calls a second, like 5 or 0.5", quoteUnlessSecret(value))
	}
	return n
}

func (p *parser) duration(name, value string) time.Duration {
	d, err := time.ParseDuration(strings.ToLower(strings.ReplaceAll(value, " ", "")))
	if err != nil || d < time.Second {
		p.addProblem(name, "is %s: write a time in hours, minutes or seconds, like 24h or 90m (a week is 168h)", quoteUnlessSecret(value))
	}
	return d
}

// groupedNumber matches a number whose digits are in groups of three, like 1,000.
var groupedNumber = regexp.MustCompile(`^\d{1,3}([,_' \x{a0}\x{202f}]\d{3})+$`)

func (p *parser) seats(value string) int {
	digits := value
	if groupedNumber.MatchString(value) {
		groups := strings.FieldsFunc(value, func(r rune) bool { return r < '0' || r > '9' })
		digits = strings.Join(groups, "")
	}
	seats, err := strconv.Atoi(digits)
	if err != nil || seats < 1 {
		p.addProblem("REGISTRAR_SEATS", "is %s: write the number of seats in your iSpring plan, like 500, or leave it empty", quoteUnlessSecret(value))
	}
	return seats
}
