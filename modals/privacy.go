package modals

import (
	"regexp"
	"slices"
	"strings"

	"github.com/registrar/registrar/internal/request"
)

const hidden = "[hidden]"

// addressOrNumber matches an email address, a phone number or a long run of digits. It catches the private values
// that privateValues cannot list: those that iSpring has reformatted, and those of other accounts.
var addressOrNumber = regexp.MustCompile(`[^\s"'<>(),;:]+@[^\s"'<>(),;:]*[\pL\d]|\B\+\d[\d ()-]{5,}\d|\b\d{7,}\b`)

// forChannel returns a copy of d that a whole channel may see. iSpring's error texts can quote any value that was
// sent, so every value but the name, login, department and role is removed from them.
func forChannel(d request.Detail) request.Detail {
	r := *d.Request
	d.Request = &r
	d.Items = slices.Clone(d.Items)
	for i := range d.Items {
		it := &d.Items[i]
		it.Failure = withoutValues(it.Failure, it)
		r.Obstacle = withoutValues(r.Obstacle, it)
	}
	return d
}

// forStatus is forChannel that also leaves out what reaches the requester by direct message: the approvers' questions
// and, if a channel hears of the request, what has become of its accounts since.
func forStatus(d request.Detail) request.Detail {
	d = forChannel(d)
	d.Questions = nil
	if d.NewsChannel() == "" {
		return d
	}
	// A date that has come, or has been moved or dropped, tells of a deactivation or a change.
	d.EndDates = request.EndTally{Ahead: d.EndDates.Ahead}
	for i := range d.Items {
		it := &d.Items[i]
		if !it.End.State.Ahead() {
			it.End = request.EndHistory{}
		}
		// So does an account that was made active, and was no longer so when its courses were tried.
		if it.Failure.Cause == request.NotActive && !it.Inactive {
			it.Failure = request.Failure{Cause: request.EnrolmentStopped}
		}
	}
	return d
}

// inPrivate returns d as its requester may see it in a direct message or on Home. They may see the values that
// they entered. They may not see a list of what iSpring changed unasked, which is for IT alone.
func inPrivate(d request.Detail) request.Detail {
	if failureOf(d).Cause == request.SideEffect {
		return forChannel(d)
	}
	return d
}

// withoutValues hides an item's private values in a failure's text. If it cannot be sure of that, it drops the text.
func withoutValues(f request.Failure, it *request.Item) request.Failure {
	causeOnly := request.Failure{Cause: f.Cause}
	// A comparison lists what iSpring holds, which may include values that the item knows nothing of.
	if f.Text == "" || isComparison(f.Cause) {
		return causeOnly
	}
	for _, value := range privateValues(it) {
		f.Text = hideWord(f.Text, value)
		// A short value can occur inside another word by chance. A longer one that is still there, perhaps spelt
		// differently, cannot be cut out reliably.
		const tooLongForChance = 5
		if len(value) >= tooLongForChance && strings.Contains(request.Fold(f.Text), request.Fold(value)) {
			return causeOnly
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

// hideWord hides each occurrence of word in text, in any case, that is not part of a longer word.
func hideWord(text, word string) string {
	whole := regexp.MustCompile(`(?i)(^|[^\pL\d])` + regexp.QuoteMeta(word) + `($|[^\pL\d])`)
	// A match uses up the character after the word, so one pass misses a second occurrence that follows at once.
	for range 2 {
		text = whole.ReplaceAllString(text, "${1}"+hidden+"${2}")
	}
	return text
}

// privateValues lists an item's values that a channel may not see. The longest comes first, so that a value is
// hidden before any shorter one that it contains.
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
