import { embed } from "@shoal/config/embed";

await embed("src/local/worker.ts", "src/generated/worker.ts");
