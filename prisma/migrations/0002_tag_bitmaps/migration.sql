-- Bitmaps derived from customers and customer_tags, kept by triggers in the writer's transaction.
-- Customer n is bit n % 32000 of chunk n / 32000. That width puts two raw rows on a page, so that
-- an update finds room beside the version it replaces and the table does not bloat.

-- One row for each chunk in use. Updating it is the lock on all of the chunk's bitmaps, and makes
-- a writer with an older snapshot fail to serialise instead of overwriting them.
CREATE TABLE bitmap_chunks (
  chunk integer PRIMARY KEY
) WITH (fillfactor = 10);

-- One row for each set and chunk with any member. A set is a tag's id, or one of:
--   -1 every customer   -2 trashed   -3 has some tag   -4 see time_bitmaps
-- The members are in exactly one of three columns, by their number; bitmap_bits() reads any.
CREATE TABLE tag_bitmaps (
  set_id integer NOT NULL,
  chunk integer NOT NULL,
  members smallint NOT NULL,
  -- How many of a tag's members are trashed.
  trashed smallint NOT NULL,
  -- Up to 16: two bytes each, since even an empty row compresses no further than 64 bytes.
  listed bytea,
  -- Up to 127: compressed.
  packed bit(32000),
  -- More: raw, since decompressing costs three times the AND that follows it.
  raw bit(32000),
  PRIMARY KEY (set_id, chunk)
) WITH (autovacuum_vacuum_scale_factor = 0.01, autovacuum_vacuum_cost_delay = 0);

ALTER TABLE tag_bitmaps ALTER packed SET STORAGE MAIN, ALTER raw SET STORAGE PLAIN;

-- A tag's totals are the sum of its rows here. A writer that finds them all locked adds another
-- row, so that writers in different chunks never wait for each other.
CREATE TABLE tag_totals (
  id bigserial PRIMARY KEY,
  tag_id integer NOT NULL,
  members integer NOT NULL,
  trashed integer NOT NULL
) WITH (fillfactor = 80);

CREATE INDEX tag_totals_tag_id_idx ON tag_totals (tag_id);

-- What a write to one chunk has done to a tag's totals.
CREATE TYPE total_change AS (tag_id integer, members integer, trashed integer);

-- Called with a whole statement's sums. Once for each chunk would leave as many dead rows, which
-- nothing can clear before the commit.
CREATE FUNCTION add_total(of_tag integer, more_members bigint, more_trashed bigint)
RETURNS void LANGUAGE plpgsql
SET search_path FROM CURRENT SET plan_cache_mode = force_generic_plan SET enable_seqscan = off AS $$
BEGIN
  UPDATE tag_totals SET members = members + more_members, trashed = trashed + more_trashed
  WHERE id = (SELECT id FROM tag_totals WHERE tag_id = of_tag LIMIT 1 FOR UPDATE SKIP LOCKED);
  IF NOT FOUND THEN
    INSERT INTO tag_totals (tag_id, members, trashed) VALUES (of_tag, more_members, more_trashed);
  END IF;
END $$;

CREATE FUNCTION no_bits() RETURNS bit LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN B'0'::bit(32000);

-- bits_agg(position, 1) is the bitmap of those positions. Null positions are passed over.
-- Each row copies the bitmap, so for very many rows piece_agg builds an eighth of one at a time.
DO $$
DECLARE
  aggregate text := 'CREATE AGGREGATE %I(integer, integer) (SFUNC = pg_catalog.set_bit, STYPE = bit,
    SSPACE = %s, COMBINEFUNC = pg_catalog.bitor, PARALLEL = SAFE, INITCOND = %L)';
BEGIN
  EXECUTE format(aggregate, 'bits_agg', 4096, 'x' || repeat('0', 32000 / 4));
  EXECUTE format(aggregate, 'piece_agg', 512, 'x' || repeat('0', 4000 / 4));
END $$;

-- The positions of the set bits, ascending.
CREATE FUNCTION bit_positions(bits bit) RETURNS integer[]
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
DECLARE
  positions integer[] := '{}';
  rest bytea;
  byte integer;
  top integer;
  gap text;
  seen integer := -1;
BEGIN
  IF bit_count(bits) > 150 THEN
    -- A fixed price for spelling the bits out, and little for each member.
    FOREACH gap IN ARRAY trim_array(string_to_array(bits::text COLLATE "C", '1'), 1) LOOP
      seen := seen + octet_length(gap) + 1;
      positions := array_append(positions, seen);
    END LOOP;
    RETURN positions;
  END IF;
  -- Skips from one non-zero byte to the next.
  rest := ltrim(substr(varbit_send(bits), 5), '\x00'::bytea);
  WHILE rest <> '' LOOP
    byte := get_byte(rest, 0);
    WHILE byte > 0 LOOP
      top := width_bucket(byte, '{2,4,8,16,32,64,128}'::integer[]);
      positions := array_append(positions, 32007 - 8 * length(rest) - top);
      byte := byte - (1 << top);
    END LOOP;
    rest := ltrim(substr(rest, 2), '\x00'::bytea);
  END LOOP;
  RETURN positions;
