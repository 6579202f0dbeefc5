import { followEvents } from "../events/follow.ts";
import { type Event, type EventEdge, listEvents } from "../events/read.ts";
import { eventTypes } from "../events/record.ts";
import { encodeId } from "../ids.ts";
import { builder } from "./builder.ts";
import { type Connection, connectionOf, forwardArgs } from "./connections.ts";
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

const EventEdgeType = builder.objectRef<EventEdge>("EventEdge").implement({
  description: "One Event and its place in the log.",
  fields: (t) => ({
    cursor: t.exposeString("cursor", {
      description: "Continues the query or the subscription from this place.",
    }),
    node: t.expose("node", { type: EventType, description: "The Event." }),
  }),
});

type Page = Awaited<ReturnType<typeof listEvents>>;
type PageInfoRef = ReturnType<typeof builder.objectRef<Connection<unknown>>>;

// Not from `connectionTypes`, because an empty page of the log still has a place to go on from.
const EventConnection = builder.objectRef<Page>("EventConnection").implement({
  description: "A page of the change log.",
  fields: (t) => ({
    edges: t.expose("edges", { type: [EventEdgeType], description: "The page, with cursors." }),
    nodes: t.field({
      type: [EventType],
      description: "The page.",
      resolve: ({ edges }) => edges.map((edge) => edge.node),
    }),
    pageInfo: t.field({
      type: "PageInfo" as unknown as PageInfoRef,
      description:
        "Where the page lies in the log. An empty page has an `endCursor` too: poll with it.",
      resolve({ edges, endCursor, ...page }) {
        const places: { cursor: string; node: unknown }[] =
          edges.length > 0 || endCursor === null ? edges : [{ cursor: endCursor, node: null }];
        return connectionOf(async () => ({ ...page, edges: places }));
      },
    }),
  }),
});

export const typesDescription = "Only events of these types. All of them if absent or empty.";

builder.queryField("events", (t) =>
  t.field({
    type: EventConnection,
    description: "The change log, oldest first. Following `after` never skips a committed event.",
    args: { types: t.arg.stringList({ description: typesDescription }), ...forwardArgs },
    resolve: (_, args, { db }) => listEvents(db, args),
  }),
);

builder.subscriptionType({
  description: "Served as server-sent events.",
  fields: (t) => ({
    events: t.field({
      type: EventEdgeType,
      description: "Live events; with `after`, those missed since that cursor come first.",
      args: {
        types: t.arg.stringList({ description: typesDescription }),
        after: t.arg.string({ description: "Start after this cursor, instead of now." }),
      },
      subscribe: (_, args, { db }) => followEvents(db, args),
      resolve: (edge) => edge,
    }),
  }),
});
