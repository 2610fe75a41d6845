import { expect, it } from "vitest";
import { shell } from "./shell.js";

it.each([
  ["points.csv --labels-to out", /--labels-to needs --spark/],
  ["points.csv --spark-conf a=b", /--spark-conf needs --spark/],
  ["points.csv --spark local --spark-conf a", /a name, = and a value/],
  [". --spark local --id x", /--id cannot be used on input that Spark reads/],
  ["points.csv --spark local --labels-to out --format arff", /csv or parquet, not arff/],
  ["- --spark local --labels-to out", /cannot read standard input/],
])("refuses %s before it starts Spark", async (args, message) => {
  const { status, stderr } = await shell({ "points.csv": "x\n1\n2\n" }).shoal(
    `kmeans -k 1 ${args}`,
  );
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
});
