import { followEvents } from "../events/follow.ts";
import { type Event, listEvents } from "../events/read.ts";
import { eventTypes } from "../events/record.ts";
import { encodeId } from "../ids.ts";
import { builder } from "./builder.ts";
import { connectionOf, connectionTypes, forwardArgs } from "./connections.ts";
import { idDescription } from "./node.ts";

const EventType = builder.objectRef<Event>("Event").implement({
  description: "A change. A bulk change is one event with its counts, not one per customer.",
  fields: (t) => ({
    id: t.id({ description: idDescription, resolve: ({ id }) => encodeId("Event", id) }),
    type: t.exposeString("type", { description: `One of: ${eventTypes.join(", ")}.` }),
    occurredAt: t.expose("occurredAt", { type: "DateTime", description: "When it was made." }),
    actor: t.exposeString("actor", {
      nullable: true,
      description: "The name of the API key that made the change, if one did.",
    }),
    data: t.field({
      type: "JSONObject",
      description: "What changed. Its shape depends on `type`.",
      resolve: (event) => JSON.parse(event.dataJson),
    }),
  }),
});

const { connection, edge } = connectionTypes(
  EventType,
  "A page of the change log. An empty page has an `endCursor` too: poll with it.",
);

export const typesDescription = "Only events of these types. All of them if absent or empty.";

builder.queryField("events", (t) =>
  t.field({
    type: connection,
    description: "The change log, oldest first. Following `after` never skips a committed event.",
    args: { types: t.arg.stringList({ description: typesDescription }), ...forwardArgs },
    async resolve(_, args, { db }) {
      const page = await listEvents(db, args);
      return { ...connectionOf(async () => page), endCursor: page.endCursor };
    },
  }),
);

builder.subscriptionType({
  description: "Served as server-sent events, and over a WebSocket with `graphql-ws`.",
  fields: (t) => ({
    events: t.field({
      type: edge,
      description: "Live events; with `after`, those missed since that cursor come first.",
      args: {
        types: t.arg.stringList({ description: typesDescription }),
        after: t.arg.string({ description: "Start after this cursor, instead of now." }),
      },
      async subscribe(_, { types, after }, { db, bookmark }) {
        const edges = await followEvents(db, { types, after: bookmark.cursor ?? after });
        bookmark.cursor = edges.start;
        return edges;
      },
      resolve(item, _, { bookmark }) {
        bookmark.cursor = item.cursor;
        return item;
      },
    }),
  }),
});
