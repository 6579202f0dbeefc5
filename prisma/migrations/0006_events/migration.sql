-- Ids are drawn before the commit, so they cannot order the log: a reader would pass over one that
-- commits late. Writers leave `position` empty, and readers number what has been committed.
CREATE TABLE events (
  id bigserial PRIMARY KEY,
  position bigint,
  occurred_at timestamptz(3) NOT NULL DEFAULT clock_timestamp(),
  customer_id integer,
  type text NOT NULL,
  actor text,
  data jsonb NOT NULL
) WITH (autovacuum_vacuum_scale_factor = 0.02);

-- Partial, so that a writer pays for none of those that only readers need.
CREATE INDEX events_unnumbered_idx ON events (id) WHERE position IS NULL;
CREATE UNIQUE INDEX events_position_key ON events (position) WHERE position IS NOT NULL;
CREATE INDEX events_type_position_idx ON events (type, position) WHERE position IS NOT NULL;
CREATE INDEX events_customer_id_idx ON events (customer_id) WHERE customer_id IS NOT NULL;

-- The last position that retention has dropped, for each type.
CREATE TABLE event_horizons (
  type text PRIMARY KEY,
  position bigint NOT NULL
);

CREATE FUNCTION last_event_position() RETURNS bigint LANGUAGE sql STABLE
RETURN greatest((SELECT max(position) FROM events), (SELECT max(position) FROM event_horizons), 0);

-- Held by whoever numbers or revises events. Writers of new events never take it.
CREATE FUNCTION lock_event_log() RETURNS void LANGUAGE sql
BEGIN ATOMIC SELECT pg_advisory_xact_lock(74680, 0); END;

-- Numbers up to `most` committed events, and returns how many and the last position. Each statement
-- here takes a new snapshot, so the update sees the work of whoever held the lock before. The plans
-- are kept, and one made while the table was small must not go on reading all of it.
CREATE FUNCTION number_events(most integer, OUT numbered integer, OUT head float8) LANGUAGE plpgsql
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

-- The truth about jobs. The queue, in a schema of its own, holds only their ids.
CREATE TABLE jobs (
  id serial PRIMARY KEY,
  status text NOT NULL DEFAULT 'WAITING'
    CHECK (status IN ('WAITING', 'RUNNING', 'DONE', 'FAILED', 'CANCELLED')),
  run_at timestamptz(3) NOT NULL,
  priority smallint NOT NULL,
  attempts smallint NOT NULL DEFAULT 0,
  heartbeat_at timestamptz(3),
  finished_at timestamptz(3),
  actor text,
  -- Emptied when the job ends, since it may quote customers.
  input jsonb,
  result jsonb,
  error text
);

CREATE INDEX jobs_finished_at_idx ON jobs (finished_at);

-- The tags and segments of unfinished jobs, whose input refers to them by slot. They go by name,
-- because a job may name a tag that is only created while it waits.
CREATE TABLE job_names (
  job_id integer NOT NULL REFERENCES jobs ON UPDATE CASCADE ON DELETE CASCADE,
  slot integer NOT NULL,
  kind text NOT NULL CHECK (kind IN ('tag', 'segment')),
  name text NOT NULL,
  PRIMARY KEY (job_id, slot)
);

CREATE INDEX job_names_key_idx ON job_names (name_key(name));

-- Queueing shares this lock, and whatever revises waiting jobs has it alone. It is not the bulk
-- lock, or queueing would wait for the running job.
CREATE FUNCTION lock_job_inputs(alone boolean) RETURNS void LANGUAGE sql
BEGIN ATOMIC
  SELECT CASE WHEN alone THEN pg_advisory_xact_lock(74681, 0)
              ELSE pg_advisory_xact_lock_shared(74681, 0) END;
END;

CREATE FUNCTION point_jobs_at_tag(former text[], present text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  PERFORM lock_job_inputs(true);
  UPDATE job_names SET name = present
  WHERE kind = 'tag' AND name_key(name) = ANY (ARRAY(SELECT name_key(unnest(former))));
END $$;

CREATE FUNCTION jobs_follow_rename() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  PERFORM point_jobs_at_tag(ARRAY[OLD.name], NEW.name);
  RETURN NULL;
END $$;

CREATE TRIGGER jobs_follow_rename AFTER UPDATE OF name ON tags
FOR EACH ROW WHEN (OLD.name <> NEW.name) EXECUTE FUNCTION jobs_follow_rename();

CREATE TABLE webhooks (
  id serial PRIMARY KEY,
  enabled boolean NOT NULL DEFAULT true,
  -- Events up to this position have their deliveries.
  queued_through bigint NOT NULL,
  failing_since timestamptz(3),
  paused_until timestamptz(3),
  url text NOT NULL,
  -- Null for every type.
  types text[],
  secret text NOT NULL,
  last_error text
);

-- A delivery only points at its event, so a purge has no second copy to find.
CREATE TABLE webhook_deliveries (
  position bigint NOT NULL,
  queued_at timestamptz(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
  -- While an attempt is under way, the time at which its worker counts as dead.
  due_at timestamptz(3) NOT NULL,
  webhook_id integer NOT NULL REFERENCES webhooks ON UPDATE CASCADE ON DELETE CASCADE,
  attempts smallint NOT NULL DEFAULT 0,
  PRIMARY KEY (webhook_id, position)
) WITH (autovacuum_vacuum_scale_factor = 0.02);

CREATE INDEX webhook_deliveries_webhook_id_due_at_position_idx
  ON webhook_deliveries (webhook_id, due_at, position);
