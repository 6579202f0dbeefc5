-- A tagging that has been asked for or taken away belongs to whoever did so last, even if there was
-- nothing to change. Triggers note the rows that change. A writer notes the rest with note_asked.

-- Whether anything hangs on who last asked for this tag here. If not, noting costs only this.
CREATE OR REPLACE FUNCTION is_at_stake(in_chunk integer, of_tag integer, first_pos integer, last_pos integer)
RETURNS boolean LANGUAGE plpgsql STABLE
SET search_path FROM CURRENT SET plan_cache_mode = force_generic_plan SET enable_seqscan = off AS $$
BEGIN
  RETURN is_synced(of_tag) OR EXISTS (
    SELECT FROM tag_change_parts WHERE chunk = in_chunk AND tag_id = of_tag AND standing IS NOT NULL
      AND lowest <= last_pos AND highest >= first_pos);
END $$;

-- The one place that learns of it: these customers, all between the two positions, were given the
-- tag, or had it taken away.
CREATE OR REPLACE FUNCTION note_asked_bits(
  in_chunk integer, of_tag integer, asked bit, given boolean,
  first_pos integer DEFAULT 0, last_pos integer DEFAULT 31999)
RETURNS void LANGUAGE plpgsql STRICT
SET search_path FROM CURRENT SET plan_cache_mode = force_generic_plan SET enable_seqscan = off AS $$
DECLARE
  overtaken bigint[] := ARRAY(
    SELECT id FROM tag_change_parts WHERE chunk = in_chunk AND tag_id = of_tag AND standing IS NOT NULL
      AND lowest <= last_pos AND highest >= first_pos AND standing & asked <> no_bits());
BEGIN
  IF given AND is_synced(of_tag) THEN PERFORM sync_note_given(in_chunk, of_tag, asked); END IF;
  IF cardinality(overtaken) > 0 THEN
    -- Customers share these rows, so their writers take the chunk first. A bulk change has the tag to itself.
    IF NOT is_deferring() THEN PERFORM lock_chunk(in_chunk); END IF;
    UPDATE tag_change_parts SET standing = nullif(standing & ~asked, no_bits()) WHERE id = ANY (overtaken);
  END IF;
END $$;

-- Each customer was given the tag beside it, or had it taken away. Call it after the writes.
CREATE OR REPLACE FUNCTION note_asked(customer_ids integer[], tag_ids integer[], given boolean)
RETURNS void LANGUAGE plpgsql STRICT
SET search_path FROM CURRENT SET plan_cache_mode = force_generic_plan SET jit = off AS $$
BEGIN
  PERFORM note_asked_bits(chunk, tag, (SELECT bits_agg(pos, 1) FROM unnest(positions) pos), given, first_pos, last_pos)
  FROM (SELECT id / 32000 AS chunk, tag, array_agg(id % 32000) AS positions,
               min(id % 32000) AS first_pos, max(id % 32000) AS last_pos
        FROM (SELECT unnest(customer_ids) AS id, unnest(tag_ids) AS tag) pairs
        GROUP BY chunk, tag ORDER BY chunk, tag OFFSET 0) asked
  WHERE is_at_stake(chunk, tag, first_pos, last_pos);
END $$;

-- The taggings of these customers that an undo could still change, whether they have them or not.
CREATE OR REPLACE FUNCTION undoable_taggings(customer_ids integer[])
RETURNS TABLE (customer_id integer, tag_id integer) LANGUAGE plpgsql STABLE
SET search_path FROM CURRENT SET plan_cache_mode = force_generic_plan SET enable_seqscan = off AS $$
BEGIN
  RETURN QUERY SELECT c.id, part.tag_id FROM unnest(customer_ids) c(id), LATERAL (
    SELECT p.tag_id FROM tag_change_parts p
    WHERE p.chunk = c.id / 32000 AND p.lowest <= c.id % 32000 AND p.highest >= c.id % 32000
      AND p.standing IS NOT NULL AND get_bit(p.standing, c.id % 32000) = 1 OFFSET 0) part;
END $$;

-- A bulk change notes its own writes, as bitmaps, but not those of a user's triggers.
CREATE OR REPLACE FUNCTION taggings_asked() RETURNS trigger LANGUAGE plpgsql
SET search_path FROM CURRENT SET enable_hashagg = off SET jit = off AS $$
BEGIN
  IF is_deferring() AND pg_trigger_depth() = 1 THEN
    RETURN NULL;
  ELSIF TG_OP = 'UPDATE' THEN
    PERFORM note_asked(array_agg(customer_id), array_agg(tag_id), given)
    FROM (SELECT customer_id, tag_id, n.tagged_at IS NOT NULL AS given
          FROM replaced o FULL JOIN written n USING (customer_id, tag_id)
          WHERE o.tagged_at IS DISTINCT FROM n.tagged_at) changed
    GROUP BY customer_id / 32000, given ORDER BY customer_id / 32000;
  ELSE
    PERFORM note_asked(array_agg(customer_id), array_agg(tag_id), TG_OP = 'INSERT')
    FROM written GROUP BY customer_id / 32000 ORDER BY customer_id / 32000;
  END IF;
  RETURN NULL;
END $$;

-- Triggers fire in the order of their names, so these find the chunks locked.
-- Nothing hangs on the taggings of the loader's new customers.
CREATE OR REPLACE TRIGGER note_on_insert AFTER INSERT ON customer_tags REFERENCING NEW TABLE AS written
  FOR EACH STATEMENT WHEN (pg_trigger_depth() > 0 OR current_setting('tagsieve.filling', true) IS DISTINCT FROM 'on')
  EXECUTE FUNCTION taggings_asked();
CREATE OR REPLACE TRIGGER note_on_delete AFTER DELETE ON customer_tags REFERENCING OLD TABLE AS written
  FOR EACH STATEMENT EXECUTE FUNCTION taggings_asked();
CREATE OR REPLACE TRIGGER note_on_update AFTER UPDATE ON customer_tags
  REFERENCING OLD TABLE AS replaced NEW TABLE AS written
  FOR EACH STATEMENT EXECUTE FUNCTION taggings_asked();
