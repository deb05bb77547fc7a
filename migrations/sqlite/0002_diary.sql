-- The program fills in the checksums of existing rows, in the same transaction.

ALTER TABLE pools ADD COLUMN profile_checksum BLOB NOT NULL DEFAULT x'';
ALTER TABLE pools ADD COLUMN definition_checksum BLOB NOT NULL DEFAULT x'';

ALTER TABLE segments ADD COLUMN notes BLOB NOT NULL DEFAULT x'';
ALTER TABLE segments ADD COLUMN checksum BLOB NOT NULL DEFAULT x'';

ALTER TABLE intake ADD COLUMN notes BLOB NOT NULL DEFAULT x'';
ALTER TABLE intake ADD COLUMN checksum BLOB NOT NULL DEFAULT x'';

-- Where each pool's run in `segments` ends. Without it, a journal that had lost its last
-- segment would look whole.
CREATE TABLE heads (
    pool INTEGER PRIMARY KEY REFERENCES pools ON DELETE CASCADE,
    seq  INTEGER NOT NULL
) STRICT;
INSERT INTO heads
SELECT key, (SELECT coalesce(max(last_seq), 0) FROM segments WHERE pool = key) FROM pools;

-- `profile` is now the pool as it stands, for lists. This is how it was created, if that differs.
ALTER TABLE pools ADD COLUMN first_profile TEXT;

-- When each pool's next hold runs out or its next wait ends, in microseconds since 1970.
CREATE TABLE deadlines (
    pool     INTEGER PRIMARY KEY REFERENCES pools ON DELETE CASCADE,
    deadline INTEGER NOT NULL
) STRICT;
CREATE INDEX deadlines_by_time ON deadlines (deadline);

CREATE TABLE access_keys (
    id       TEXT PRIMARY KEY,
    digest   BLOB NOT NULL,
    allows   TEXT NOT NULL, -- JSON: name, role, pools and limits
    checksum BLOB NOT NULL
) STRICT;

-- Has its one row once webhooks have been turned on.
CREATE TABLE webhook (started INTEGER PRIMARY KEY CHECK (started = 1)) STRICT;

-- The last event of each pool that the webhook's receiver has taken; 0 where there is no row.
CREATE TABLE deliveries (
    pool INTEGER PRIMARY KEY REFERENCES pools ON DELETE CASCADE,
    seq  INTEGER NOT NULL
) STRICT;
