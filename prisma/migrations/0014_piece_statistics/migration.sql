-- A search gathers the rows that it finds into pieces of a bitmap. Unless the planner knows how few
-- pieces there are, it will not share that work among processors.
CREATE STATISTICS tagsieve_pieces ON (id / 4000) FROM customers;
ANALYZE customers;
