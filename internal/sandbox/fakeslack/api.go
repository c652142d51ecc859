package fakeslack

import (
	"bytes"
	"encoding/json"
	"io"
	"math"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/time/rate"
)

const maxBody = 4 << 20

// Slack's rate limit tiers, in calls a minute.
const (
	tier2 = 20
	tier3 = 50
	tier4 = 100
)

// method is one method of the Web API. Its handler runs with the Server locked, once the token, the
// scope and the rate limit have been checked.
type method struct {
	handle    func(*Server, *call) (reply, *refusal)
	scope     string // empty if it needs none, or if that depends on the arguments
	perMinute int    // 0 where Slack gives no figure
}

func webMethods() map[string]method {
	return map[string]method{
		"apps.connections.open":        {(*Server).connectionsOpen, "", tier3},
		"auth.test":                    {(*Server).authTest, "", 0},
		"views.open":                   {(*Server).viewsOpen, "", tier4},
		"views.push":                   {(*Server).viewsPush, "", tier4},
		"views.update":                 {(*Server).viewsUpdate, "", tier4},
		"views.publish":                {(*Server).viewsPublish, "", tier4},
		"chat.postMessage":             {(*Server).postMessage, "chat:write", 0},
		"chat.update":                  {(*Server).updateMessage, "chat:write", tier3},
		"chat.postEphemeral":           {(*Server).postEphemeral, "chat:write", tier4},
		"chat.getPermalink":            {(*Server).getPermalink, "", 0},
		"conversations.open":           {(*Server).conversationsOpen, "im:write", tier3},
		"conversations.info":           {(*Server).conversationsInfo, "", tier3},
		"conversations.list":           {(*Server).conversationsList, "", tier2},
		"usergroups.list":              {(*Server).usergroupsList, "usergroups:read", tier2},
		"conversations.members":        {(*Server).conversationsMembers, "", tier4},
		"usergroups.users.list":        {(*Server).groupMembers, "usergroups:read", tier2},
		"users.info":                   {(*Server).usersInfo, "users:read", tier4},
		"users.list":                   {(*Server).usersList, "users:read", tier2},
		"files.info":                   {(*Server).filesInfo, "files:read", tier4},
		"files.getUploadURLExternal":   {(*Server).beginUpload, "files:write", tier4},
		"files.completeUploadExternal": {(*Server).completeUpload, "files:write", tier4},
	}
}

// call is one request to the Web API or to a response URL.
type call struct {
	method string
	token  string
	// args are all text, as a form carries them. From a JSON body, a value that is not a string is kept as JSON.
	args    map[string]string
	arrived time.Time
	// delayed is set if Faults.Latency held it back, so that being late is not the app's fault.
	delayed bool
}

// reply has the fields of every method's answer; each method fills in its own.
type reply struct {
	OK       bool           `json:"ok"`
	Error    string         `json:"error,omitempty"`
	Needed   string         `json:"needed,omitempty"`
	Provided string         `json:"provided,omitempty"`
	Metadata *replyMetadata `json:"response_metadata,omitempty"`

	URL       string       `json:"url,omitempty"`
	Team      string       `json:"team,omitempty"`
	TeamID    string       `json:"team_id,omitempty"`
	OrgID     string       `json:"enterprise_id,omitempty"`
	UserID    string       `json:"user_id,omitempty"`
	BotID     string       `json:"bot_id,omitempty"`
	User      any          `json:"user,omitempty"`    // a handle or a wireUser
	Channel   any          `json:"channel,omitempty"` // an ID or a wireChannel
	Members   any          `json:"members,omitempty"` // IDs or wireUsers
	Users     []string     `json:"users,omitzero"`
	View      *wireView    `json:"view,omitempty"`
	TS        string       `json:"ts,omitempty"`
	Text      string       `json:"text,omitempty"`
	MessageTS string       `json:"message_ts,omitempty"`
	Message   *wireMessage `json:"message,omitempty"`
	Permalink string       `json:"permalink,omitempty"`
	UploadURL string       `json:"upload_url,omitempty"`
	FileID    string       `json:"file_id,omitempty"`
	File      *wireFile    `json:"file,omitempty"`
	Files     []wireFile   `json:"files,omitempty"`

	Channels []wireChannel `json:"channels,omitzero"`
	Groups   []wireGroup   `json:"usergroups,omitzero"`
}

