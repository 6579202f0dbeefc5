-- Derives all four tables afresh. Writers wait; readers keep the old bitmaps until the commit.
CREATE OR REPLACE FUNCTION rebuild_bitmaps() RETURNS void LANGUAGE plpgsql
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

CREATE OR REPLACE FUNCTION table_truncated() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  PERFORM rebuild_bitmaps();
  RETURN NULL;
END $$;

-- Truncating customers or tags has to cascade to customer_tags, so this one trigger serves all three.
CREATE OR REPLACE TRIGGER bitmaps_on_truncate AFTER TRUNCATE ON customer_tags
  FOR EACH STATEMENT EXECUTE FUNCTION table_truncated();
