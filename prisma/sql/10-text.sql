-- Indexes and generated columns hold the results of these: to change one takes a migration too.

-- Text is folded in the database, so that rows written by plain SQL obey the same rules.
-- Each fold has an inlined ASCII branch, because a call into ICU costs ten times as much.

-- Unicode case folding, which PostgreSQL 15 lacks. Going up and down again joins ß with ss and
-- ς with σ. The dotless ı sits that round out, or it would come back as i.
CREATE OR REPLACE FUNCTION fold_unicode_case(text) RETURNS text LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
RETURN normalize(
  translate(
    lower(upper(replace(lower(normalize($1, NFD) COLLATE "und-x-icu"), U&'\0131', U&'\FDD0'))),
    U&'\FDD0\03C2', U&'\0131\03C3'),
  NFC);

CREATE OR REPLACE FUNCTION fold_case(text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN octet_length($1) = length($1) THEN lower($1 COLLATE "C")
            ELSE fold_unicode_case($1) COLLATE "C" END;

CREATE OR REPLACE FUNCTION fold_unicode_accents(text) RETURNS text LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
RETURN fold_unicode_case(unaccent('unaccent'::regdictionary, fold_unicode_case($1)));

-- Neither case nor accents: what searching and sorting compare.
CREATE OR REPLACE FUNCTION fold_text(text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN octet_length($1) = length($1) THEN lower($1 COLLATE "C")
            ELSE fold_unicode_accents($1) COLLATE "C" END;

-- A B-tree entry holds 2,704 bytes and a text field up to 4,000, so long text is indexed by digest.
CREATE OR REPLACE FUNCTION index_key(text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN octet_length($1) <= 1024 THEN $1 ELSE left($1, 256) || md5($1) END COLLATE "C";

CREATE OR REPLACE FUNCTION email_key(text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN index_key(fold_case($1));

-- Two names with one key are one tag, or one segment. The class is Unicode's white space.
CREATE OR REPLACE FUNCTION name_key(text) RETURNS text LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
RETURN fold_case(btrim(regexp_replace($1 COLLATE "C",
  '[\t-\r \u0085\u00a0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000\ufeff]+', ' ', 'g')));

-- Never null: a missing value becomes the last code point, so one row comparison serves a cursor.
-- Keys compare by bytes, so no upgrade of libc or ICU can disorder an index.
CREATE OR REPLACE FUNCTION sort_key(text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN coalesce(nullif(left(fold_text($1), 256), ''), U&'\+10FFFF');
