CREATE TABLE pools (
    -- Never reused, so a pool made again under the same id is a different pool.
    key     INTEGER PRIMARY KEY AUTOINCREMENT,
    id      TEXT NOT NULL UNIQUE,
    profile TEXT NOT NULL, -- JSON: settings, coin and seed
    slots   BLOB NOT NULL
) STRICT;

-- The journal: runs of consecutive events of one pool.
CREATE TABLE segments (
    pool      INTEGER NOT NULL REFERENCES pools ON DELETE CASCADE,
    first_seq INTEGER NOT NULL,
    last_seq  INTEGER NOT NULL,
    events    BLOB NOT NULL,
    PRIMARY KEY (pool, first_seq)
) STRICT;

-- The newest segments, in commit order. With no index to keep, a commit writes the same few
-- pages however many pools it serves. They move to `segments` in bulk.
CREATE TABLE intake (
    pool      INTEGER NOT NULL,
    first_seq INTEGER NOT NULL,
    last_seq  INTEGER NOT NULL,
    events    BLOB NOT NULL
) STRICT;

-- How many times the file has been opened. A process writes only while it is the latest opener,
-- so two cannot both write even if the lock file is removed.
CREATE TABLE openings (count INTEGER NOT NULL) STRICT;
INSERT INTO openings VALUES (0);
