-- The few addresses that may hold an invisible character, which an import must find without it.
CREATE INDEX customers_unusual_email_idx ON customers (id) WHERE email ~ '[^!-~]';
