CREATE EXTENSION IF NOT EXISTS pg_trgm;
CREATE EXTENSION IF NOT EXISTS unaccent;

-- Text is folded in the database, so that rows written by plain SQL obey the same rules.
-- Each fold has an inlined ASCII branch, because a call into ICU costs ten times as much.

-- Unicode case folding, which PostgreSQL 15 lacks. Going up and down again joins ß with ss and
-- ς with σ. The dotless ı sits that round out, or it would come back as i.
CREATE FUNCTION fold_unicode_case(text) RETURNS text LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
RETURN normalize(
  translate(
    lower(upper(replace(lower(normalize($1, NFD) COLLATE "und-x-icu"), U&'\0131', U&'\FDD0'))),
    U&'\FDD0\03C2', U&'\0131\03C3'),
  NFC);

CREATE FUNCTION fold_case(text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN octet_length($1) = length($1) THEN lower($1 COLLATE "C")
            ELSE fold_unicode_case($1) COLLATE "C" END;

CREATE FUNCTION fold_unicode_accents(text) RETURNS text LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
RETURN fold_unicode_case(unaccent('unaccent'::regdictionary, fold_unicode_case($1)));

-- Neither case nor accents: what searching and sorting compare.
CREATE FUNCTION fold_text(text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN octet_length($1) = length($1) THEN lower($1 COLLATE "C")
            ELSE fold_unicode_accents($1) COLLATE "C" END;

-- A B-tree entry holds 2,704 bytes and a text field up to 4,000, so long text is indexed by digest.
CREATE FUNCTION index_key(text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN octet_length($1) <= 1024 THEN $1 ELSE left($1, 256) || md5($1) END COLLATE "C";

CREATE FUNCTION email_key(text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN index_key(fold_case($1));

-- Two names with one key are one tag, or one segment. The class is Unicode's white space.
CREATE FUNCTION name_key(text) RETURNS text LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
RETURN fold_case(btrim(regexp_replace($1 COLLATE "C",
  '[\t-\r \u0085\u00a0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000\ufeff]+', ' ', 'g')));

-- Never null: a missing value becomes the last code point, so one row comparison serves a cursor.
-- Keys compare by bytes, so no upgrade of libc or ICU can disorder an index.
CREATE FUNCTION sort_key(text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN coalesce(nullif(left(fold_text($1), 256), ''), U&'\+10FFFF');

-- Timestamps keep milliseconds only: JavaScript would drop the rest, and cursors would repeat rows.
CREATE TABLE customers (
  id serial PRIMARY KEY CHECK (id >= 0),
  created_at timestamptz(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
  updated_at timestamptz(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
  trashed_at timestamptz(3),
  email text,
  external_id text,
  first_name text,
  last_name text,
  company text,
  phone text,
  attributes jsonb NOT NULL DEFAULT '{}' CHECK (jsonb_typeof(attributes) = 'object'),
  first_name_sort text COLLATE "C" NOT NULL GENERATED ALWAYS AS (sort_key(first_name)) STORED,
  last_name_sort text COLLATE "C" NOT NULL GENERATED ALWAYS AS (sort_key(last_name)) STORED,
  email_sort text COLLATE "C" NOT NULL GENERATED ALWAYS AS (sort_key(email)) STORED,
  search_text text COLLATE "C" NOT NULL GENERATED ALWAYS AS (fold_text(
    coalesce(first_name, '') || ' ' || coalesce(last_name, '') || ' ' || coalesce(email, '') || ' '
    || coalesce(company, '') || ' ' || coalesce(phone, ''))) STORED,
  -- One time that ISO 8601 cannot spell would fail every page that it is on.
  CONSTRAINT customers_years_check CHECK (
    least(created_at, updated_at, trashed_at) >= '0001-01-01Z'
    AND greatest(created_at, updated_at, trashed_at) < '10000-01-01Z')
);

CREATE UNIQUE INDEX customers_email_key ON customers (email_key(email));
CREATE UNIQUE INDEX customers_external_id_key ON customers (index_key(external_id))
  WHERE external_id IS NOT NULL;
CREATE INDEX customers_updated_at_id_idx ON customers (updated_at, id);
CREATE INDEX customers_created_at_id_idx ON customers (created_at, id);
CREATE INDEX customers_first_name_sort_id_idx ON customers (first_name_sort, id);
CREATE INDEX customers_last_name_sort_id_idx ON customers (last_name_sort, id);
CREATE INDEX customers_email_sort_id_idx ON customers (email_sort, id);
CREATE INDEX customers_company_idx ON customers (sort_key(company));
CREATE INDEX customers_attributes_idx ON customers USING gin (attributes jsonb_path_ops);
CREATE INDEX customers_search_text_idx ON customers USING gin (search_text gin_trgm_ops);

CREATE TABLE tags (
  id serial PRIMARY KEY CHECK (id >= 0),
  name text NOT NULL,
  key text COLLATE "C" NOT NULL GENERATED ALWAYS AS (name_key(name)) STORED,
  name_sort text COLLATE "C" NOT NULL GENERATED ALWAYS AS (fold_text(name_key(name))) STORED
);

CREATE UNIQUE INDEX tags_key_key ON tags (key);
CREATE INDEX tags_name_sort_id_idx ON tags (name_sort, id);

CREATE TABLE customer_tags (
  customer_id integer NOT NULL REFERENCES customers ON UPDATE CASCADE ON DELETE CASCADE,
  tag_id integer NOT NULL REFERENCES tags ON UPDATE CASCADE ON DELETE CASCADE,
  tagged_at timestamptz(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
  PRIMARY KEY (customer_id, tag_id)
);

CREATE INDEX customer_tags_tag_id_customer_id_idx ON customer_tags (tag_id, customer_id);

-- Pages are found by index-only scans, which need the visibility map that vacuum keeps.
ALTER TABLE customers SET (
  autovacuum_vacuum_scale_factor = 0.02, autovacuum_vacuum_insert_scale_factor = 0.05);
