import type { Command } from "../command.js";

export const mixtureCommands: Command[] = [];
