import type { Command } from "../command.js";

export const autoCommands: Command[] = [];