END $$;

CREATE FUNCTION list_bits(bits bit) RETURNS bytea
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE SET search_path FROM CURRENT AS $$
DECLARE
  listed bytea := '';
  member integer;
BEGIN
  FOREACH member IN ARRAY bit_positions(bits) LOOP
    listed := listed || int2send(member::smallint);
  END LOOP;
  RETURN listed;
END $$;

CREATE FUNCTION unlist_bits(listed bytea) RETURNS bit
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
DECLARE
  bits varbit := B'0'::bit(32000);
BEGIN
  FOR i IN 0 .. length(listed) - 2 BY 2 LOOP
    bits := set_bit(bits, get_byte(listed, i) * 256 + get_byte(listed, i + 1), 1);
  END LOOP;
  RETURN bits;
END $$;

CREATE FUNCTION bitmap_bits(raw bit, packed bit, listed bytea) RETURNS bit
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN coalesce(raw, packed, unlist_bits(listed));

-- Null stands for no member. Not inlined, or each argument's subquery would run twice.
CREATE FUNCTION bits_except(kept bit, dropped bit) RETURNS bit
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
BEGIN
  RETURN coalesce(kept & ~dropped, kept);
END $$;

-- Null when the set has no member in the chunk.
CREATE FUNCTION read_bitmap(of_set integer, in_chunk integer) RETURNS bit
LANGUAGE plpgsql STABLE PARALLEL SAFE SET search_path FROM CURRENT AS $$
BEGIN
  RETURN (SELECT bitmap_bits(raw, packed, listed) FROM tag_bitmaps
          WHERE set_id = of_set AND chunk = in_chunk);
END $$;

-- Every writer takes its chunks in ascending order.
CREATE FUNCTION lock_chunk(in_chunk integer) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  INSERT INTO bitmap_chunks VALUES (in_chunk) ON CONFLICT (chunk) DO UPDATE SET chunk = in_chunk;
END $$;

-- Puts each position into the set beside it, or takes it out. A null position only recounts the
-- set's trashed members. The caller holds the chunk's lock, and adds the result to the totals.
-- The settings pin one plan of index lookups, whatever the statistics and the size of the change.
CREATE FUNCTION write_bitmaps(in_chunk integer, sets integer[], positions integer[], member boolean)
RETURNS SETOF total_change LANGUAGE plpgsql STRICT
SET search_path FROM CURRENT SET plan_cache_mode = force_generic_plan SET jit = off
SET enable_seqscan = off SET enable_hashagg = off SET enable_hashjoin = off
SET enable_mergejoin = off SET work_mem = '32MB' AS $$
DECLARE
  trash varbit := read_bitmap(-2, in_chunk);
BEGIN
  RETURN QUERY WITH changed AS MATERIALIZED (
    SELECT mask.set_id, counted.members, counted.trashed,
           counted.members - coalesce(stored.members, 0) AS more_members,
           counted.trashed - coalesce(stored.trashed, 0) AS more_trashed,
           CASE WHEN counted.members BETWEEN 1 AND 16 THEN list_bits(merged.bits) END AS listed,
           CASE WHEN counted.members BETWEEN 17 AND 127 THEN merged.bits END AS packed,
           CASE WHEN counted.members > 127 THEN merged.bits END AS raw
    FROM (SELECT set_id, bits_agg(pos, 1) AS bits
          FROM (SELECT unnest(sets) AS set_id, unnest(positions) AS pos) pairs GROUP BY set_id) mask
    LEFT JOIN LATERAL (
      SELECT members, trashed, bitmap_bits(raw, packed, listed) AS bits FROM tag_bitmaps
      WHERE set_id = mask.set_id AND chunk = in_chunk OFFSET 0) stored ON true
    CROSS JOIN LATERAL (
      SELECT CASE WHEN member THEN coalesce(stored.bits | mask.bits, mask.bits)
                  ELSE coalesce(stored.bits & ~mask.bits, no_bits()) END AS bits OFFSET 0) merged
    CROSS JOIN LATERAL (
      SELECT bit_count(merged.bits) AS members,
             CASE WHEN mask.set_id < 0 OR trash IS NULL THEN 0
                  ELSE bit_count(merged.bits & trash) END AS trashed OFFSET 0) counted
    WHERE counted.members <> coalesce(stored.members, 0)
       OR counted.trashed <> coalesce(stored.trashed, 0)
  ), emptied AS (
    DELETE FROM tag_bitmaps
    WHERE chunk = in_chunk AND set_id = ANY (ARRAY(SELECT set_id FROM changed WHERE members = 0))
  ), written AS (
    INSERT INTO tag_bitmaps
    SELECT set_id, in_chunk, members, trashed, listed, packed, raw FROM changed WHERE members > 0
    ON CONFLICT (set_id, chunk) DO UPDATE SET members = excluded.members, trashed = excluded.trashed,
      listed = excluded.listed, packed = excluded.packed, raw = excluded.raw
  )
  SELECT set_id, more_members::integer, more_trashed::integer FROM changed WHERE set_id >= 0;
END $$;

