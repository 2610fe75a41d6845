import { embed } from "@shoal/config/embed";

await embed("src/executor/main.ts", "src/generated/executor.ts");
