-- The end of the migration to format 3, once the rows have been converted.

DROP TABLE items_2;
DROP TABLE history_2;
DROP TABLE accounts_2;
DROP TABLE keeps_2;
DROP TABLE known_accounts;

CREATE INDEX items_by_login ON items (login);
CREATE INDEX items_by_email ON items (email);
CREATE INDEX items_by_name ON items (name);
CREATE INDEX items_by_user_id ON items (user_id) WHERE user_id <> '';
CREATE INDEX items_by_done_at ON items (done_at) WHERE done_at > 0;
CREATE INDEX items_unfinished ON items (request, tries, row_no, due_at, status) WHERE due_at > 0;
