package store

import "strings"

// These statements fill the events' new columns, and collect the accounts' histories. Each takes a range of event
// numbers. {position} is the function that finds one text in another.
var oldEventStatements = []string{
	`UPDATE events SET user_id = i.user_id FROM items_2 i
		WHERE number > $1 AND number <= $2 AND i.request = events.request AND i.row_no = events.row_no AND i.ending = 0 AND i.user_id <> ''`,

	// The outcome of an event of no request reads "userId ID" for a look-up, and otherwise "userId ID was WHAT".
	`UPDATE events SET user_id = substr(outcome, 8, {position}(substr(outcome, 8) || ' ', ' ') - 1)
		WHERE number > $1 AND number <= $2 AND outcome LIKE 'userId %' AND user_id = ''`,
	`UPDATE events SET outside_change = substr(outcome, {position}(outcome, ' was ') + 5)
		WHERE number > $1 AND number <= $2 AND type IN ('outside_change', 'outside_administrator')`,

	`INSERT INTO history_2 SELECT lower(e.user_id), e.number, e.time, e.type, e.outside_change, e.request, e.row_no, coalesce(r.action, ''),
			CASE WHEN e.type IN ('account_deactivated', 'deactivation_failed') AND r.action <> 'deactivate' THEN 1 ELSE 0 END
		FROM events e LEFT JOIN requests r ON r.number = e.request
		WHERE e.number > $1 AND e.number <= $2 AND e.user_id <> '' AND e.type IN ('account_created', 'account_inactive', 'account_reactivated',
			'account_changed', 'account_failed', 'account_deactivated', 'deactivation_failed', 'outside_change', 'outside_administrator')`,
}

// readOldEvents gives each event of format 2 its facts as fields, and fills history_2 and accounts_2. It takes a few
// events at a time, because SQLite keeps in memory every page that one statement changes.
func (tx *Tx) readOldEvents() error {
	const eventsAtOnce = 10_000
	position := "instr"
	if tx.store.postgres {
		position = "strpos"
	}
	head, err := tx.Head(tx.ctx)
	if err != nil {
		return err
	}
	for after := int64(0); after < head.Number; after += eventsAtOnce {
		for _, statement := range oldEventStatements {
			if err := tx.exec(strings.ReplaceAll(statement, "{position}", position), after, after+eventsAtOnce); err != nil {
				return err
			}
		}
	}
	if err := tx.exec(`INSERT INTO accounts_2 SELECT user_id FROM known_accounts UNION SELECT user_id FROM history_2`); err != nil {
		return err
	}
	if !tx.store.postgres {
		return nil
	}
	// PostgreSQL plans the queries that follow badly if it knows nothing of these tables.
	return tx.exec(`ANALYZE items_2, history_2, accounts_2`)
}
