-- Named so that it cannot meet a table of the user's own in an existing database.
CREATE TABLE tagsieve_settings (
  name text PRIMARY KEY,
  value text NOT NULL
);

-- `id` names the attribute's index, so it is drawn again whenever the type or the zone changes.
CREATE TABLE declared_attributes (
  id serial PRIMARY KEY,
  name text NOT NULL,
  type text NOT NULL CHECK (type IN ('TEXT', 'NUMBER', 'DATE', 'BOOLEAN')),
  decimal_mark text,
  date_order text,
  -- While stored values are being converted, the first customer that has yet to be.
  converting_from integer,
  job_id integer
);

CREATE UNIQUE INDEX declared_attributes_name_key ON declared_attributes (name);

ALTER TABLE jobs ADD kind text NOT NULL DEFAULT 'tagging';

-- The next three are derived; prisma/sql says how. A field is a declared attribute's id, or one of:
--   -1 who has a value for each field and attribute   -2 who has an attribute, but blank
--   -3 the e-mail's domain

-- Where a field's index is built. Elsewhere the rows are read. The row of -1 stands for all three.
CREATE TABLE field_chunks (
  field_id integer NOT NULL,
  chunk integer NOT NULL,
  -- The decimal places of the numbers in this chunk's slices.
  scale smallint NOT NULL DEFAULT 0,
  PRIMARY KEY (field_id, chunk)
);

-- Who has each value, stored as in tag_bitmaps. `value` is its JSON, with an item of a list as a
-- list of one, and `key` is how it compares. Both are empty for the values too long to be here.
-- For -1 and -2, both are the field's name.
CREATE TABLE field_sets (
  field_id integer NOT NULL,
  chunk integer NOT NULL,
  members smallint NOT NULL,
  key text COLLATE "C" NOT NULL,
  value text COLLATE "C" NOT NULL,
  listed bytea,
  packed bit(32000),
  raw bit(32000),
  PRIMARY KEY (field_id, key, chunk, value)
) WITH (autovacuum_vacuum_scale_factor = 0.01, autovacuum_vacuum_cost_delay = 0);

ALTER TABLE field_sets ALTER packed SET STORAGE MAIN, ALTER raw SET STORAGE PLAIN,
  ALTER key SET STORAGE PLAIN, ALTER value SET STORAGE PLAIN;

CREATE INDEX field_sets_chunk_field_id_idx ON field_sets (chunk, field_id);

-- Slice s holds binary digit s of a number's magnitude, or of a date's seconds since 1970. Below
-- those: -1 is negative, -2 has a value here, -3 has one too fine or too large to be here.
-- A slice with no member has no row.
CREATE TABLE field_slices (
  field_id integer NOT NULL,
  chunk integer NOT NULL,
  slice integer NOT NULL,
  bits bit(32000) NOT NULL,
  PRIMARY KEY (field_id, chunk, slice)
) WITH (autovacuum_vacuum_scale_factor = 0.01, autovacuum_vacuum_cost_delay = 0);

ALTER TABLE field_slices ALTER bits SET STORAGE PLAIN;

-- It serves all that the index on (tag_id, customer_id) did, so a tagging costs no more to write.
CREATE INDEX customer_tags_tag_id_tagged_at_customer_id_idx
  ON customer_tags (tag_id, tagged_at, customer_id);
DROP INDEX customer_tags_tag_id_customer_id_idx;

-- Conditions on text ignore case, and surrounding or repeated white space. The indexes on names and
-- addresses do not ignore the space, so the few rows that have any are found here.
CREATE FUNCTION has_loose_space(email text, first_name text, last_name text, company text)
RETURNS boolean LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN (' ' || coalesce(email, '-') || ' ' || coalesce(first_name, '-') || ' '
  || coalesce(last_name, '-') || ' ' || coalesce(company, '-') || ' ') COLLATE "C"
  ~ '  |[\t-\r\u0085\u00a0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000\ufeff]';

CREATE INDEX customers_loose_space_idx ON customers (id)
  WHERE has_loose_space(email, first_name, last_name, company);
CREATE INDEX customers_external_id_name_idx ON customers (index_key(name_key(external_id)))
  WHERE external_id IS NOT NULL;
