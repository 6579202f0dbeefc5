-- A segment for which segment.entered and segment.left are written.
CREATE TABLE segment_watches (
  segment_id integer PRIMARY KEY REFERENCES segments ON UPDATE CASCADE ON DELETE CASCADE,
  -- The chunks that have to be worked out again whole, and since when.
  stale integer[],
  stale_since timestamptz(3),
  -- For a filter with relative times: what each last stood for, and when to ask again.
  moments jsonb,
  tick_at timestamptz(3)
);

-- The membership that the events so far add up to. A chunk with no member has no row.
CREATE TABLE watch_members (
  segment_id integer NOT NULL REFERENCES segment_watches ON UPDATE CASCADE ON DELETE CASCADE,
  chunk integer NOT NULL,
  bits bit(32000) NOT NULL,
  PRIMARY KEY (segment_id, chunk)
) WITH (autovacuum_vacuum_scale_factor = 0.02);

ALTER TABLE watch_members ALTER bits SET STORAGE MAIN;

-- What has been written that no worker has looked at: see prisma/sql/75-watches.sql.
CREATE TABLE watch_notes (
  id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
  -- Null for every chunk.
  chunk integer,
  -- Null for everyone in the chunk.
  customer_ids integer[],
  causes text[],
  -- Not to be acted on before the writers that knew of no watch have ended.
  early boolean NOT NULL DEFAULT false
) WITH (autovacuum_vacuum_cost_delay = 0);
