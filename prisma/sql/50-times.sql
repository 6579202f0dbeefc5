-- Slice s of time_bitmaps holds bit s of updated_at in whole seconds, and 32 + s that of created_at.

-- Ordered like the timestamp. Times outside 1970 to 2106 tie at the ends.
CREATE OR REPLACE FUNCTION time_code(timestamptz) RETURNS bigint LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN least(greatest(floor(date_part('epoch', $1 AT TIME ZONE 'UTC')), 0), 4294967295)::bigint;

-- Writes every slice for the customers in set -4, and empties it. The caller holds the chunk's lock.
CREATE OR REPLACE FUNCTION settle_slices(in_chunk integer) RETURNS void
LANGUAGE plpgsql STRICT SET search_path FROM CURRENT SET enable_seqscan = off SET jit = off AS $$
#variable_conflict use_variable
DECLARE
  stale varbit := read_bitmap(-4, in_chunk) | no_bits();
  slices varbit[];
BEGIN
  IF stale IS NULL THEN
    RETURN;
  END IF;
  DELETE FROM tag_bitmaps WHERE set_id = -4 AND chunk = in_chunk;
  PERFORM write_field_slices(id, in_chunk, stale) FROM declared_attributes WHERE type IN ('NUMBER', 'DATE');
  PERFORM write_sort_slices(in_chunk, stale);

  SELECT digit_bitmaps(array_agg(id % 32000), array_agg(time_code(created_at) << 32 | time_code(updated_at)))
  INTO slices FROM customers
  WHERE id = ANY (ARRAY(SELECT in_chunk * 32000 + unnest(bit_positions(stale))));

  INSERT INTO time_bitmaps AS stored
  SELECT in_chunk, n - 1, bits FROM unnest(slices) WITH ORDINALITY fresh(bits, n)
  ON CONFLICT (chunk, slice) DO UPDATE SET bits = stored.bits & ~stale | excluded.bits
  WHERE stored.bits & stale <> excluded.bits;
END $$;

-- Rewriting the slices would be most of the cost of a single write. A customer whose row
-- changes therefore joins set -4, whose slices are not to be trusted, until there are 64 to rewrite.
CREATE OR REPLACE FUNCTION note_times(in_chunk integer, positions integer[]) RETURNS void
LANGUAGE plpgsql STRICT SET search_path FROM CURRENT SET enable_seqscan = off SET jit = off AS $$
BEGIN
  PERFORM write_bitmap(in_chunk, -4, positions, true);
  IF bit_count(read_bitmap(-4, in_chunk)) >= 64 THEN
    PERFORM settle_slices(in_chunk);
  END IF;
END $$;
