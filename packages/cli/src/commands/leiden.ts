import type { Command } from "../command.js";

export const leidenCommands: Command[] = [];