type replyMetadata struct {
	Messages   []string `json:"messages,omitempty"`
	NextCursor string   `json:"next_cursor"`
}

// refusal is Slack saying no. Handlers return it in place of an error.
type refusal struct {
	code    string
	details []string
	// appsFault is set if a correct app would never get this answer. It is then recorded as a Violation.
	appsFault  bool
	scope      string        // the scope that is missing, if that is the reason
	retryAfter time.Duration // set if a rate limit is the reason
}

// refuse makes a refusal that a correct app can meet.
func refuse(code string) *refusal { return &refusal{code: code} }

// violation makes a refusal that the app brought on itself.
func violation(code string, details ...string) *refusal {
	return &refusal{code: code, details: details, appsFault: true}
}

func (s *Server) serveAPI(w http.ResponseWriter, r *http.Request) {
	c, refused := readCall(w, r, r.PathValue("method"))
	s.mu.Lock()
	s.calls[c.method]++
	s.mu.Unlock()
	if !s.reachable(w, c) {
		return
	}

	var answer reply
	s.mu.Lock()
	if refused == nil {
		answer, refused = s.invoke(c)
	}
	s.recordIfViolation(c, refused)
	lost := refused == nil && c.method == "chat.postMessage" && s.upcoming.lostPosts > 0
	if lost {
		s.upcoming.lostPosts--
	}
	s.mu.Unlock()
	if lost {
		// net/http hangs up, with no answer and no log.
		panic(http.ErrAbortHandler)
	}

	granted := strings.Join(s.opts.Scopes, ",")
	if c.token == s.opts.BotToken {
		w.Header().Set("X-OAuth-Scopes", granted)
	}
	if refused != nil {
		writeRefusal(w, refused, granted)
		return
	}
	answer.OK = true
	writeReply(w, http.StatusOK, answer)
}

// writeRefusal answers as the Web API does: with status 200 for anything but a rate limit.
func writeRefusal(w http.ResponseWriter, refused *refusal, grantedScopes string) {
	status := http.StatusOK
	answer := reply{Error: refused.code}
	switch {
	case refused.scope != "":
		answer.Needed = refused.scope
		answer.Provided = grantedScopes
	case refused.retryAfter > 0:
		status = http.StatusTooManyRequests
		w.Header().Set("Retry-After", strconv.Itoa(int(math.Ceil(refused.retryAfter.Seconds()))))
	case refused.details != nil:
		answer.Metadata = &replyMetadata{Messages: refused.details}
	}
	writeReply(w, status, answer)
}

func writeReply(w http.ResponseWriter, status int, answer reply) {
	w.Header().Set("Content-Type", "application/json; charset=utf-8")
	w.WriteHeader(status)
	// A client that has gone cannot be told.
	_ = json.NewEncoder(w).Encode(answer)
}

func (s *Server) recordIfViolation(c *call, r *refusal) {
	if r != nil && r.appsFault {
		s.recordViolation(c.method, r.code, strings.Join(r.details, "; "))
	}
}

// reachable applies the Latency and APIDown faults, and reports whether the call should go ahead.
// A delayed call still takes effect if its caller gives up.
func (s *Server) reachable(w http.ResponseWriter, c *call) bool {
	faults := s.Faults()
	if faults.Latency > 0 {
		c.delayed = true
		select {
		case <-time.After(faults.Latency):
		case <-s.done:
			return false
		}
	}
	if faults.APIDown {
		http.Error(w, "Slack is unavailable.", http.StatusServiceUnavailable)
		return false
	}
	return true
}

func readCall(w http.ResponseWriter, r *http.Request, method string) (*call, *refusal) {
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxBody))
	c := &call{method: method, args: map[string]string{}, arrived: time.Now()}
	if err != nil {
		// A client that dies half-way through a request has made no mistake.
		return c, refuse("request_timeout")
	}
	form := r.URL.RawQuery
	isJSON := strings.HasPrefix(r.Header.Get("Content-Type"), "application/json")
	if !isJSON {
		form += "&" + string(body)
	}
	values, err := url.ParseQuery(form)
	if err != nil {
		return c, violation("invalid_form_data")
	}
	for name := range values {
		c.args[name] = values.Get(name)
	}
	// Slack does not look for a token inside a JSON body.
	c.token = c.args["token"]
	if token, ok := strings.CutPrefix(r.Header.Get("Authorization"), "Bearer "); ok {
		c.token = token
	}
	if isJSON && len(bytes.TrimSpace(body)) > 0 {
		if ok := c.addJSON(body); !ok {
			return c, violation("invalid_json")
		}
	}
	return c, nil
}

