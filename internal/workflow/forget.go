package workflow

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/plural"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/soap"
)

// Erasure is what Forget did.
type Erasure struct {
	// Erased are the numbers of the requests that were erased from.
	Erased           []int64
	Events, Previews int
	// Members counts the Slack members whose stored address was erased.
	Members int
	// Accounts counts the records that were marked, so that the bot calls their accounts by userId alone.
	Accounts int
	// Left says, by request number, why something had to stay. Number 0 stands for the events of no request.
	Left map[int64]string
}

// Forget erases the personal values of whoever has this login, address or userId, wherever that can be done. Each
// erasure is an event. inISpring are the accounts that iSpring now has under that identifier, if it could be asked.
func (w *Workflow) Forget(ctx context.Context, identifier string, by request.Person, inISpring ...soap.User) (Erasure, error) {
	result := Erasure{Left: map[int64]string{}}
	if request.Clean(identifier) == "" {
		return result, nil
	}
	err := w.Store.Update(ctx, func(tx *store.Tx) error {
		person, err := trace(ctx, tx, identifier, inISpring)
		if err != nil {
			return err
		}
		for _, id := range person.requests {
			if err := w.forgetRows(ctx, tx, id, person.rows[id], by, &result); err != nil {
				return err
			}
		}
		if err := w.forgetElsewhere(ctx, tx, person, by, &result); err != nil {
			return err
		}
		return reportQuotations(tx, person, &result)
	})
	return result, err
}

// traces are all that the database holds of one person.
type traces struct {
	// identifiers are their logins, addresses and userIds, in lower case.
	identifiers []string
	// userIDs are those of the identifiers that are the keys of their accounts' records.
	userIDs []string
	// names are their accounts' names, as written.
	names []string
	// requests are in the order found, and rows holds the person's rows of each.
	requests []string
	rows     map[string]map[int]request.Item
}

func (t *traces) add(requestID string, it request.Item) {
	if t.rows[requestID] == nil {
		t.requests = append(t.requests, requestID)
		t.rows[requestID] = map[int]request.Item{}
	}
	t.rows[requestID][it.Row] = it
}

func (t *traces) addIdentifiers(identifiers ...string) {
	for _, text := range identifiers {
		text = strings.ToLower(text)
		if text != "" && !slices.Contains(t.identifiers, text) {
			t.identifiers = append(t.identifiers, text)
		}
	}
}

func (t *traces) addName(name string) {
	if name != "" && !slices.Contains(t.names, name) {
		t.names = append(t.names, name)
	}
}

func (t *traces) addUserID(userID string) {
	key := account.Key(userID)
	if key != "" && !slices.Contains(t.userIDs, key) {
		t.userIDs = append(t.userIDs, key)
		t.addIdentifiers(key)
	}
}

// trace finds all that is stored of a person, in three steps.
//
//  1. It finds their accounts: those that iSpring, a stored row or an event has under the identifier.
//  2. It finds the rows and events about those accounts, whatever login or address they had then.
//  3. It finds the rows that have one of those logins, addresses or names and never became an account, such as a
//     denied request, and those that Edit replaced.
//
// It goes no further, since a login may have passed from one person to another.
func trace(ctx context.Context, tx *store.Tx, identifier string, inISpring []soap.User) (*traces, error) {
	t := &traces{rows: map[string]map[int]request.Item{}}
	t.addIdentifiers(request.CleanLogin(identifier), request.CleanEmail(identifier))
	if err := t.follow(tx, slices.Clone(t.identifiers)); err != nil {
		return nil, err
	}
	record, err := tx.Account(ctx, request.Clean(identifier))
	if err != nil {
		return nil, err
	}
	if record.Status != account.Unread {
		t.addUserID(record.UserID)
	}
	for _, u := range inISpring {
		t.addUserID(u.ID)
		t.addIdentifiers(request.CleanLogin(u.Login), request.CleanEmail(u.Email))
	}
	if err := t.follow(tx, slices.Clone(t.userIDs)); err != nil {
		return nil, err
	}

	var names []string
	for _, name := range t.names {
		names = append(names, request.Fold(name))
	}
	isNobodyElses := func(it request.Item) bool {
		return it.UserID == "" || slices.Contains(t.userIDs, account.Key(it.UserID))
	}
	if err := t.addMentions(tx, slices.Concat(t.identifiers, names), isNobodyElses); err != nil {
		return nil, err
	}
	for i := 0; i < len(t.requests); i++ { // the list grows along each chain of edits
		if err := t.addReplaced(ctx, tx, t.requests[i], names); err != nil {
			return nil, err
		}
	}
	return t, nil
}

