-- How a stored value is read: the one definition that conditions, indexes and statistics share.
-- Each gives null for a value that cannot be read as its type, and none raises an error.

CREATE OR REPLACE FUNCTION time_zone() RETURNS text LANGUAGE sql STABLE PARALLEL SAFE
RETURN coalesce((SELECT value FROM tagsieve_settings WHERE name = 'time_zone'), 'UTC');

-- A leading zero marks a code, such as a postcode.
CREATE OR REPLACE FUNCTION read_number(v jsonb) RETURNS numeric LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE jsonb_typeof(v) WHEN 'number' THEN v::numeric WHEN 'string' THEN
  CASE WHEN (v #>> '{}') COLLATE "C" ~ '^-?(0|[1-9][0-9]*)(\.[0-9]+)?$' AND length(v #>> '{}') <= 1000
       THEN (v #>> '{}')::numeric END END;

CREATE OR REPLACE FUNCTION read_boolean(v jsonb) RETURNS boolean LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE lower((v #>> '{}') COLLATE "C") WHEN 'true' THEN true WHEN 'false' THEN false END;

-- Not of a list, whose items are read one by one.
CREATE OR REPLACE FUNCTION read_text(v jsonb) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE jsonb_typeof(v) WHEN 'string' THEN v #>> '{}' WHEN 'boolean' THEN v #>> '{}'
  WHEN 'number' THEN trim_scale(v::numeric)::text END;

-- Where the clocks go back across midnight, PostgreSQL would take the second of the two.
CREATE OR REPLACE FUNCTION day_start(day date, zone text) RETURNS timestamptz
LANGUAGE sql STABLE PARALLEL SAFE
RETURN (day::timestamp AT TIME ZONE zone) - CASE
  WHEN ((day::timestamp AT TIME ZONE zone) - interval '1 hour') AT TIME ZONE zone >= day
  THEN interval '1 hour' ELSE interval '0' END;

CREATE OR REPLACE FUNCTION parse_time(t text, zone text) RETURNS timestamptz
LANGUAGE sql STABLE PARALLEL SAFE
RETURN CASE
  WHEN t COLLATE "C" !~ ('^[0-9]{4}-((0[1-9]|1[0-2])-(0[1-9]|[12][0-9])|(0[13-9]|1[0-2])-30|(0[13578]|1[02])-31)'
    || '([Tt ]([01][0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9](\.[0-9]{1,9})?)?([Zz]|[+-](0[0-9]|1[0-5])(:?[0-5][0-9])?)?)?$')
    OR t LIKE '0000%' THEN NULL
  WHEN t LIKE '____-02-29%'
    AND left(t, 4)::int % CASE WHEN t LIKE '__00%' THEN 400 ELSE 4 END <> 0 THEN NULL
  WHEN length(t) = 10 THEN day_start(t::date, zone)
  WHEN substr(t, 17) COLLATE "C" ~ '[Zz+-]' THEN t::timestamptz
  ELSE t::timestamp AT TIME ZONE zone END;

CREATE OR REPLACE FUNCTION read_date(v jsonb, zone text) RETURNS timestamptz
LANGUAGE sql STABLE PARALLEL SAFE
RETURN parse_time(v #>> '{}', zone);

-- These two are name_key, with an inlined branch for plain text that is five times as quick.
CREATE OR REPLACE FUNCTION text_key(t text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN t COLLATE "C" ~ '^[!-~]+( [!-~]+)*$' THEN lower(t COLLATE "C")
  ELSE name_key(t) COLLATE "C" END;

CREATE OR REPLACE FUNCTION value_key(v jsonb) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN jsonb_typeof(v) = 'string' THEN text_key(v #>> '{}')
  ELSE read_text(v) COLLATE "C" END;

CREATE OR REPLACE FUNCTION has_text(t text) RETURNS boolean LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN t IS NOT NULL AND (ascii(t) BETWEEN 33 AND 126 OR name_key(t) <> '');

CREATE OR REPLACE FUNCTION is_set(v jsonb) RETURNS boolean LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN jsonb_typeof(v) = 'string' THEN has_text(v #>> '{}')
  ELSE v IS NOT NULL AND v <> 'null' AND v <> '[]' END;

CREATE OR REPLACE FUNCTION email_domain(email text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN nullif(split_part(email, '@', -1), email);
