-- Advisory locks are the whole database's. With this in its second key, a lock is one installation's.
CREATE OR REPLACE FUNCTION lock_key() RETURNS integer LANGUAGE sql STABLE PARALLEL SAFE
RETURN CASE current_schema() WHEN 'public' THEN 0 ELSE hashtext(current_schema()) END;

-- The extensions' schema is on the search path only while these files are applied. A body in this
-- form is bound at once, and so finds them afterwards, even if they are moved.
CREATE OR REPLACE FUNCTION text_similarity(text, text) RETURNS real LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN similarity($1, $2);
