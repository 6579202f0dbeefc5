/** Each scope allows all that those before it do. */
export const scopes = ["read", "write", "admin"] as const;

export type Scope = (typeof scopes)[number];

export function allows(held: Scope, needed: Scope): boolean {
  return scopes.indexOf(held) >= scopes.indexOf(needed);
}
