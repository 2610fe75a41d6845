import { EvolutionaryKMeans } from "@shoal/evolutionary-kmeans";
import { asRows, blobs } from "@shoal/generators";
import { adjustedRand } from "@shoal/metrics";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, readdirSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { BIN, csv, shell } from "./shell.js";

function year(time) {
  const { points, truth } = blobs({
    rows: 30,
    centres: [
      [time, 0],
      [20 + time, 0],
      [0, 2000],
    ],
    seed: time,
  });
  return asRows(points).map(([x, y], row) => [time, `o${row}`, x, y, "abc"[truth[row]]]);
}
const HEADER = "year,name,x,y,kind";
const files = {
  "1.csv": csv(HEADER, year(1)),
  "2.csv": csv(HEADER, year(2)),
  "all.csv": csv(HEADER, [...year(2), ...year(1)]),
};

describe.each(["kmeans", "bisecting-kmeans"])("%s", (command) => {
  it("prints a row per object with the cluster last, and a summary on standard error", async () => {
    const { rows, stderr, status } = await shell(files).shoal(
      `${command} 1.csv -k 3 --id name --truth kind`,
    );
    expect([status, rows[0], rows[1][0], rows.length]).toEqual([0, ["name", "cluster"], "o0", 31]);
    expect(
      adjustedRand(
        year(1).map((row) => row[4]),
        rows.slice(1).map((row) => row[1]),
      ),
    ).toBe(1);
    expect(stderr).toMatch(/30 objects in 3 clusters[^]*NMI 1\.000/);
  });

  it("reads standard input, and gives centroids in the input's units under --scale", async () => {
    const { stdout, stderr } = await shell().shoal(
      `${command} - -k 2 --scale --json`,
      "x,tag\n1,a\n3,b\n100,c\n",
    );
    const result = JSON.parse(stdout);
    expect(result.centroids.flat().sort()).toEqual([expect.closeTo(100, 9), expect.closeTo(2, 9)]);
    expect(result).toMatchObject({ algorithm: command, k: 2, columns: ["x"], converged: true });
    expect(stderr).toMatch(/left out.*tag/);
  });
});

describe("evolutionary-kmeans", () => {
  const options = "-k 3 --id name --columns x,y";

  it("gives the same steps by time, window, batch and file", async () => {
    const { shoal } = shell(files);
    const byTime = await shoal(`evolutionary-kmeans all.csv ${options} --time year`);
    expect([byTime.rows[0], byTime.rows[1].slice(0, 2)]).toEqual([
      ["year", "name", "cluster"],
      ["1", "o0"],
    ]);
    for (const args of [
      "all.csv --time year --window 1",
      "1.csv 2.csv",
      "1.csv 2.csv --batch 30",
    ]) {
      const { rows } = await shoal(`evolutionary-kmeans ${args} ${options}`);
      expect(rows.map((row) => row.slice(1))).toEqual(byTime.rows.map((row) => row.slice(1)));
    }
  });

  it("continues from --state as if it had not stopped, scaling included", async () => {
    const { shoal, folder } = shell(files);
    const whole = JSON.parse(
      (await shoal(`evolutionary-kmeans 1.csv 2.csv ${options} --batch 30 --scale --json`)).stdout,
    );
    await shoal(`evolutionary-kmeans 1.csv ${options} --batch 30 --scale --state model`);
    const resumed = await shoal(
      "evolutionary-kmeans 2.csv --id name --columns x,y --batch 30 --state model --json",
    );
    expect(JSON.parse(resumed.stdout).steps).toEqual([whole.steps[1]]);
    expect(EvolutionaryKMeans.load(readFileSync(`${folder}/model`)).steps).toBe(2);
    const clash = await shoal(`evolutionary-kmeans 2.csv ${options} --state model --metric cosine`);
    expect([clash.status, clash.stderr]).toEqual([
      2,
      expect.stringMatching(/--metric is "cosine", but the saved model has "euclidean"/),
    ]);
  });

  it("survives a last batch with fewer rows than k", async () => {
    const { rows, status } = await shell(files).shoal(
      `evolutionary-kmeans 1.csv ${options} --batch 29`,
    );
    expect([status, rows.length]).toEqual([0, 31]);
  });

  it("tells who moved", async () => {
    const moved = year(2).map((row) => (row[1] === "o0" ? row.with(2, 22) : row));
    const { stdout } = await shell({ "f.csv": csv(HEADER, [...year(1), ...moved]) }).shoal(
      `evolutionary-kmeans f.csv ${options} --time year --summary`,
    );
    expect(stdout.match(/moved.*/g)).toEqual([expect.stringMatching(/^moved \d → \d: o0$/)]);
  });
});

