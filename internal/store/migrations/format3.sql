-- Format 3. format3.go runs this, converts the rows, and then runs format3_end.sql, all in one transaction.
-- A table whose name ends in _2 is there only until then.

-- Every write of format 2 touches this column or a table that changes below, so a replica that is left running
-- can change no request, account or event, and can send no message.
ALTER TABLE outbox RENAME COLUMN tries TO refusals;
-- A preview is read again from its file.
DELETE FROM notes WHERE name LIKE 'draft/%';

-- One record for each iSpring account. account.Record describes it. user_id is in lower case.
CREATE TABLE account_records (
    user_id       TEXT PRIMARY KEY,
    status        TEXT NOT NULL,
    department_id TEXT NOT NULL,
    -- The JSON of account.Roles, apart from the body, so that comparing a listing need not read every body.
    roles         TEXT NOT NULL,
    -- When its end dates next need attention.
    due_at        BIGINT NOT NULL,
    -- Set if the review must read the body: see notable in accounts.go.
    notable       INTEGER NOT NULL,
    body          TEXT NOT NULL
);
CREATE INDEX account_records_by_due_at ON account_records (due_at) WHERE due_at > 0;
CREATE INDEX account_records_notable ON account_records (user_id) WHERE notable = 1;

-- Which Slack members hold which accounts. account.Holder describes it.
CREATE TABLE holders (
    user_id   TEXT NOT NULL,
    member_id TEXT NOT NULL,
    card      BIGINT NOT NULL,
    PRIMARY KEY (user_id, member_id)
);
CREATE INDEX holders_by_member ON holders (member_id);
CREATE INDEX holders_by_card ON holders (card) WHERE card > 0;

ALTER TABLE members ADD COLUMN before_registrar INTEGER NOT NULL DEFAULT 0;
ALTER TABLE members ADD COLUMN in_organisation INTEGER NOT NULL DEFAULT 0;
CREATE INDEX members_who_left ON members (left_at) WHERE left_at > 0;

ALTER TABLE requests ADD COLUMN source TEXT NOT NULL DEFAULT 'person';
-- Set while the request waits to be resumed after a restore of the database.
ALTER TABLE requests ADD COLUMN on_hold INTEGER NOT NULL DEFAULT 0;
CREATE INDEX requests_on_hold ON requests (section, number) WHERE on_hold = 1;

-- An event's facts. They are neither hashed nor exported, since its outcome says the same in words.
ALTER TABLE events ADD COLUMN user_id TEXT NOT NULL DEFAULT '';
ALTER TABLE events ADD COLUMN outside_change TEXT NOT NULL DEFAULT '';

-- An item is no longer followed by another for its end date. The indexes come once the table is full.
DROP INDEX items_by_login;
DROP INDEX items_by_email;
DROP INDEX items_by_name;
DROP INDEX items_by_user_id;
DROP INDEX items_by_done_at;
DROP INDEX items_unfinished;
ALTER TABLE items RENAME TO items_2;
CREATE INDEX items_2_by_account ON items_2 (lower(user_id));
CREATE TABLE items (
    request  BIGINT NOT NULL REFERENCES requests,
    row_no   INTEGER NOT NULL,
    status   TEXT NOT NULL,
    login    TEXT NOT NULL,
    email    TEXT NOT NULL,
    name     TEXT NOT NULL,
    user_id  TEXT NOT NULL,
    done_at  BIGINT NOT NULL,
    due_at   BIGINT NOT NULL,
    tries    INTEGER NOT NULL,
    password TEXT NOT NULL,
    body     TEXT NOT NULL,
    CONSTRAINT items_by_row PRIMARY KEY (request, row_no)
);

-- The events that say what became of each account. ending tells which of a row's items an event is about.
CREATE TABLE history_2 (
    user_id        TEXT NOT NULL,
    event          BIGINT NOT NULL,
    time           TEXT NOT NULL,
    type           TEXT NOT NULL,
    outside_change TEXT NOT NULL,
    request        BIGINT NOT NULL,
    row_no         INTEGER NOT NULL,
    action         TEXT NOT NULL,
    ending         INTEGER NOT NULL,
    PRIMARY KEY (user_id, event)
);
-- Every account that gets a record.
CREATE TABLE accounts_2 (user_id TEXT PRIMARY KEY);

ALTER TABLE keeps RENAME TO keeps_2;
CREATE TABLE keeps (
    subject TEXT NOT NULL,
    event   BIGINT NOT NULL,
    CONSTRAINT keeps_by_subject PRIMARY KEY (subject)
);

-- A leaver who has been asked about holds the account on that card, unless a request has since brought it back.
INSERT INTO holders (user_id, member_id, card)
    SELECT lower(i.user_id), m.id, CASE WHEN i.status = 'done' THEN 0 ELSE r.number END
    FROM members m CROSS JOIN requests r CROSS JOIN items_2 i
    WHERE m.follow_up = 'raised' AND r.id = m.request AND i.request = r.number AND i.row_no = m.row_no AND i.ending = 0
        AND NOT EXISTS (SELECT 1 FROM items_2 back CROSS JOIN requests asked
            WHERE lower(back.user_id) = lower(i.user_id) AND back.ending = 0 AND back.done_at > 0
                AND asked.number = back.request AND asked.action = 'reactivate' AND asked.created_at >= m.left_at);
UPDATE members SET before_registrar = 1 WHERE follow_up = 'earlier';
-- The next listing links every leaver to their accounts. Those who were not being asked about are left to the review.
UPDATE members SET follow_up = 'deferred' WHERE follow_up = 'raised';
UPDATE members SET follow_up = 'review' WHERE left_at > 0 AND follow_up IN ('earlier', '');
-- Format 2 did not count someone as a leaver if a present member had their address.
UPDATE members SET follow_up = '' WHERE follow_up = 'review'
    AND EXISTS (SELECT 1 FROM members here WHERE here.email = members.email AND here.email <> '' AND here.left_at = 0);
ALTER TABLE members DROP COLUMN request;
ALTER TABLE members DROP COLUMN row_no;
