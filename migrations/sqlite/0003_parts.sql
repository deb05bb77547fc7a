-- Every pool waits while one commit is written. So a large one first writes its bytes here, a few
-- at a time, and then a row in which they are left empty. Parts that no row came to claim mean nothing.
CREATE TABLE parts (
    pool   INTEGER NOT NULL,
    seq    INTEGER NOT NULL, -- a segment's `first_seq`, for its `events`; 0 for the pool's `slots`
    number INTEGER NOT NULL,
    bytes  BLOB NOT NULL,
    PRIMARY KEY (pool, seq, number)
) STRICT;
