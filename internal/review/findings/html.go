package findings

import (
	"bufio"
	_ "embed"
	"fmt"
	"html"
	"io"
)

//go:embed review.css
var styles string

// htmlPage writes HTML. It does without html/template, whose reflection keeps the linker from dropping
// unused methods, and so adds 7 MB to the binary.
type htmlPage struct{ out *bufio.Writer }

// printf writes a line of markup, and escapes every argument but a number.
func (p htmlPage) printf(markup string, args ...any) {
	for i, arg := range args {
		if _, isNumber := arg.(int); !isNumber {
			args[i] = html.EscapeString(fmt.Sprint(arg))
		}
	}
	fmt.Fprintf(p.out, markup+"\n", args...)
}

// WriteHTML writes one page that loads nothing and runs nothing.
func (r *Report) WriteHTML(w io.Writer) error {
	p := htmlPage{bufio.NewWriter(w)}
	p.printf(`<!doctype html><html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">`)
	p.printf(`<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">`)
	fmt.Fprintf(p.out, "<style>\n%s</style>\n", styles)
	p.printf(`<title>%s</title></head><body><h1>%[1]s</h1>`, "iSpring access review, "+Day(r.At))
	p.facts(r.subject())
	p.printf(`<nav>`)
	for _, l := range r.allLists() {
		p.printf(`<a href="#%s"><b>%s</b>%s</a>`, l.Name, l.Figure(), l.Name.Title())
	}
	p.printf(`</nav>`)
	p.facts(r.facts())
	p.printf(`<div class="charts">`)
	p.chart("Requests a month", r.Requests.Months, func(m Month) *int { return &m.Requests }, 0)
	seatsTitle := "Seats at each month's last reading"
	if r.Seats.Plan > 0 {
		seatsTitle += fmt.Sprintf(", of %d (dashed)", r.Seats.Plan)
	}
	p.chart(seatsTitle, r.Requests.Months, func(m Month) *int { return m.Seats }, r.Seats.Plan)
	p.printf(`</div>`)
	for _, l := range r.allLists() {
		p.list(l)
	}
	p.printf(`</body></html>`)
	return p.out.Flush()
}

func (p htmlPage) facts(facts []fact) {
	p.printf(`<dl>`)
	for _, f := range facts {
		p.printf(`<dt>%s</dt><dd>%s</dd>`, f.Label, f.Text)
	}
	p.printf(`</dl>`)
}

// list writes one list as a heading and a table.
func (p htmlPage) list(l *List) {
	p.printf(`<h2 id="%s">%s: %s</h2><p>%s</p>`, l.Name, l.Name.Title(), l.Figure(), l.About)
	if l.Count == 0 {
		return
	}
	lastColumns := `<th>Finding</th>`
	if l.Name == Accounts {
		lastColumns = `<th class="dates">Dates</th><th>On whose word</th>`
	}
	p.printf(`<table><thead><tr><th>Account</th><th>Department</th><th>Role</th>` + lastColumns + `</tr></thead><tbody>`)
	for row := range l.all() {
		p.row(l.Name, row)
	}
	p.printf(`</tbody></table>`)
}

func (p htmlPage) row(list ListName, row *Row) {
	signIn := row.Login
	if row.Email != "" && row.Email != row.Login {
		signIn += " · " + row.Email
	}
	p.printf(`<tr><td>%s<small>%s</small><small>%s</small></td><td>%s</td><td>%s</td>`, row.Name, signIn, row.UserID, row.Department, row.Role)
	if list == Accounts {
		p.printf(`<td>%s<small>%s</small></td>`, row.SignInText(), row.endText())
	}
	p.printf(`<td>%s<small>%s</small></td></tr>`, row.Finding, row.KeptText())
}
