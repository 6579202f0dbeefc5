CREATE TABLE sync_sources (
  id serial PRIMARY KEY,
  -- Empty for the source that was given none.
  name text NOT NULL,
  -- Where it was last read, with no user or password, and a digest of the query.
  address text NOT NULL,
  query text NOT NULL
);

CREATE UNIQUE INDEX sync_sources_name_key ON sync_sources (name);

-- What a source last said of a customer. Each run reads all of these, so `key` needs no index.
CREATE TABLE sync_customers (
  customer_id integer NOT NULL REFERENCES customers ON UPDATE CASCADE ON DELETE CASCADE,
  source_id integer NOT NULL,
  -- Of the source's rows. Null when they must be read again.
  digest bigint,
  -- The time at which the sync trashed them, by which it tells its own trashing from another's.
  trashed_at timestamptz(3),
  -- False for a customer who was here first.
  created boolean NOT NULL,
  gone boolean NOT NULL,
  -- The source's id.
  key text COLLATE "C" NOT NULL,
  tag_ids integer[],
  -- As sync_values() spells them, and the keys of those that the customer had already.
  said jsonb NOT NULL,
  kept text[],
  PRIMARY KEY (customer_id, source_id)
);

-- The tag that each of a source's names stands for, through renames and merges.
CREATE TABLE sync_tags (
  source_id integer NOT NULL,
  tag_id integer NOT NULL REFERENCES tags ON UPDATE CASCADE ON DELETE CASCADE,
  key text COLLATE "C" NOT NULL,
  PRIMARY KEY (source_id, key)
);

CREATE INDEX sync_tags_tag_id_idx ON sync_tags (tag_id);

-- Taggings that a source lists and that were also given here. A row outlasts its tagging, which an
-- undo may put back, until a sync gives the tag afresh.
CREATE TABLE sync_kept_tags (
  customer_id integer NOT NULL,
  tag_id integer NOT NULL,
  PRIMARY KEY (customer_id, tag_id)
);

-- Digests of purged customers' e-mail addresses and sources' ids. All have the same salt.
CREATE TABLE sync_purged (
  digest bytea PRIMARY KEY,
  salt uuid NOT NULL
);
