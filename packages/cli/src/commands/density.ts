import type { Command } from "../command.js";

export const densityCommands: Command[] = [];
