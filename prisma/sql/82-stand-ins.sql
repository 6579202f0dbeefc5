-- PostgreSQL checks a foreign key row by row, which is half the cost of a large load. While one runs,
-- these triggers do the work of the two keys of customer_tags, a statement at a time.

CREATE OR REPLACE FUNCTION check_tagging_keys() RETURNS trigger LANGUAGE plpgsql
SET search_path FROM CURRENT SET jit = off AS $$
DECLARE
  broken text;
BEGIN
  PERFORM FROM (SELECT DISTINCT tag_id FROM written) w
  WHERE NOT EXISTS (SELECT FROM tags WHERE id = w.tag_id FOR KEY SHARE)
    AND EXISTS (SELECT FROM customer_tags WHERE tag_id = w.tag_id OFFSET 0);
  IF FOUND THEN
    broken := 'customer_tags_tag_id_fkey';
  -- The loader's customers are made by the same statement as their taggings.
  ELSIF pg_trigger_depth() > 1 OR current_setting('tagsieve.filling', true) IS DISTINCT FROM 'on' THEN
    PERFORM FROM (SELECT DISTINCT customer_id FROM written) w
    WHERE NOT EXISTS (SELECT FROM customers WHERE id = w.customer_id FOR KEY SHARE)
      AND EXISTS (SELECT FROM customer_tags WHERE customer_id = w.customer_id OFFSET 0);
    broken := CASE WHEN FOUND THEN 'customer_tags_customer_id_fkey' END;
  END IF;
  IF broken IS NOT NULL THEN
    RAISE foreign_key_violation USING TABLE = 'customer_tags', CONSTRAINT = broken, MESSAGE = format(
      'insert or update on table "customer_tags" violates foreign key constraint "%s"', broken);
  END IF;
  RETURN NULL;
END $$;

CREATE OR REPLACE FUNCTION cascade_to_taggings() RETURNS trigger LANGUAGE plpgsql
SET search_path FROM CURRENT SET jit = off AS $$
DECLARE
  key text := TG_ARGV[0];
BEGIN
  IF TG_OP = 'TRUNCATE' THEN
    RAISE object_in_use USING MESSAGE = format('cannot truncate %I during a large load', TG_TABLE_NAME),
      HINT = 'If the load was interrupted, any tagsieve command completes it.';
  -- Such a transaction would not see the taggings that have been committed since it began.
  ELSIF current_setting('transaction_isolation') IN ('repeatable read', 'serializable') THEN
    RAISE serialization_failure USING MESSAGE = format(
      'during a large load, deleting or renumbering %I takes READ COMMITTED', TG_TABLE_NAME);
  ELSIF TG_OP = 'DELETE' THEN
    EXECUTE format('DELETE FROM customer_tags WHERE %I IN (SELECT id FROM deleted)', key);
  ELSE
    EXECUTE format('UPDATE customer_tags SET %1$I = $1 WHERE %1$I = $2', key) USING NEW.id, OLD.id;
  END IF;
  RETURN NULL;
END $$;

-- Their names put them before the bitmaps' triggers, where a foreign key's come.
CREATE OR REPLACE FUNCTION create_stand_ins() RETURNS void LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  parent text;
BEGIN
  CREATE OR REPLACE TRIGGER as_key_on_insert AFTER INSERT ON customer_tags REFERENCING NEW TABLE AS written
    FOR EACH STATEMENT EXECUTE FUNCTION check_tagging_keys();
  CREATE OR REPLACE TRIGGER as_key_on_update AFTER UPDATE ON customer_tags REFERENCING NEW TABLE AS written
    FOR EACH STATEMENT EXECUTE FUNCTION check_tagging_keys();
  FOREACH parent IN ARRAY '{customer,tag}'::text[] LOOP
    EXECUTE format('
      CREATE OR REPLACE TRIGGER as_key_on_delete AFTER DELETE ON %1$I REFERENCING OLD TABLE AS deleted
        FOR EACH STATEMENT EXECUTE FUNCTION cascade_to_taggings(%2$L);
      CREATE OR REPLACE TRIGGER as_key_on_update AFTER UPDATE OF id ON %1$I
        FOR EACH ROW WHEN (OLD.id <> NEW.id) EXECUTE FUNCTION cascade_to_taggings(%2$L);
      CREATE OR REPLACE TRIGGER as_key_on_truncate BEFORE TRUNCATE ON %1$I
        FOR EACH STATEMENT EXECUTE FUNCTION cascade_to_taggings(%2$L)', parent || 's', parent || '_id');
  END LOOP;
END $$;

CREATE OR REPLACE FUNCTION drop_stand_ins() RETURNS void LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  dropping text;
BEGIN
  FOR dropping IN SELECT format('DROP TRIGGER %I ON %s', tgname, tgrelid::regclass) FROM pg_trigger
                  WHERE tgfoid IN ('check_tagging_keys()'::regprocedure, 'cascade_to_taggings()'::regprocedure) LOOP
    EXECUTE dropping;
  END LOOP;
END $$;
