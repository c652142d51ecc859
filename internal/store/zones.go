package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"strings"
)

// zonePrefix and a Slack member's ID name the value that holds their time zone.
const zonePrefix = "zone/"

// MemberZones returns the IANA names of these Slack members' time zones, by ID. It leaves out those that are not known.
func (r Reader) MemberZones(ctx context.Context, memberIDs []string) (map[string]string, error) {
	type memberZone struct{ name, zone string }
	scan := func(rows *sql.Rows, m *memberZone) error {
		var value []byte
		if err := rows.Scan(&m.name, &value); err != nil {
			return err
		}
		return json.Unmarshal(value, &m.zone)
	}
	names := make([]string, len(memberIDs))
	for i, id := range memberIDs {
		names[i] = zonePrefix + id
	}
	found, err := allIn(ctx, r, scan, `SELECT name, value FROM notes WHERE name`, names)
	zones := make(map[string]string, len(found))
	for _, m := range found {
		zones[strings.TrimPrefix(m.name, zonePrefix)] = m.zone
	}
	return zones, err
}

// SaveMemberZones stores time zones by member ID. An empty zone deletes the one that is stored.
func (tx *Tx) SaveMemberZones(zones map[string]string) error {
	var rows [][]any
	for id, zone := range zones {
		if zone == "" {
			if err := tx.exec(`DELETE FROM notes WHERE name = $1`, zonePrefix+id); err != nil {
				return err
			}
			continue
		}
		value, err := json.Marshal(zone)
		if err != nil {
			return err
		}
		rows = append(rows, []any{zonePrefix + id, string(value), 0})
	}
	return tx.insertAll(`INSERT INTO notes (name, value, expires_at)`, `ON CONFLICT (name) DO UPDATE SET value = excluded.value`, rows)
}
