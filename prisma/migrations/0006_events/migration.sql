CREATE TABLE events (
  id bigserial PRIMARY KEY,
  occurred_at timestamptz(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
  type text NOT NULL,
  actor text,
  customer_id integer,
  data jsonb NOT NULL
);