it("takes the truth from a file, by id", async () => {
  const truth = csv(
    "id,label",
    year(1)
      .map((row) => [row[1], row[4]])
      .reverse(),
  );
  const { stdout } = await shell({ ...files, "truth.csv": truth }).shoal(
    "kmeans 1.csv -k 3 --id name --truth truth.csv --json",
  );
  expect(JSON.parse(stdout).quality).toMatchObject({ adjustedRand: 1, entropy: 0 });
});

it("fills in missing values on request", async () => {
  const { stdout } = await shell().shoal(
    "kmeans - -k 1 --missing mean --json",
    "x,y\n1,\n2,4\n3,8\n",
  );
  expect(JSON.parse(stdout).centroids).toEqual([[2, 6]]);
});

it("keeps users' text from becoming formulas or new cells", async () => {
  const { stdout } = await shell().shoal(
    "kmeans - -k 1 --id id",
    'id,x\n=1+1,1\n"a,""b",2\n-5,3\n007,4\n',
  );
  expect(stdout).toBe('id,cluster\n\'=1+1,0\n"a,""b",0\n-5,0\n007,0\n');
});

it.each([
  ["kmeans 1.csv", 2, /required option '-k/],
  ["kmens 1.csv", 2, /Did you mean kmeans/],
  ["kmeans 1.csv -k 0", 2, /at least 1/],
  ["kmeans 1.csv -k 2 --tolerance -1", 2, /--tolerance must be/],
  ["kmeans 1.csv -k 2 --id nmae", 2, /did you mean "name"/],
  ["evolutionary-kmeans 1.csv", 2, /-k is required/],
  ["evolutionary-kmeans 1.csv -k 2 --window 1h", 2, /needs --time/],
  ["kmeans none.csv -k 2", 1, /none.csv: no such file/],
  ["kmeans 1.csv -k 31", 1, /-k is 31, but there are only 30 rows/],
  ["kmeans 1.csv -k 2 --columns x,kind", 1, /1.csv, line 2, column "kind"/],
  ["kmeans 1.csv -k 2 --out no/where.csv", 1, /folder does not exist/],
  ["evolutionary-kmeans all.csv -k 2 --id name", 1, /lines 2 and 32 have the same id, "o0"/],
  ["evolutionary-kmeans 1.csv -k 2 --state 2.csv", 1, /2.csv: .*not a Shoal model/],
])("`shoal %s` exits with %i and no stack trace", async (args, expected, message) => {
  const { status, stdout, stderr } = await shell(files).shoal(args);
  expect([status, stdout]).toEqual([expected, ""]);
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/^\s+at /m);
});

describe("ending early", () => {
  it("leaves an existing output file alone after a failure", async () => {
    const { shoal, folder } = shell({
      "out.csv": "precious",
      "bad.csv": csv("x", [...new Array(50).fill(1), "oops"]),
    });
    expect((await shoal("evolutionary-kmeans bad.csv -k 1 --batch 5 --out out.csv")).status).toBe(
      1,
    );
    expect([readFileSync(`${folder}/out.csv`, "utf8"), readdirSync(folder).length]).toEqual([
      "precious",
      2,
    ]);
  });

  it("exits quietly when its reader closes the pipe", () => {
    const { folder } = shell({ "many.csv": csv("x", new Array(200_000).fill(1)) });
    const script = 'set -o pipefail; "$0" "$1" kmeans many.csv -k 1 --quiet | head -1';
    const { stdout, stderr, status } = spawnSync("bash", ["-c", script, process.execPath, BIN], {
      cwd: folder,
      encoding: "utf8",
    });
    expect([stdout, stderr, status]).toEqual(["row,cluster\n", "", 0]);
  });

  it("exits on Ctrl-C while it waits for input, and leaves no file", async () => {
    const { folder } = shell();
    const child = spawn(
      process.execPath,
      [BIN, ..."evolutionary-kmeans - -k 1 --batch 10 --out out.csv".split(" ")],
      { cwd: folder },
    );
    child.stdin.write(csv("x", new Array(50).fill(1)));
    await once(child.stderr, "data");
    child.kill("SIGINT");
    expect([(await once(child, "exit"))[0], readdirSync(folder)]).toEqual([130, []]);
  });
});

it("clusters a wide LIBSVM file without making it dense", async () => {
  const lines = [0, 1, 2, 3].map((row) => `${row % 2} ${1 + 150_000 * (row % 2)}:5 ${10 + row}:1`);
  const { stderr } = await shell({ data: lines.join("\n") }).shoal(
    "kmeans data -k 2 --truth label",
  );
  expect(stderr).toMatch(/NMI 1.000/);
});
