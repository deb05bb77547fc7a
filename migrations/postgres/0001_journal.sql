CREATE TABLE slotflip_pools (
    -- A pool made again under the same id is a different pool. Random, because a restore would
    -- rewind a sequence.
    key     bigint PRIMARY KEY,
    id      text COLLATE "C" NOT NULL UNIQUE,
    -- The seq of the latest event, and what tells that event from others with the same seq.
    -- Every append moves both on from the values that it decided on.
    head    integer NOT NULL,
    mark    bigint NOT NULL,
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
