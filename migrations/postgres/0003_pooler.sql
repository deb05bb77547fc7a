-- A pooler may run each transaction on another backend, so a replica can keep neither a prepared
-- statement nor a setting. The two statements that nearly every call needs are therefore
-- functions: they keep their plans, and set for their own transaction what they rest on.
--
-- Each returns nothing if the transaction began in a way that it can no longer change. The replica
-- then calls it again, in a transaction that it has set up itself.

-- Extends the journals of many pools, and numbers those that it took, from 1. It skips a pool that
-- is locked or has moved on. Looking items up in the arrays costs less than joining them would.
CREATE FUNCTION slotflip_append(
    own_schema text, durability text,
    -- An item for each pool.
    keys bigint[], old_heads integer[], old_marks bigint[], new_heads integer[], new_marks bigint[],
    -- An item for each segment.
    owners integer[], first_seqs integer[], last_seqs integer[],
    new_events bytea[], new_notes bytea[], checksums bytea[],
    -- An item for each pool, if any has a new deadline or profile.
    sets_deadline boolean[] = NULL, deadlines bigint[] = NULL,
    profiles text[] = NULL, profile_checksums bytea[] = NULL
) RETURNS integer[] LANGUAGE plpgsql
SET plan_cache_mode = force_generic_plan SET enable_seqscan = off SET jit = off
SET lock_timeout = '2500ms'
AS $$
DECLARE
    ignored text = set_config('search_path', own_schema, true)
                || set_config('synchronous_commit', durability, true)
                || set_config('client_min_messages', 'warning', true);
    taken integer[];
BEGIN
    IF NOT slotflip_began_well() THEN
        RETURN NULL;
    END IF;

    WITH moved AS (
        UPDATE slotflip_pools
        SET head = new_heads[array_position(keys, key)], mark = new_marks[array_position(keys, key)]
        WHERE ctid = ANY (array(
            SELECT ctid FROM slotflip_pools
            WHERE key = ANY (keys)
              AND head = old_heads[array_position(keys, key)]
              AND mark = old_marks[array_position(keys, key)]
            FOR NO KEY UPDATE SKIP LOCKED))
        RETURNING array_position(keys, key) AS number
    ), added AS (
        INSERT INTO slotflip_segments (pool, first_seq, last_seq, events, notes, checksum)
        SELECT keys[number], first_seq, last_seq, events, notes, checksum
        FROM (SELECT unnest(owners), unnest(first_seqs), unnest(last_seqs),
                     unnest(new_events), unnest(new_notes), unnest(checksums))
             AS segment (number, first_seq, last_seq, events, notes, checksum)
        WHERE number = ANY (array(SELECT number FROM moved))
    )
    SELECT array(SELECT number FROM moved) INTO taken;

    IF sets_deadline IS NOT NULL THEN
        UPDATE slotflip_pools
        SET deadline = CASE WHEN sets_deadline[number] THEN deadlines[number] ELSE deadline END,
            first_profile = CASE WHEN profiles[number] IS NULL THEN first_profile
                                 ELSE coalesce(first_profile, profile) END,
            profile = coalesce(profiles[number], profile),
            profile_checksum = coalesce(profile_checksums[number], profile_checksum)
        FROM unnest(taken) AS number
        WHERE key = keys[number] AND (sets_deadline[number] OR profiles[number] IS NOT NULL);
    END IF;
    RETURN taken;
END $$;

-- Where the journals of these pools end, in their order, and whether commits need no standby.
CREATE FUNCTION slotflip_ends(own_schema text, durability text, ids text[])
RETURNS TABLE (key bigint, head integer, mark bigint, is_durable boolean) LANGUAGE plpgsql
SET plan_cache_mode = force_generic_plan SET enable_seqscan = off SET jit = off
SET lock_timeout = '2500ms'
AS $$
DECLARE
    ignored text = set_config('search_path', own_schema, true);
BEGIN
    IF slotflip_began_well() THEN
        RETURN QUERY
        SELECT pool.key, pool.head, pool.mark, current_setting('synchronous_standby_names') = ''
        FROM unnest(ids) WITH ORDINALITY AS asked (id, number)
        LEFT JOIN LATERAL (SELECT * FROM slotflip_pools WHERE id = asked.id LIMIT 1) AS pool ON true
        ORDER BY number;
    END IF;
END $$;

CREATE FUNCTION slotflip_began_well() RETURNS boolean LANGUAGE sql STABLE AS $$
    SELECT current_setting('transaction_isolation') = 'read committed'
       AND current_setting('transaction_read_only') = 'off'
       AND current_setting('statement_timeout') = '0'
       AND coalesce(current_setting('transaction_timeout', true), '0') = '0'
$$;

-- Changes with every write to the keys, by a replica of any version. Its lock makes them take turns.
-- It is random, because a restore would rewind a counter.
CREATE TABLE slotflip_keys_version (version bigint PRIMARY KEY);
INSERT INTO slotflip_keys_version VALUES (0);

CREATE FUNCTION slotflip_change_keys_version() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('UPDATE %I.slotflip_keys_version SET version = random() * 9e18', TG_TABLE_SCHEMA);
    RETURN NULL;
END $$;

CREATE TRIGGER change_version BEFORE INSERT OR UPDATE OR DELETE OR TRUNCATE ON slotflip_keys
EXECUTE FUNCTION slotflip_change_keys_version();