// follow takes in the rows and events that have these identifiers, and the other identifiers and names that they give.
func (t *traces) follow(tx *store.Tx, identifiers []string) error {
	if err := t.addMentions(tx, identifiers, func(request.Item) bool { return true }); err != nil {
		return err
	}
	for _, rows := range t.rows {
		for _, it := range rows {
			// A skipped row is unchecked text, unless it holds the account that iSpring had under one of the identifiers.
			hasOne := slices.Contains(identifiers, it.Login) || slices.Contains(identifiers, it.Email) || slices.Contains(identifiers, account.Key(it.UserID))
			isTheirAccount := it.Before != nil && hasOne
			if it.Status == request.Skipped && !isTheirAccount {
				continue
			}
			t.addIdentifiers(it.Login, it.Email)
			t.addUserID(it.UserID)
			t.addName(it.Name())
		}
	}
	return t.addFromEvents(tx, identifiers)
}

// addFromEvents takes in what is known of an account that was only looked up, reviewed or changed outside Registrar.
func (t *traces) addFromEvents(tx *store.Tx, identifiers []string) error {
	for _, identifier := range identifiers {
		events, err := tx.LooseEvents(identifier)
		if err != nil {
			return err
		}
		for _, e := range events {
			t.addIdentifiers(e.Login, e.Email)
			t.addUserID(e.UserID)
			t.addName(e.Name)
		}
	}
	return nil
}

// addMentions adds the rows that have one of the identifiers, still have personal values, and are wanted.
func (t *traces) addMentions(tx *store.Tx, identifiers []string, wanted func(request.Item) bool) error {
	for _, identifier := range identifiers {
		mentions, err := tx.Mentions(identifier)
		if err != nil {
			return err
		}
		for _, m := range mentions {
			if m.Item.Forgotten || !wanted(m.Item) {
				continue
			}
			if m.Item.Status != request.Skipped || skippedRowNames(&m.Item, identifier) {
				t.add(m.RequestID, m.Item)
			}
		}
	}
	return nil
}

// skippedRowNames reports whether a skipped row has the identifier. Such a row was never validated, so the identifier
// may be in any of its cells.
func skippedRowNames(it *request.Item, identifier string) bool {
	values, _ := json.Marshal(it) // cannot fail, since it was stored as JSON
	return request.Fold(it.Name()) == identifier || quotes(string(values), identifier)
}

// addReplaced adds the person's rows of the request whose place this one took, where their address may have been mistyped.
func (t *traces) addReplaced(ctx context.Context, tx *store.Tx, id string, names []string) error {
	r, err := tx.Request(ctx, id)
	if err != nil || r.Replaces.ID == "" {
		return err
	}
	old, err := tx.Request(ctx, r.Replaces.ID)
	if err != nil {
		return err
	}
	items, err := tx.Items(ctx, old, 0, store.NoLimit)
	if err != nil {
		return err
	}
	bothAboutOnePerson := !old.SeveralRows() && !r.SeveralRows()
	for _, it := range items {
		sameName := it.UserID == "" && slices.Contains(names, request.Fold(it.Name()))
		samePerson := bothAboutOnePerson || sameName
		if samePerson && !it.Forgotten {
			t.add(old.ID, it)
		}
	}
	return nil
}

// quotes reports whether text has the identifier on its own, and not as a part of a longer one or as a JSON key.
func quotes(text, identifier string) bool {
	const (
		partOfOne = `\pL\pN@_+-`
		// Before it comes the start, an escaped line break, tab or "<", or a character that no identifier has.
		before = `(^|\\[nt]|\\u003c|[^.` + partOfOne + `])`
		// After it comes the end, a quotation mark that ends no key, a sentence's full stop, or again such a character.
		after = `($|"[^:]|\.($|[^\pL\pN])|[^".` + partOfOne + `])`
	)
	return regexp.MustCompile(`(?i)` + before + regexp.QuoteMeta(identifier) + after).MatchString(text)
}

// forgetRows erases some rows of one request, with their events.
func (w *Workflow) forgetRows(ctx context.Context, tx *store.Tx, id string, rows map[int]request.Item, by request.Person, result *Erasure) error {
	r, err := tx.Request(ctx, id)
	if err != nil {
		return err
	}
	var items []request.Item
	for _, row := range slices.Sorted(maps.Keys(rows)) {
		it := rows[row]
		if why := r.WhyNotForget(&it); why != "" {
			result.Left[r.Number] = why
		} else {
			items = append(items, it)
		}
	}
	if len(items) == 0 {
		return nil
	}
	r.Forget(items)
	head, err := tx.Head(ctx)
	if err != nil {
		return err
	}
	// The next event, head.Number+1, is the one that recordErasure is about to add.
	erased, err := tx.ForgetItems(r, items, !r.SeveralRows(), head.Number+1)
	if err != nil {
		return err
	}
	result.Erased = append(result.Erased, r.Number)
	return w.recordErasure(tx, r, "the request and ", erased, by, result)
}

