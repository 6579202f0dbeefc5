import { encodeId } from "../ids.ts";
import { createWebhook, deleteWebhook, listWebhooks, type Webhook } from "../webhooks/webhooks.ts";
import { builder } from "./builder.ts";
import { typesDescription } from "./event.ts";
import { idDescription } from "./node.ts";
import { attempt, DeletePayload, payloadType } from "./payloads.ts";

const WebhookType = builder.objectRef<Webhook>("Webhook").implement({
  description: "An address that is sent each event, signed as Standard Webhooks specifies.",
  fields: (t) => ({
    id: t.id({ description: idDescription, resolve: ({ id }) => encodeId("Webhook", id) }),
    url: t.exposeString("url", { description: "Where events are posted." }),
    types: t.exposeStringList("types", {
      nullable: true,
      description: "The types of event that it is sent. Null for all.",
    }),
    enabled: t.exposeBoolean("enabled", {
      description: "False once the receiver has answered 410, or has only failed for a week.",
    }),
    lastError: t.exposeString("lastError", {
      nullable: true,
      description: "Why the latest attempt failed. Null if it did not.",
    }),
  }),
});

const CreateWebhookPayload = payloadType<{ webhook: Webhook; secret: string }>(
  "CreateWebhookPayload",
  "The result of creating a webhook.",
);

builder.objectFields(CreateWebhookPayload, (t) => ({
  webhook: t.field({
    type: WebhookType,
    nullable: true,
    description: "The webhook. Null if refused.",
    resolve: ({ value }) => value?.webhook,
  }),
  secret: t.string({
    nullable: true,
    description: "The `whsec_` signing secret. Shown only here.",
    resolve: ({ value }) => value?.secret,
  }),
}));

builder.queryField("webhooks", (t) =>
  t.field({
    type: [WebhookType],
    description: "Every webhook, oldest first.",
    resolve: (_, __, { db }) => listWebhooks(db.primary),
  }),
);

builder.mutationFields((t) => ({
  createWebhook: t.field({
    type: CreateWebhookPayload,
    description: "Creates a webhook for the events from now on. There may be 100.",
    args: {
      url: t.arg.string({ required: true, description: "An http:// or https:// address." }),
      types: t.arg.stringList({ description: typesDescription }),
    },
    resolve: (_, input, context) => attempt(context, () => createWebhook(context, input)),
  }),
  deleteWebhook: t.field({
    type: DeletePayload,
    description: "Deletes a webhook and its waiting deliveries.",
    args: { id: t.arg.id({ required: true, description: "The webhook's id." }) },
    resolve: (_, { id }, context) =>
      attempt(context, () => deleteWebhook(context, id).then(() => id)),
  }),
}));
