-- Sums and ranks of a declared number, from its slices. `masks` are the customers to take from
-- `chunks`, whose slices can be trusted and all have `places` decimal places. `others` are further
-- values, ascending, which were read from the rows.

-- The value of that rank from the least, among magnitudes, and how many are no greater.
-- It is found a binary digit at a time from the top: each splits the candidates in two.
CREATE OR REPLACE FUNCTION ranked_magnitude(
  of_field integer, places integer, chunks integer[], masks bit[], digits integer[], others numeric[],
  rank bigint, OUT value numeric, OUT reached bigint)
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT
SET plan_cache_mode = force_generic_plan SET enable_seqscan = off SET jit = off AS $$
DECLARE
  unit bigint := 10 ^ places;
  other_codes bigint[] := ARRAY(SELECT least(floor(unnest(others) * unit), 1::bigint << 61)::bigint);
  candidates bigint := (SELECT coalesce(sum(bit_count(mask)), 0) FROM unnest(masks) mask);
  -- The candidates share the digits of `code` so far, and `below` of the masks' values are less.
  code bigint := 0;
  below bigint := 0;
  ones bigint;
  upper boolean;
  others_below bigint;
BEGIN
  FOR digit IN REVERSE 59 .. 0 LOOP
    ones := 0;
    IF candidates > 0 AND digit = ANY (digits) THEN
      SELECT coalesce(sum(bit_count(mask & bits)), 0) INTO ones
      FROM (SELECT unnest(chunks) AS in_chunk, unnest(masks) AS mask) m, LATERAL (
        SELECT bits FROM field_slices WHERE field_id = of_field AND chunk = in_chunk AND slice = digit OFFSET 0) s;
    END IF;
    upper := below + candidates - ones + width_bucket(code + (1::bigint << digit) - 1, other_codes) < rank;
    IF ones > 0 AND ones < candidates THEN
      SELECT array_agg(in_chunk), array_agg(mask) INTO chunks, masks FROM (
        SELECT in_chunk, CASE WHEN upper THEN mask & bits ELSE coalesce(mask # (mask & bits), mask) END AS mask
        FROM (SELECT unnest(chunks) AS in_chunk, unnest(masks) AS mask) m LEFT JOIN LATERAL (
          SELECT bits FROM field_slices WHERE field_id = of_field AND chunk = in_chunk AND slice = digit
          OFFSET 0) s ON true OFFSET 0) kept
      WHERE bit_count(mask) > 0;
    END IF;
    IF upper THEN
      code := code + (1::bigint << digit);
      below := below + candidates - ones;
    END IF;
    candidates := CASE WHEN upper THEN ones ELSE candidates - ones END;
  END LOOP;

  -- The candidates are all exactly `code`. Of the others in its step, none is less.
  others_below := width_bucket(code - 1, other_codes);
  reached := below + others_below + candidates;
  IF rank <= reached THEN
    value := code * (0.1 ^ places)::numeric(7, 6);
  ELSE
    value := others[rank - below - candidates];
    reached := rank;
  END IF;
END $$;

CREATE OR REPLACE FUNCTION slice_statistics(
  of_field integer, places integer, chunks integer[], masks bit[], others numeric[],
  OUT count bigint, OUT sum numeric, OUT min numeric, OUT median numeric, OUT max numeric)
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT
SET plan_cache_mode = force_generic_plan SET enable_seqscan = off SET jit = off AS $$
DECLARE
  -- Each sign by itself, as magnitudes.
  plus record;
  minus record;
  side record;
  digits integer[];
  rank bigint;
  ranks bigint[];
  picked numeric[];
  last record;
BEGIN
  FOR side IN
    WITH signed AS MATERIALIZED (
      SELECT in_chunk, mask, mask & (SELECT bits FROM field_slices
        WHERE field_id = of_field AND chunk = in_chunk AND slice = -1) AS negative
      FROM (SELECT unnest(chunks) AS in_chunk, unnest(masks) AS mask) m)
    SELECT sign, own.*, loose.* FROM unnest('{1,-1}'::integer[]) sign,
      LATERAL (SELECT array_agg(in_chunk) AS chunks, array_agg(bits) AS masks,
                      coalesce(sum(bit_count(bits)), 0) AS members
               FROM (SELECT in_chunk, CASE WHEN sign < 0 THEN negative ELSE coalesce(mask # negative, mask) END AS bits
                     FROM signed OFFSET 0) halves WHERE bit_count(bits) > 0) own,
      LATERAL (SELECT ARRAY(SELECT abs(v) FROM unnest(others) v WHERE (v < 0) = (sign < 0) ORDER BY 1) AS others) loose
  LOOP
    IF side.sign > 0 THEN plus := side; ELSE minus := side; END IF;
  END LOOP;

  SELECT array_agg(slice) FILTER (WHERE seen > 0), coalesce(sum(net::numeric * (1::bigint << slice)), 0)
  INTO digits, sum FROM (
    SELECT slice, sum(held) AS seen, sum(sign * held) AS net FROM (
      SELECT sign, slice, bit_count(mask & bits) AS held
      FROM (SELECT 1 AS sign, unnest(plus.chunks) AS in_chunk, unnest(plus.masks) AS mask
            UNION ALL SELECT -1, unnest(minus.chunks), unnest(minus.masks)) m, LATERAL (
        SELECT slice, bits FROM field_slices WHERE field_id = of_field AND chunk = in_chunk AND slice >= 0 OFFSET 0) s
      OFFSET 0) each_chunk
    GROUP BY slice) each_digit;
  sum := sum * (0.1 ^ places)::numeric(7, 6) + (SELECT coalesce(sum(v), 0) FROM unnest(others) v);
  count := plus.members + minus.members + cardinality(others);
  IF count = 0 THEN
    RETURN;
  END IF;

  SELECT NULL::numeric AS value, 0::bigint AS reached INTO last;
  ranks := ARRAY[1, (count + 1) / 2, count / 2 + 1, count];
  FOREACH rank IN ARRAY ranks LOOP
    IF rank <= minus.members + cardinality(minus.others) THEN
      SELECT -value AS value, rank AS reached INTO last FROM ranked_magnitude(of_field, places, minus.chunks,
        minus.masks, digits, minus.others, (minus.members + cardinality(minus.others) - rank + 1)::bigint);
    ELSIF rank > last.reached THEN
      SELECT value, (reached + minus.members + cardinality(minus.others))::bigint AS reached INTO last
      FROM ranked_magnitude(of_field, places, plus.chunks, plus.masks, digits, plus.others,
        (rank - minus.members - cardinality(minus.others))::bigint);
    END IF;
    picked := picked || last.value;
  END LOOP;
  min := picked[1];
  median := (picked[2] + picked[3]) * 0.5;
  max := picked[4];
END $$;
