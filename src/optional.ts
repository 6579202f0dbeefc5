/** Fields as GraphQL gives them: each may be absent or null. */
export type Optional<Fields> = { [Key in keyof Fields]?: Fields[Key] | null | undefined };
