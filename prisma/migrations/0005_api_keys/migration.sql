-- A revoked key keeps its row: once this table has held one, no request is admitted without a key.
CREATE TABLE api_keys (
  id serial PRIMARY KEY,
  name text NOT NULL,
  scope text NOT NULL CHECK (scope IN ('read', 'write', 'admin')),
  -- SHA-256, in hex. A key is 256 random bits, so a slow hash would add nothing.
  hash text NOT NULL,
  created_at timestamptz(3) NOT NULL DEFAULT now(),
  revoked_at timestamptz(3)
);

CREATE UNIQUE INDEX api_keys_hash_key ON api_keys (hash);
CREATE UNIQUE INDEX api_keys_live_name_key ON api_keys (name_key(name)) WHERE revoked_at IS NULL;
