CREATE OR REPLACE FUNCTION last_event_position() RETURNS bigint LANGUAGE sql STABLE
RETURN greatest((SELECT max(position) FROM events), (SELECT max(position) FROM event_horizons), 0);

-- Held by whoever numbers or revises events. Writers of new events never take it.
CREATE OR REPLACE FUNCTION lock_event_log() RETURNS void LANGUAGE sql
BEGIN ATOMIC SELECT pg_advisory_xact_lock(74680, lock_key()); END;

-- Numbers up to `most` committed events, and returns how many and the last position. Each statement
-- here takes a new snapshot, so the update sees the work of whoever held the lock before. The plans
-- are kept, and one made while the table was small must not go on reading all of it.
CREATE OR REPLACE FUNCTION number_events(most integer, OUT numbered integer, OUT head float8) LANGUAGE plpgsql
SET enable_seqscan = off SET enable_bitmapscan = off SET enable_hashjoin = off
SET enable_mergejoin = off SET jit = off AS $$
DECLARE
  previous bigint;
BEGIN
  numbered := 0;
  PERFORM FROM events WHERE position IS NULL ORDER BY id LIMIT 1;
  IF FOUND THEN
    PERFORM lock_event_log();
    previous := last_event_position();
    UPDATE events SET position = previous + batch.n
    FROM unnest(ARRAY(SELECT id FROM events WHERE position IS NULL ORDER BY id LIMIT most))
         WITH ORDINALITY batch(id, n)
    WHERE events.id = batch.id;
    GET DIAGNOSTICS numbered = ROW_COUNT;
  END IF;
  head := last_event_position();
END $$;
