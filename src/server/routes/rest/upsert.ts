import type { z } from "zod";
import { checkUpsertSize, upsertCustomers } from "../../../customers/upsert.ts";
import { mapOrRefuse } from "../../../refusals.ts";
import { sendJson } from "../../problem.ts";
import type { Exchange } from "../../route.ts";
import { checkFields, readBody, readQuery } from "./request.ts";
import {
  noQueryShape,
  represent,
  type upsertedShape,
  upsertInputShape,
  upsertShape,
} from "./shapes.ts";

export async function upsert(exchange: Exchange): Promise<void> {
  readQuery(exchange, noQueryShape);
  const body = await readBody(exchange, upsertShape);
  checkUpsertSize(body.inputs);
  const inputs = mapOrRefuse(body.inputs, ["inputs"], (item) => {
    const { createdAt, ...input } = checkFields(upsertInputShape, item);
    return { ...input, createdAt: createdAt ? new Date(createdAt) : null };
  });
  const { customers, ...counts } = await upsertCustomers(exchange, inputs);
  const upserted: z.infer<typeof upsertedShape> = {
    customers: customers.map(represent),
    ...counts,
  };
  sendJson(exchange.response, 200, upserted);
}
