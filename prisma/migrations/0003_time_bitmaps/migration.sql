-- The customers' timestamps as bitmaps, for the page whose matches lie at the far end of the order:
-- they find a chunk's latest or earliest matches without reading a customer row.
-- Slice s holds bit s of updated_at in whole seconds, and slice 32 + s that of created_at.
CREATE TABLE time_bitmaps (
  chunk integer NOT NULL,
  slice integer NOT NULL,
  bits bit(32000) NOT NULL,
  PRIMARY KEY (chunk, slice)
) WITH (autovacuum_vacuum_scale_factor = 0.01, autovacuum_vacuum_cost_delay = 0);

ALTER TABLE time_bitmaps ALTER bits SET STORAGE MAIN;

-- Ordered like the timestamp. Times outside 1970 to 2106 tie at the ends.
CREATE FUNCTION time_code(timestamptz) RETURNS bigint LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN least(greatest(floor(date_part('epoch', $1 AT TIME ZONE 'UTC')), 0), 4294967295)::bigint;

-- Rewriting 64 slices would be most of the cost of a single write. A customer whose timestamps
-- change therefore joins set -4, whose slices are not to be trusted, until there are 64 to rewrite.
CREATE FUNCTION note_times(in_chunk integer, positions integer[]) RETURNS void
LANGUAGE plpgsql STRICT SET search_path FROM CURRENT SET enable_seqscan = off SET jit = off AS $$
DECLARE
  stale varbit;
  codes bigint[];
BEGIN
  PERFORM write_bitmap(in_chunk, -4, positions, true);
  stale := read_bitmap(-4, in_chunk);
  IF stale IS NULL OR bit_count(stale) < 64 THEN
    RETURN;
  END IF;
  DELETE FROM tag_bitmaps WHERE set_id = -4 AND chunk = in_chunk;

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

