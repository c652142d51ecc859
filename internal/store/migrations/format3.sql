-- Format 3. format3.go runs this, and then rewrites the JSON bodies and fills the new tables, in one transaction.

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
ALTER TABLE members DROP COLUMN request;
ALTER TABLE members DROP COLUMN row_no;
CREATE INDEX members_who_left ON members (left_at) WHERE left_at > 0;

ALTER TABLE requests ADD COLUMN source TEXT NOT NULL DEFAULT 'person';

-- An event's facts. They are neither hashed nor exported, since its outcome says the same in words.
ALTER TABLE events ADD COLUMN user_id TEXT NOT NULL DEFAULT '';
ALTER TABLE events ADD COLUMN outside_change TEXT NOT NULL DEFAULT '';

-- An item is no longer followed by another for its end date.
CREATE TABLE items_3 (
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
    PRIMARY KEY (request, row_no)
);
INSERT INTO items_3 SELECT request, row_no, status, login, email, name, user_id, done_at, due_at, tries, password, body FROM items WHERE ending = 0;
DROP TABLE items;
ALTER TABLE items_3 RENAME TO items;
CREATE INDEX items_by_login ON items (login);
CREATE INDEX items_by_email ON items (email);
CREATE INDEX items_by_name ON items (name);
CREATE INDEX items_by_user_id ON items (user_id) WHERE user_id <> '';
CREATE INDEX items_by_done_at ON items (done_at) WHERE done_at > 0;
CREATE INDEX items_unfinished ON items (request, tries, row_no, due_at, status) WHERE due_at > 0;

DROP TABLE known_accounts;
