import { Refusal } from "../../errors.ts";

/** Where a source is. Only `url` and `secrets` hold the password. */
export interface Address {
  engine: "postgres" | "mysql";
  url: URL;
  /** The URL without its user, password and options. */
  label: string;
  secrets: string[];
}

const engines: Record<string, Address["engine"]> = {
  "postgres:": "postgres",
  "postgresql:": "postgres",
  "mysql:": "mysql",
  "mariadb:": "mysql",
};

export function readAddress(text: string): Address {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  const engine = engines[url?.protocol ?? ""];
  // An unescaped / ? or # in a password would pass the rest of it off as the database's name.
  if (!url || !engine || !/^[^/]*\/\/[^/?#]*\/[^/?#@]+(\?[^#]*)?$/.test(text)) {
    throw new Refusal(
      "BAD_USER_INPUT",
      "The source must look like mysql://USER:PASSWORD@HOST:3306/NAME or " +
        "postgres://USER:PASSWORD@HOST:5432/NAME, with any punctuation in the password percent-encoded.",
    );
  }
  const secrets = [url.password, decoded(url.password), url.searchParams.get("password") ?? ""];
  return {
    engine,
    url,
    label: `${engine}://${url.host}${url.pathname}`,
    secrets: secrets.filter(Boolean),
  };
}

/** A lone % stands for itself. */
export function decoded(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    return part;
  }
}

export const withoutSecrets = (text: string, { secrets }: Address) =>
  secrets.reduce((left, secret) => left.replaceAll(secret, "***"), text);
