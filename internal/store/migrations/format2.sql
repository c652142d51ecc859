-- Format 2. format2.go runs this, and then rewrites the JSON bodies, in one transaction.
-- A flag is 0 or 1. {bytewise} is the collation in which a range of text is a range of prefixes.

-- Every write of format 1 touches one of these, so a replica that is left running can change nothing.
DROP TABLE work;
ALTER TABLE requests RENAME COLUMN shelf TO section;
ALTER TABLE requests RENAME COLUMN kind TO action;
-- A preview is read again from its file.
DELETE FROM notes WHERE name LIKE 'draft/%';

ALTER TABLE requests ADD COLUMN many INTEGER NOT NULL DEFAULT 0;
-- When the request next needs its job.
ALTER TABLE requests ADD COLUMN due_at BIGINT NOT NULL DEFAULT 0;
CREATE INDEX requests_by_due_at ON requests (due_at) WHERE due_at > 0;
-- The channel whose members may decide the request, or ''.
ALTER TABLE requests ADD COLUMN route TEXT NOT NULL DEFAULT '';

CREATE TABLE items (
    request  BIGINT NOT NULL REFERENCES requests,
    row_no   INTEGER NOT NULL,
    -- Set for the deactivation at a row's end date.
    ending   INTEGER NOT NULL,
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
    PRIMARY KEY (request, row_no, ending)
);
CREATE INDEX items_by_login ON items (login);
CREATE INDEX items_by_email ON items (email);
CREATE INDEX items_by_name ON items (name);
CREATE INDEX items_by_user_id ON items (user_id) WHERE user_id <> '';
CREATE INDEX items_by_done_at ON items (done_at) WHERE done_at > 0;
CREATE INDEX items_unfinished ON items (request, tries, row_no, due_at, status, ending) WHERE due_at > 0;

-- For what befell an account outside any request.
CREATE INDEX events_by_login ON events (login) WHERE request = 0;

-- The words of each item's name, for finding it by any of them.
CREATE TABLE name_words (
    word    TEXT {bytewise} NOT NULL,
    request BIGINT NOT NULL,
    row_no  INTEGER NOT NULL,
    PRIMARY KEY (word, request, row_no)
);

-- When a message that waits for more news, or that was set aside, is to be sent. 0 is at once.
ALTER TABLE outbox ADD COLUMN due_at BIGINT NOT NULL DEFAULT 0;
-- How often Slack has refused it for a reason that the bot does not know.
ALTER TABLE outbox ADD COLUMN tries INTEGER NOT NULL DEFAULT 0;

-- The people of the Slack workspace, so that a leaver is known after Slack has stopped giving their address.
CREATE TABLE members (
    id        TEXT PRIMARY KEY,
    email     TEXT NOT NULL,
    -- When Slack last said something new of them.
    seen_at   BIGINT NOT NULL,
    left_at   BIGINT NOT NULL,
    follow_up TEXT NOT NULL,
    request   TEXT NOT NULL,
    row_no    INTEGER NOT NULL
);
CREATE INDEX members_by_email ON members (email);
CREATE INDEX members_by_follow_up ON members (follow_up) WHERE follow_up <> '';

-- For the review's figures. decided_in is the time that people took to approve or deny, or 0.
ALTER TABLE requests ADD COLUMN created_at BIGINT NOT NULL DEFAULT 0;
ALTER TABLE requests ADD COLUMN decided_in BIGINT NOT NULL DEFAULT 0;
CREATE INDEX requests_by_state ON requests (state, created_at);
CREATE INDEX requests_by_decided_in ON requests (decided_in, created_at) WHERE decided_in > 0;
CREATE INDEX events_outside ON events (number) WHERE type IN ('outside_change', 'outside_administrator');

-- iSpring's accounts as they were last seen, or as Registrar has made them since. KnownAccount describes the columns.
CREATE TABLE known_accounts (
    user_id    TEXT PRIMARY KEY,
    active     INTEGER NOT NULL,
    role_kind  TEXT NOT NULL,
    role_id    TEXT NOT NULL,
    role_scope TEXT NOT NULL,
    outside_at BIGINT NOT NULL
);

-- The rows of the review that an approver has chosen to keep, and the events that say so.
CREATE TABLE keeps (
    subject TEXT PRIMARY KEY,
    event   BIGINT NOT NULL
);

-- When work that belongs to no request is next due.
CREATE TABLE timers (
    name   TEXT PRIMARY KEY,
    due_at BIGINT NOT NULL
);
