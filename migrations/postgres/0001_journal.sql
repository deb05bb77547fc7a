CREATE TABLE slotflip_pools (
    -- Never reused, so a pool made again under the same id is a different pool.
    key     bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    id      text COLLATE "C" NOT NULL UNIQUE,
    -- The seq of the latest event. Every append moves it from the value that it decided on.
    head    integer NOT NULL,
    profile text NOT NULL, -- JSON: settings, coin and seed
    slots   bytea NOT NULL
) WITH (fillfactor = 50); -- leaves room to rewrite `head` within its page

-- The journal: runs of consecutive events of one pool.
CREATE TABLE slotflip_segments (
    pool      bigint NOT NULL REFERENCES slotflip_pools ON DELETE CASCADE,
    first_seq integer NOT NULL,
    last_seq  integer NOT NULL,
    events    bytea NOT NULL,
    PRIMARY KEY (pool, first_seq)
) WITH (toast_tuple_target = 8160); -- random ids do not compress, so do not try
