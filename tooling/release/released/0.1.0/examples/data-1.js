import { Random } from "@shoal/data";

const random = new Random(42);
console.log(random.uniform(), random.normal(), random.sample(100, 3));
