-- Whoever writes attributes shares this lock, and a declaration has it alone. So a write either
-- commits before a declaration, whose conversion then finds it, or sees the declaration.
CREATE OR REPLACE FUNCTION lock_declarations(alone boolean) RETURNS void LANGUAGE sql
BEGIN ATOMIC
  SELECT CASE WHEN alone THEN pg_advisory_xact_lock(74690, lock_key())
              ELSE pg_advisory_xact_lock_shared(74690, lock_key()) END;
END;

-- A function, because a plain statement would read from a snapshot taken before it had the lock.
CREATE OR REPLACE FUNCTION share_declarations() RETURNS SETOF declared_attributes
LANGUAGE plpgsql VOLATILE SET search_path FROM CURRENT AS $$
BEGIN
  PERFORM lock_declarations(false);
  RETURN QUERY SELECT * FROM declared_attributes;
END $$;
