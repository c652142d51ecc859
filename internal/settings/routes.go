package settings

import (
	"regexp"
	"slices"
	"strings"

	"github.com/registrar/registrar/internal/request"
)

const (
	routesSetting = "REGISTRAR_ROUTES"
	routeAdvice   = "write each route as Department:channelID, and copy the ID (C…) from the bottom of the channel's About tab"
)

// routes reads a list of Department:channelID pairs. s must have its two channels already.
func (p *parser) routes(list string, s *Settings) (routes []request.Ref) {
	entries, leftover := splitRoutes(list)
	for _, entry := range entries {
		route, ok := parseRoute(entry)
		if !ok {
			p.addProblem(routesSetting, "has %s: "+routeAdvice, quoteRoute(entry))
			continue
		}
		if route.ID == s.AuditChannel && route.ID != s.ApprovalChannel {
			p.addProblem(routesSetting, "sends %s to the audit channel, whose members could then decide: give the department a channel of its own", quoteRoute(route.Name))
			continue
		}
		earlier := slices.IndexFunc(routes, func(other request.Ref) bool { return strings.EqualFold(other.Name, route.Name) })
		if earlier < 0 {
			routes = append(routes, route)
		} else if routes[earlier].ID != route.ID {
			p.addProblem(routesSetting, "gives %s two channels, %s and %s: keep one", quoteRoute(route.Name), routes[earlier].ID, route.ID)
		}
	}
	if leftover != "" {
		p.addProblem(routesSetting, "has %s with no channel: "+routeAdvice, quoteRoute(leftover))
	}
	return routes
}

var (
	// routePunctuation replaces line breaks, and the full-width punctuation of East Asian keyboards.
	routePunctuation = strings.NewReplacer("\n", ",", "，", ",", "；", ";", "：", ":")
	// spaceBetweenRoutes finds a space after a channel's ID, where a comma should be.
	spaceBetweenRoutes = regexp.MustCompile(`([:=] ?[CG][A-Z0-9]*[0-9][A-Z0-9]*) ([^,;])`)
	// routePiece matches up to and including the next comma or semicolon.
	routePiece = regexp.MustCompile(`[^,;]+[,;]?`)
)

// splitRoutes cuts a list into its entries. A department's name may have commas in it, so a comma ends
// an entry only once the entry has a colon or an equals sign. leftover is any text after the last entry.
func splitRoutes(list string) (entries []string, leftover string) {
	const separators = ",; "
	list = request.Clean(routePunctuation.Replace(list))
	list = spaceBetweenRoutes.ReplaceAllString(list, "$1,$2")
	entry := ""
	for _, piece := range routePiece.FindAllString(list, -1) {
		entry += piece
		if strings.ContainsAny(piece, ":=") {
			entries = append(entries, strings.Trim(entry, separators))
			entry = ""
		}
	}
	return entries, strings.Trim(entry, separators)
}

// routePattern captures a department and a channel's ID. The ID may be quoted, and may be bare or as
// Slack copies it: at the end of a link, or as <#ID|name>.
var routePattern = regexp.MustCompile(`^(.*?) ?[:=] ?["'“‘]?(?:https://\S+/|<?#)?([CG][A-Z0-9]{2,})(?:/|(?:\|[^>]*)?>)?["'”’]?$`)

func parseRoute(entry string) (route request.Ref, ok bool) {
	match := routePattern.FindStringSubmatch(Unquote(entry))
	if match == nil {
		return request.Ref{}, false
	}
	department := Unquote(match[1])
	if department == "" {
		return request.Ref{}, false
	}
	// If the setting starts and ends with quoted parts, as in "A":"C1","B":"C2", Unquote has taken its
	// first and last marks for a pair. That leaves a lone mark on the department.
	return request.Ref{Name: strings.Trim(department, `"“” `), ID: match[2]}, true
}

// quoteRoute is quoteUnlessSecret for a route, which is often too long for that to show. Text with a
// space, a slash or a colon is no secret, unless it holds a Slack token or a URL with a password.
func quoteRoute(text string) string {
	mayHoldSecret := strings.Contains(text, "xox") || strings.Contains(text, "xapp") || strings.Contains(text, "@")
	if strings.ContainsAny(text, " /:") && !mayHoldSecret {
		return "“" + text + "”"
	}
	return quoteUnlessSecret(text)
}
