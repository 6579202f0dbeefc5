-- What one tagCustomers or undoTagging did. It holds no selection, so it quotes nobody.
CREATE TABLE tag_changes (
  id serial PRIMARY KEY,
  occurred_at timestamptz(3) NOT NULL,
  added integer NOT NULL,
  removed integer NOT NULL,
  refreshed integer NOT NULL,
  undone boolean NOT NULL DEFAULT false,
  -- The change that this one took back, which may have expired.
  undoes integer,
  -- Each {id, name}. The name stands in once the tag has been deleted.
  add jsonb NOT NULL,
  remove jsonb NOT NULL
);

CREATE INDEX tag_changes_occurred_at_idx ON tag_changes (occurred_at);

-- What a change did to one tag in one chunk.
CREATE TABLE tag_change_parts (
  id bigserial PRIMARY KEY,
  change_id integer NOT NULL REFERENCES tag_changes ON UPDATE CASCADE ON DELETE CASCADE,
  tag_id integer NOT NULL,
  chunk integer NOT NULL,
  -- The first and last position in `changed`, by which an index passes over small changes to others.
  lowest smallint NOT NULL,
  highest smallint NOT NULL,
  changed bit(32000) NOT NULL,
  -- Those of them whose tagging nobody has asked for or taken away since. Null when none is left.
  standing bit(32000),
  -- When each had been given the tag, in the order of their ids. Null if they did not have it.
  tagged_at timestamptz(3)[]
);

CREATE INDEX tag_change_parts_change_id_chunk_idx ON tag_change_parts (change_id, chunk);
CREATE INDEX tag_change_parts_chunk_lowest_highest_idx ON tag_change_parts (chunk, lowest, highest);
CREATE INDEX tag_change_parts_standing_idx ON tag_change_parts (chunk, tag_id, lowest, highest)
  WHERE standing IS NOT NULL;

-- What a bulk change has yet to write to tag_bitmaps: see prisma/sql/42-deferred.sql.
CREATE TABLE deferred_bitmaps (
  id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
  chunk integer NOT NULL,
  step integer NOT NULL,
  set_id integer NOT NULL,
  member boolean NOT NULL,
  bits bit(32000) NOT NULL
) WITH (autovacuum_vacuum_cost_delay = 0);

CREATE INDEX deferred_bitmaps_chunk_step_idx ON deferred_bitmaps (chunk, step);

-- While an old snapshot keeps every version of a row, a large set is `patched`: `packed` lies out of
-- line, where the versions share it, and `listed` holds the positions that differ from it.
ALTER TABLE tag_bitmaps ADD patched boolean NOT NULL DEFAULT false,
  ALTER packed SET STORAGE EXTENDED, SET (toast_tuple_target = 768);

CREATE INDEX tag_bitmaps_patched_idx ON tag_bitmaps (chunk) WHERE patched;