-- A subset of `matches` that is sure to hold the first `wanted` of them in the order of one
-- timestamp, counting from the time `beyond` if that is given. Usually little more than that.
CREATE FUNCTION leading_bits(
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

-- Brings these customers' bits into line with their rows as they now are, or with their absence.
CREATE FUNCTION note_customers(in_chunk integer, positions integer[], retimed integer[])
RETURNS SETOF total_change LANGUAGE plpgsql SET search_path FROM CURRENT
SET plan_cache_mode = force_generic_plan SET enable_seqscan = off AS $$
DECLARE
  everyone varbit;
  trash varbit;
  change record;
BEGIN
  PERFORM lock_chunk(in_chunk);
  -- The OR decompresses them once, where get_bit would for every customer.
  everyone := coalesce(read_bitmap(-1, in_chunk) | no_bits(), no_bits());
  trash := coalesce(read_bitmap(-2, in_chunk) | no_bits(), no_bits());
  SELECT array_agg(pos) FILTER (WHERE id IS NULL AND get_bit(everyone, pos) = 1) AS gone,
         array_agg(pos) FILTER (WHERE id IS NOT NULL AND get_bit(everyone, pos) = 0) AS arrived,
         array_agg(pos) FILTER (WHERE trashed_at IS NULL AND get_bit(trash, pos) = 1) AS restored,
         array_agg(pos) FILTER (WHERE trashed_at IS NOT NULL AND get_bit(trash, pos) = 0) AS trashed
  INTO change FROM unnest(positions) pos LEFT JOIN LATERAL (
    SELECT id, trashed_at FROM customers WHERE id = in_chunk * 32000 + pos OFFSET 0) c ON true;
  PERFORM write_bitmap(in_chunk, -1, change.gone, false),
          write_bitmap(in_chunk, -1, change.arrived, true),
          note_times(in_chunk, retimed);
  RETURN QUERY SELECT * FROM note_trash(in_chunk, change.restored, false);
  RETURN QUERY SELECT * FROM note_trash(in_chunk, change.trashed, true);
END $$;

CREATE FUNCTION customers_written() RETURNS trigger LANGUAGE plpgsql
SET search_path FROM CURRENT SET enable_hashagg = off SET jit = off AS $$
BEGIN
  PERFORM add_total(tag_id, sum(members), sum(trashed))
  FROM (SELECT id / 32000 AS chunk, array_agg(id % 32000) AS positions
        FROM written GROUP BY chunk ORDER BY chunk) chunks,
       note_customers(chunk, positions, CASE WHEN TG_OP = 'INSERT' THEN positions END)
  GROUP BY tag_id;
  RETURN NULL;
END $$;

CREATE FUNCTION customers_updated() RETURNS trigger LANGUAGE plpgsql
SET search_path FROM CURRENT SET enable_hashagg = off SET jit = off AS $$
BEGIN
  PERFORM add_total(tag_id, sum(members), sum(trashed))
  FROM (SELECT id / 32000 AS chunk, array_agg(id % 32000) AS positions,
               array_agg(id % 32000) FILTER (
                 WHERE (o.created_at, o.updated_at) IS DISTINCT FROM (n.created_at, n.updated_at)) AS retimed
        FROM replaced o FULL JOIN written n USING (id)
        WHERE (o.created_at, o.updated_at, o.trashed_at IS NULL)
              IS DISTINCT FROM (n.created_at, n.updated_at, n.trashed_at IS NULL)
        GROUP BY chunk ORDER BY chunk) chunks,
       note_customers(chunk, positions, retimed)
  GROUP BY tag_id;
  RETURN NULL;
END $$;

CREATE TRIGGER bitmaps_on_insert AFTER INSERT ON customers REFERENCING NEW TABLE AS written
  FOR EACH STATEMENT EXECUTE FUNCTION customers_written();
CREATE TRIGGER bitmaps_on_delete AFTER DELETE ON customers REFERENCING OLD TABLE AS written
  FOR EACH STATEMENT EXECUTE FUNCTION customers_written();
CREATE TRIGGER bitmaps_on_update AFTER UPDATE ON customers
  REFERENCING OLD TABLE AS replaced NEW TABLE AS written
  FOR EACH STATEMENT EXECUTE FUNCTION customers_updated();

-- Derives all four tables afresh. Writers wait; readers keep the old bitmaps until the commit.
CREATE FUNCTION rebuild_bitmaps() RETURNS void LANGUAGE plpgsql
SET search_path FROM CURRENT SET enable_hashagg = off SET jit = off AS $$
DECLARE
  in_chunk integer;
BEGIN
  LOCK TABLE customers, customer_tags IN SHARE ROW EXCLUSIVE MODE;
  DELETE FROM tag_bitmaps;
  DELETE FROM time_bitmaps;
  DELETE FROM tag_totals;
  DELETE FROM bitmap_chunks;
  PERFORM note_customers(id / 32000, array_agg(id % 32000), array_agg(id % 32000))
  FROM customers GROUP BY id / 32000 ORDER BY id / 32000;
  FOR in_chunk IN SELECT chunk FROM bitmap_chunks ORDER BY chunk LOOP
    PERFORM note_taggings(in_chunk, array_agg(tag_id), array_agg(customer_id % 32000), true)
    FROM customer_tags
    WHERE customer_id BETWEEN in_chunk * 32000 AND in_chunk * 32000::bigint + 31999;
  END LOOP;
  INSERT INTO tag_totals (tag_id, members, trashed)
  SELECT set_id, sum(members), sum(trashed) FROM tag_bitmaps WHERE set_id >= 0 GROUP BY set_id;
END $$;

CREATE FUNCTION table_truncated() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  PERFORM rebuild_bitmaps();
  RETURN NULL;
END $$;

-- Truncating customers or tags has to cascade to customer_tags, so this one trigger serves all three.
CREATE TRIGGER bitmaps_on_truncate AFTER TRUNCATE ON customer_tags
  FOR EACH STATEMENT EXECUTE FUNCTION table_truncated();
