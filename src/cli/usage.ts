import type { Command } from "commander";
import { Refusal } from "../errors.ts";

/** Collects the values of an option that may be given several times. */
export const repeatable = (value: string, earlier: string[] = []) => [...earlier, value];

/** Runs `read`, and ends the command with status 2 if it refuses. `label` opens that line. */
export function asUsage<T>(command: Command, label: "error" | "tagsieve", read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return command.error(`${label}: ${error.message}`);
  }
}
