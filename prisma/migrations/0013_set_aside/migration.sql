-- The foreign keys and indexes that a large load has dropped, and that have yet to be made again.
CREATE TABLE set_aside (
  name text PRIMARY KEY,
  table_name text NOT NULL,
  kind text NOT NULL CHECK (kind IN ('key', 'index')),
  definition text NOT NULL
);
