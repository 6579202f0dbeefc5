-- `filter` is a filter tree that names tags and segments by id, so a rename does not touch it.
CREATE TABLE segments (
  id serial PRIMARY KEY,
  name text NOT NULL,
  filter jsonb NOT NULL,
  key text COLLATE "C" NOT NULL GENERATED ALWAYS AS (name_key(name)) STORED
);

CREATE UNIQUE INDEX segments_key_key ON segments (key);

-- What each filter names. The foreign keys keep those from being deleted under it.
CREATE TABLE segment_tags (
  segment_id integer NOT NULL REFERENCES segments ON UPDATE CASCADE ON DELETE CASCADE,
  tag_id integer NOT NULL REFERENCES tags ON UPDATE RESTRICT ON DELETE RESTRICT,
  PRIMARY KEY (segment_id, tag_id)
);

CREATE INDEX segment_tags_tag_id_idx ON segment_tags (tag_id);

CREATE TABLE segment_parts (
  segment_id integer NOT NULL REFERENCES segments ON UPDATE CASCADE ON DELETE CASCADE,
  part_id integer NOT NULL REFERENCES segments ON UPDATE RESTRICT ON DELETE RESTRICT,
  PRIMARY KEY (segment_id, part_id)
);

CREATE INDEX segment_parts_part_id_idx ON segment_parts (part_id);
