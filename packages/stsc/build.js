import { embed } from "@shoal/config/embed";

await embed("src/tiles/tasks.ts", "src/generated/task.ts");
