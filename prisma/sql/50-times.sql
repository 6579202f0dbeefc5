-- Slice s of time_bitmaps holds bit s of updated_at in whole seconds, and 32 + s that of created_at.

-- Ordered like the timestamp. Times outside 1970 to 2106 tie at the ends.
CREATE OR REPLACE FUNCTION time_code(timestamptz) RETURNS bigint LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN least(greatest(floor(date_part('epoch', $1 AT TIME ZONE 'UTC')), 0), 4294967295)::bigint;

-- Writes every slice for the customers in set -4, and empties it. The caller holds the chunk's lock.
CREATE OR REPLACE FUNCTION settle_slices(in_chunk integer) RETURNS void
LANGUAGE plpgsql STRICT SET search_path FROM CURRENT SET enable_seqscan = off SET jit = off AS $$
DECLARE
  stale varbit := read_bitmap(-4, in_chunk) | no_bits();
  positions integer[];
  codes bigint[];
BEGIN
  IF stale IS NULL THEN
    RETURN;
  END IF;
  DELETE FROM tag_bitmaps WHERE set_id = -4 AND chunk = in_chunk;
  PERFORM write_field_slices(id, in_chunk, stale) FROM declared_attributes WHERE type IN ('NUMBER', 'DATE');

  SELECT array_agg(id % 32000), array_agg(time_code(created_at) << 32 | time_code(updated_at))
  INTO positions, codes FROM customers
  WHERE id = ANY (ARRAY(SELECT in_chunk * 32000 + unnest(bit_positions(stale))));

  INSERT INTO time_bitmaps AS stored
  SELECT in_chunk, s, (SELECT bits_agg(pos, 1)
                       FROM (SELECT unnest(positions) AS pos, unnest(codes) AS code) coded
                       WHERE code >> s & 1 = 1)
  FROM generate_series(0, 63) s
  ON CONFLICT (chunk, slice) DO UPDATE SET bits = stored.bits & ~stale | excluded.bits
  WHERE stored.bits & stale <> excluded.bits;
END $$;

-- Rewriting the slices would be most of the cost of a single write. A customer whose times or numbers
-- change therefore joins set -4, whose slices are not to be trusted, until there are 64 to rewrite.
CREATE OR REPLACE FUNCTION note_times(in_chunk integer, positions integer[]) RETURNS void
LANGUAGE plpgsql STRICT SET search_path FROM CURRENT SET enable_seqscan = off SET jit = off AS $$
BEGIN
  PERFORM write_bitmap(in_chunk, -4, positions, true);
  IF bit_count(read_bitmap(-4, in_chunk)) >= 64 THEN
    PERFORM settle_slices(in_chunk);
  END IF;
END $$;

-- A subset of `matches` that is sure to hold the first `wanted` of them in the order of one
-- timestamp, counting from the time `beyond` if that is given. Usually little more than that.
CREATE OR REPLACE FUNCTION leading_bits(
  in_chunk integer, matches bit, first_slice integer, descending boolean, beyond timestamptz,
  wanted integer) RETURNS bit
LANGUAGE plpgsql STABLE PARALLEL SAFE SET search_path FROM CURRENT SET enable_seqscan = off AS $$
DECLARE
  kept varbit;
  undecided varbit;
  same varbit;
  ones varbit;
  early varbit;
  slices varbit[];
BEGIN
  kept := coalesce(matches & read_bitmap(-4, in_chunk), no_bits());
  undecided := matches # kept;
  slices := ARRAY(SELECT bits FROM time_bitmaps
                  WHERE chunk = in_chunk AND slice BETWEEN first_slice AND first_slice + 31
                  ORDER BY slice);

  IF beyond IS NOT NULL THEN
    -- Drop those in an earlier second of the order. Those in the same second may lie either side.
    same := undecided;
    undecided := no_bits();
    FOR s IN REVERSE 31 .. 0 LOOP
      EXIT WHEN bit_count(same) = 0;
      ones := same & slices[s + 1];
      IF time_code(beyond) >> s & 1 = 1 THEN
        IF descending THEN undecided := undecided | (same # ones); END IF;
        same := ones;
      ELSE
        IF NOT descending THEN undecided := undecided | ones; END IF;
        same := same # ones;
      END IF;
    END LOOP;
    kept := kept | same;
  END IF;

  -- Each slice splits the undecided in two, of which one half comes wholly before the other.
  FOR s IN REVERSE 31 .. 0 LOOP
    EXIT WHEN bit_count(undecided) <= wanted + 4;
    ones := undecided & slices[s + 1];
    CONTINUE WHEN bit_count(ones) IN (0, bit_count(undecided));
    early := CASE WHEN descending THEN ones ELSE undecided # ones END;
    IF bit_count(early) >= wanted THEN
      undecided := early;
    ELSE
      kept := kept | early;
      wanted := wanted - bit_count(early);
      undecided := undecided # early;
    END IF;
  END LOOP;
  RETURN kept | undecided;
END $$;