// forgetElsewhere erases the person from previews, the list of Slack's members, and the events of no request.
func (w *Workflow) forgetElsewhere(ctx context.Context, tx *store.Tx, person *traces, by request.Person, result *Erasure) error {
	head, err := tx.Head(ctx)
	if err != nil {
		return err
	}
	if err := forgetAccounts(ctx, tx, person, result); err != nil {
		return err
	}
	// Each erased event points to head.Number+1, which is the event that recordErasure adds below.
	var erased []int64
	for _, identifier := range person.identifiers {
		if err := tx.MarkForgotten(identifier); err != nil {
			return err
		}
		previews, err := tx.ForgetDrafts(identifier)
		if err != nil {
			return err
		}
		events, err := tx.ForgetLooseEvents(identifier, head.Number+1)
		if err != nil {
			return err
		}
		members, err := tx.ForgetMembers(identifier)
		if err != nil {
			return err
		}
		result.Members += int(members)
		result.Previews += int(previews)
		erased = append(erased, events...)
	}
	for _, name := range person.names { // someone may have typed it in place of a login
		events, err := tx.ForgetSearches(request.CleanLogin(name), head.Number+1)
		if err != nil {
			return err
		}
		erased = append(erased, events...)
	}
	if result.Members > 0 {
		return w.recordErasure(tx, nil, "the list of Slack's members and ", erased, by, result)
	}
	// Marking an account's record needs an event of its own only if no request's erasure has been recorded.
	onlyMarkedAccounts := result.Accounts > 0 && len(result.Erased) == 0
	if len(erased) > 0 || onlyMarkedAccounts {
		return w.recordErasure(tx, nil, "", erased, by, result)
	}
	return nil
}

// forgetAccounts marks the records of the person's accounts, and erases the addresses of the leavers who held them.
// The records and their links to Slack's members stay, so the bot still knows whose access it is.
func forgetAccounts(ctx context.Context, tx *store.Tx, person *traces, result *Erasure) error {
	records, err := tx.Accounts(ctx, person.userIDs)
	if err != nil {
		return err
	}
	for _, record := range records {
		if !record.Forgotten {
			record.Forgotten = true
			result.Accounts++
		}
	}
	if err := tx.SaveAccounts(records...); err != nil {
		return err
	}
	// A leaver whom the bot has yet to match would be lost to it once their address is gone.
	unmatched, err := tx.UnmatchedLeavers(ctx)
	if err != nil {
		return err
	}
	theirAccounts := func(address string) []string {
		if slices.Contains(person.identifiers, address) {
			return person.userIDs
		}
		return nil
	}
	if err := tx.LinkHolders(store.MatchAddresses(unmatched, theirAccounts)); err != nil {
		return err
	}
	holders, err := tx.HoldersOf(ctx, person.userIDs...)
	if err != nil {
		return err
	}
	erased := map[string]bool{}
	for _, h := range holders {
		if !h.Member.Left() || h.Member.Email == "" || erased[h.MemberID] {
			continue
		}
		erased[h.MemberID] = true
		h.Member.Email = ""
		if err := tx.SaveMembers(h.Member); err != nil {
			return err
		}
	}
	result.Members += len(erased)
	return nil
}

// recordErasure stores the event that lists the erased events. If anything else was erased from, the argument from
// names it and ends with "and ", as in "the request and ".
func (w *Workflow) recordErasure(tx *store.Tx, r *request.Request, from string, events []int64, by request.Person, result *Erasure) error {
	slices.Sort(events)
	numbers := make([]string, len(events))
	for i, n := range events {
		numbers[i] = strconv.FormatInt(n, 10)
	}
	result.Events += len(events)
	return w.Announcer.Announce(tx, r, request.Event{
		Type: request.EventForgotten, At: w.Now(), By: by, Erases: strings.Join(numbers, ","),
		Outcome: fmt.Sprintf("erased from %s%s; Slack's copies of earlier messages are not reached", from, plural.Of(len(events), "event")),
	})
}

// reportQuotations names the places where other people's text still has one of the person's logins or addresses.
func reportQuotations(tx *store.Tx, person *traces, result *Erasure) error {
	for _, identifier := range person.identifiers {
		if slices.Contains(person.userIDs, identifier) {
			continue // it stays on purpose: it names nobody, and an end date needs it
		}
		found, err := tx.Quotations(identifier)
		if err != nil {
			return err
		}
		for _, q := range found {
			if result.Left[q.Request] == "" && quotes(q.Text, identifier) {
				result.Left[q.Request] = "a reason or a value that belongs to someone else's account quotes " + identifier + "; it goes when that account is forgotten"
			}
		}
	}
	return nil
}