-- For the reserved sets, which have no totals.
CREATE FUNCTION write_bitmap(in_chunk integer, of_set integer, positions integer[], member boolean)
RETURNS void LANGUAGE plpgsql STRICT SET search_path FROM CURRENT AS $$
BEGIN
  IF cardinality(positions) > 0 THEN
    PERFORM write_bitmaps(in_chunk, array_fill(of_set, ARRAY[cardinality(positions)]), positions, member);
  END IF;
END $$;

-- Triggers do not always fire in the order of the writes: one statement may delete a row and insert
-- it again, or a user's own trigger may undo a write. So a change counts only if the table bears it out.
-- Strict, like the two above: with no taggings to report, the arrays are null and nothing runs.
CREATE FUNCTION note_taggings(in_chunk integer, tag_ids integer[], positions integer[], member boolean)
RETURNS SETOF total_change LANGUAGE plpgsql STRICT SET search_path FROM CURRENT
SET plan_cache_mode = force_generic_plan SET enable_seqscan = off AS $$
DECLARE
  touched integer[];
BEGIN
  -- Lock first: two writers that each remove one of the last two tags must not both see the other.
  PERFORM lock_chunk(in_chunk);
  SELECT array_agg(tag), array_agg(pos) INTO tag_ids, positions
  FROM (SELECT unnest(tag_ids) AS tag, unnest(positions) AS pos) pairs
  WHERE member = EXISTS (
    SELECT FROM customer_tags WHERE customer_id = in_chunk * 32000 + pos AND tag_id = tag OFFSET 0);
  touched := ARRAY(
    SELECT pos FROM (SELECT DISTINCT unnest(positions) AS pos) customer WHERE member OR NOT EXISTS (
      SELECT FROM customer_tags WHERE customer_id = in_chunk * 32000 + pos OFFSET 0));
  RETURN QUERY SELECT * FROM write_bitmaps(
    in_chunk, tag_ids || array_fill(-3, ARRAY[cardinality(touched)]), positions || touched, member);
END $$;

CREATE FUNCTION note_trash(in_chunk integer, positions integer[], member boolean)
RETURNS SETOF total_change LANGUAGE plpgsql STRICT
SET search_path FROM CURRENT SET enable_seqscan = off AS $$
BEGIN
  PERFORM write_bitmap(in_chunk, -2, positions, member);
  RETURN QUERY SELECT * FROM write_bitmaps(in_chunk, (
    SELECT array_agg(DISTINCT held.tag_id) FROM unnest(positions) pos, LATERAL (
      SELECT tag_id FROM customer_tags WHERE customer_id = in_chunk * 32000 + pos OFFSET 0) held
  ), '{}', true);
END $$;

-- The trigger functions group a statement's rows by chunk, so memory follows the chunk and not the
-- statement. Hash aggregation would hold every chunk's arrays at once.
CREATE FUNCTION taggings_written() RETURNS trigger LANGUAGE plpgsql
SET search_path FROM CURRENT SET enable_hashagg = off SET jit = off AS $$
BEGIN
  PERFORM add_total(tag_id, sum(members), sum(trashed))
  FROM (SELECT customer_id / 32000 AS chunk, array_agg(tag_id) AS tag_ids,
               array_agg(customer_id % 32000) AS positions
        FROM written GROUP BY chunk ORDER BY chunk) chunks,
       note_taggings(chunk, tag_ids, positions, TG_OP = 'INSERT')
  GROUP BY tag_id;
  RETURN NULL;
END $$;

CREATE FUNCTION taggings_updated() RETURNS trigger LANGUAGE plpgsql
SET search_path FROM CURRENT SET enable_hashagg = off SET jit = off AS $$
BEGIN
  PERFORM add_total(tag_id, sum(members), sum(trashed))
  FROM (SELECT customer_id / 32000 AS chunk, net > 0 AS member, array_agg(tag_id) AS tag_ids,
               array_agg(customer_id % 32000) AS positions
        FROM (SELECT customer_id, tag_id, sum(step) AS net
              FROM (SELECT customer_id, tag_id, 1 AS step FROM written
                    UNION ALL SELECT customer_id, tag_id, -1 FROM replaced) steps
              GROUP BY customer_id, tag_id HAVING sum(step) <> 0) moved
        GROUP BY chunk, member ORDER BY chunk, member) chunks,
       note_taggings(chunk, tag_ids, positions, member)
  GROUP BY tag_id;
  RETURN NULL;
END $$;

CREATE TRIGGER bitmaps_on_insert AFTER INSERT ON customer_tags REFERENCING NEW TABLE AS written
  FOR EACH STATEMENT EXECUTE FUNCTION taggings_written();
CREATE TRIGGER bitmaps_on_delete AFTER DELETE ON customer_tags REFERENCING OLD TABLE AS written
  FOR EACH STATEMENT EXECUTE FUNCTION taggings_written();
CREATE TRIGGER bitmaps_on_update AFTER UPDATE ON customer_tags
  REFERENCING OLD TABLE AS replaced NEW TABLE AS written
  FOR EACH STATEMENT EXECUTE FUNCTION taggings_updated();
