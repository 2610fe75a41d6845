import type { Command } from "../command.js";

export const hierarchyCommands: Command[] = [];
