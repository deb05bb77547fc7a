-- A replica of version 1 may be serving meanwhile. It ignores the new columns, and the triggers
-- give its rows their checksums.

-- As in src/store/checksum.rs.
CREATE FUNCTION slotflip_checksum(numbers bigint[], VARIADIC parts bytea[]) RETURNS bytea
LANGUAGE sql IMMUTABLE AS $$
    SELECT substring(sha256(
        (SELECT string_agg(int8send(number), '' ORDER BY n)
         FROM unnest(numbers) WITH ORDINALITY AS _ (number, n)) ||
        (SELECT string_agg(int8send(length(part)) || part, '' ORDER BY n)
         FROM unnest(parts) WITH ORDINALITY AS _ (part, n))
    ) FOR 8)
$$;

ALTER TABLE slotflip_pools
    ADD COLUMN profile_checksum bytea,
    ADD COLUMN definition_checksum bytea,
    -- `profile` is now the pool as it stands, for lists. This is how it was created, if that differs.
    ADD COLUMN first_profile text,
    -- When its next hold runs out or its next wait ends, in microseconds since 1970.
    ADD COLUMN deadline bigint;

CREATE INDEX ON slotflip_pools (deadline) WHERE deadline IS NOT NULL;

UPDATE slotflip_pools SET
    profile_checksum = slotflip_checksum(ARRAY[key], convert_to(id, 'UTF8'), convert_to(profile, 'UTF8')),
    definition_checksum = slotflip_checksum(ARRAY[key], convert_to(profile, 'UTF8'), slots);

CREATE FUNCTION slotflip_checksum_pool() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    NEW.profile_checksum = slotflip_checksum(ARRAY[NEW.key], convert_to(NEW.id, 'UTF8'), convert_to(NEW.profile, 'UTF8'));
    NEW.definition_checksum = slotflip_checksum(ARRAY[NEW.key], convert_to(NEW.profile, 'UTF8'), NEW.slots);
    RETURN NEW;
END $$;

CREATE TRIGGER checksum BEFORE INSERT ON slotflip_pools
FOR EACH ROW WHEN (NEW.profile_checksum IS NULL) EXECUTE FUNCTION slotflip_checksum_pool();

-- Existing segments get theirs afterwards, a few at a time, so that no lock is held for long.
-- The constraint is validated once all have one.
ALTER TABLE slotflip_segments
    ADD COLUMN notes bytea NOT NULL DEFAULT '',
    ADD COLUMN checksum bytea,
    ADD CONSTRAINT has_checksum CHECK (checksum IS NOT NULL) NOT VALID;

CREATE FUNCTION slotflip_checksum_segment() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    NEW.checksum = slotflip_checksum(ARRAY[NEW.pool, NEW.first_seq, NEW.last_seq], NEW.events, NEW.notes);
    RETURN NEW;
END $$;

CREATE TRIGGER checksum BEFORE INSERT ON slotflip_segments
FOR EACH ROW WHEN (NEW.checksum IS NULL) EXECUTE FUNCTION slotflip_checksum_segment();

-- A foreign key is checked for every new segment, though each is written under its pool's lock.
ALTER TABLE slotflip_segments DROP CONSTRAINT slotflip_segments_pool_fkey;

CREATE FUNCTION slotflip_delete_segments() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    DELETE FROM slotflip_segments WHERE pool = OLD.key;
    RETURN NULL;
END $$;

CREATE TRIGGER delete_segments AFTER DELETE ON slotflip_pools
FOR EACH ROW EXECUTE FUNCTION slotflip_delete_segments();

CREATE TABLE slotflip_keys (
    id       text PRIMARY KEY,
    digest   bytea NOT NULL,
    allows   text NOT NULL, -- JSON: name, role, pools and limits
    checksum bytea NOT NULL
);

-- Has its one row once webhooks have been turned on: which replica sends them, and until when.
CREATE TABLE slotflip_webhook (
    started boolean PRIMARY KEY CHECK (started),
    sender  bigint NOT NULL,
    until   timestamptz NOT NULL
);

-- The last event of each pool that the webhook's receiver has taken; 0 where there is no row.
-- It is not a column of slotflip_pools, where writing it would hold up bookings.
CREATE TABLE slotflip_deliveries (
    pool bigint PRIMARY KEY REFERENCES slotflip_pools ON DELETE CASCADE,
    seq  integer NOT NULL
) WITH (fillfactor = 50);