// addJSON adds the fields of a JSON object to the arguments. It reports false if body is not one.
func (c *call) addJSON(body []byte) bool {
	var fields map[string]json.RawMessage
	if json.Unmarshal(body, &fields) != nil {
		return false
	}
	for name, raw := range fields {
		var text string
		// A string is unquoted, null becomes empty, and anything else stays as JSON.
		if err := json.Unmarshal(raw, &text); err != nil {
			text = string(raw)
		}
		c.args[name] = text
	}
	return true
}

// invoke makes the checks that all methods share, and then runs the method's handler.
func (s *Server) invoke(c *call) (reply, *refusal) {
	m, known := s.methods[c.method]
	if !known {
		return reply{}, violation("unknown_method")
	}
	if r := s.authenticate(c); r != nil {
		return reply{}, r
	}
	if s.upcoming.throttles > 0 {
		s.upcoming.throttles--
		return reply{}, &refusal{code: "ratelimited", retryAfter: max(s.upcoming.retryAfter, time.Second)}
	}
	if codes := s.upcoming.errors[c.method]; len(codes) > 0 {
		s.upcoming.errors[c.method] = codes[1:]
		return reply{}, refuse(codes[0])
	}
	if m.scope != "" {
		if r := s.requireScope(m.scope); r != nil {
			return reply{}, r
		}
	}
	if m.perMinute > 0 {
		if r := s.rateLimit(c.method, rate.Limit(m.perMinute)/60, m.perMinute); r != nil {
			return reply{}, r
		}
	}
	aboutGroups := strings.HasPrefix(c.method, "usergroups.")
	needsTeam := aboutGroups || c.method == "users.list" || c.method == "conversations.list"
	switch {
	case needsTeam && s.opts.OrgWide && c.args["team_id"] == "":
		return reply{}, refuse("missing_argument")
	case aboutGroups && s.faults.FreePlan:
		return reply{}, refuse("plan_upgrade_required")
	}
	return m.handle(s, c)
}

func (s *Server) authenticate(c *call) *refusal {
	want, other := s.opts.BotToken, s.opts.AppToken
	if c.method == "apps.connections.open" {
		want, other = other, want
	}
	switch c.token {
	case want:
		if s.faults.BotTokenRevoked && want == s.opts.BotToken {
			return refuse("token_revoked")
		}
		return nil
	case other:
		return refuse("not_allowed_token_type")
	case "":
		return refuse("not_authed")
	}
	return refuse("invalid_auth")
}

// useScope reports whether a scope is granted, and if so notes that it was needed.
func (s *Server) useScope(scope string) bool {
	granted := slices.Contains(s.opts.Scopes, scope)
	if granted {
		s.needed[scope] = true
	}
	return granted
}

// requireScope notes that a scope was needed, and refuses if it is not granted.
func (s *Server) requireScope(scope string) *refusal {
	if s.useScope(scope) {
		return nil
	}
	s.needed[scope] = true
	return &refusal{code: "missing_scope", details: []string{scope}, appsFault: true, scope: scope}
}

// rateLimit counts one call against the limit named key, and refuses if that is used up.
func (s *Server) rateLimit(key string, perSecond rate.Limit, burst int) *refusal {
	if s.opts.NoRateLimits {
		return nil
	}
	limiter := s.limiters[key]
	if limiter == nil {
		limiter = rate.NewLimiter(perSecond, burst)
		s.limiters[key] = limiter
	}
	if limiter.Allow() {
		return nil
	}
	s.throttled++
	wait := time.Duration((1 - limiter.Tokens()) / float64(perSecond) * float64(time.Second))
	return &refusal{code: "ratelimited", retryAfter: max(wait, time.Second)}
}
