import { Command } from "commander";

export const keysCommand = () => new Command("keys");
