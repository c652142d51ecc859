package modals

import (
	"regexp"
	"slices"
	"strings"

	"github.com/registrar/registrar/internal/request"
)

const hidden = "[hidden]"

// addressOrNumber finds what iSpring may echo in another form than it was sent, or of an account that is not at hand.
var addressOrNumber = regexp.MustCompile(`[^\s"'<>(),;:]+@[^\s"'<>(),;:]*[\pL\d]|\B\+\d[\d ()-]{5,}\d|\b\d{7,}\b`)

// discreet takes out of a request's failures all that a channel may not see: any value but name, login, department and role.
func discreet(d request.Detail) request.Detail {
	r := *d.Request
	d.Request, d.Items = &r, slices.Clone(d.Items)
	for i := range d.Items {
		it := &d.Items[i]
		it.Failure, r.Obstacle = withoutValues(it.Failure, it), withoutValues(r.Obstacle, it)
	}
	return d
}

// inPrivate is a request as its requester may see it where nobody else does. What iSpring changed unasked is for IT alone.
func inPrivate(d request.Detail) request.Detail {
	if failureOf(d).Cause == request.SideEffect {
		return discreet(d)
	}
	return d
}

func withoutValues(f request.Failure, it *request.Item) request.Failure {
	// These list whatever iSpring holds, which need not be anything that the item has.
	if f.Text == "" || isComparison(f.Cause) {
		return request.Failure{Cause: f.Cause}
	}
	for _, value := range privateValues(it) {
		whole := regexp.MustCompile(`(?i)(^|[^\pL\d])` + regexp.QuoteMeta(value) + `($|[^\pL\d])`)
		for range 2 { // two in a row share the character between them
			f.Text = whole.ReplaceAllString(f.Text, "${1}"+hidden+"${2}")
		}
		const tellTale = 5
		if len(value) >= tellTale && strings.Contains(request.Fold(f.Text), request.Fold(value)) {
			return request.Failure{Cause: f.Cause} // it is spelt some other way, so all must go
		}
	}
	f.Text = addressOrNumber.ReplaceAllStringFunc(f.Text, func(found string) string {
		if strings.EqualFold(found, it.Login) {
			return found
		}
		return hidden
	})
	return f
}

// privateValues lists an item's values that a channel may not see, the longest first.
func privateValues(it *request.Item) []string {
	values := []string{it.Email, it.EmailText, it.SMSText}
	for _, v := range it.Values {
		if v.Name != request.FieldFirstName && v.Name != request.FieldLastName {
			values = append(values, v.Text, v.Shown)
		}
	}
	for _, ref := range slices.Concat(it.Groups, it.Manages) {
		values = append(values, ref.Name)
	}
	values = slices.DeleteFunc(values, func(v string) bool { return v == "" || v == it.Login || v == it.Department.Name })
	for i, v := range values {
		values[i] = strings.ToValidUTF8(v, "")
	}
	slices.SortFunc(values, func(a, b string) int { return len(b) - len(a) })
	return values
}
