import { naturalTypes, zones } from "./values.ts";
import { succeed } from "./writes.ts";

// Changes to the declarations. Those by plain SQL leave what a large database goes through:
// an index that is partly built, or given up and not yet cleared.

const Declare = `mutation ($input: DeclareAttributeInput!) {
  declareAttribute(input: $input) { userErrors { message } } }`;
const SetZone = "mutation ($name: String!) { setTimeZone(name: $name) { userErrors { message } } }";

export function declareUnindexed(api, name, type) {
  return api.sql(
    `INSERT INTO declared_attributes (name, type) VALUES ($1, $2)
     ON CONFLICT (name) DO UPDATE SET id = excluded.id, type = excluded.type`,
    [name, type],
  );
}

/** Builds each index in all but two chunks. */
export function indexSome(api, random) {
  return api.sql(
    `SELECT index_chunk(field_id, chunk) FROM (
       SELECT *, row_number() OVER (PARTITION BY field_id ORDER BY hashint4(chunk + field_id + $1)) AS n
       FROM index_backlog()) backlog WHERE n > 2`,
    [random.below(1_000)],
  );
}

export async function setZone(api, world, name) {
  await succeed(api, SetZone, { name });
  world.zone = name;
}

const someAttribute = (random) => random.pick(Object.keys(naturalTypes));

export const indexWrites = {
  /** What the values are converted to is tested elsewhere, and here taken from the table. */
  async declare(api, random, world) {
    const name = someAttribute(random);
    const reading = { keepUnreadable: true, decimalMark: ".", dateOrder: "dmy" };
    await succeed(api, Declare, { input: { name, type: naturalTypes[name], ...reading } });
    for (const { id, attributes } of await api.sql("SELECT id, attributes FROM customers")) {
      world.customers.get(id).attributes = attributes;
    }
  },

  async declareInPart(api, random) {
    const name = someAttribute(random);
    const type = random.pick([naturalTypes[name], random.pick(Object.values(naturalTypes))]);
    await declareUnindexed(api, name, type);
    await declareUnindexed(api, "plan", "TEXT");
    await indexSome(api, random);
  },

  async takeBack(api, random) {
    await api.sql("DELETE FROM declared_attributes WHERE name = $1", [someAttribute(random)]);
  },

  moveZone: (api, random, world) => setZone(api, world, random.pick(zones)),
};
