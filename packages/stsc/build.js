import { embed } from "@shoal/config/embed";

await embed("src/tiles/task.ts", "src/generated/task.ts");
