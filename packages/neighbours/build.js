import { embed } from "@shoal/config/embed";

await embed("src/partitioned/tasks.ts", "src/generated/task.ts");
