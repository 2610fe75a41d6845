import { Random, asRows, blobs } from "@shoal/generators";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { csv, shell } from "./shell.js";

const TOPICS = {
  sport: "match goal league striker coach referee stadium penalty keeper season",
  money: "bank rate inflation shares market bond profit lender currency budget",
  music: "album singer guitar concert chorus drummer tour melody lyrics band",
  volcano: "lava eruption crater ash magma tremor plume evacuation summit sulphur",
};

/** Music pauses in the third week, when the volcano's words are first seen. */
const WEEKS = [
  ["sport", "money", "music"],
  ["sport", "money", "music"],
  ["sport", "money", "volcano"],
  ["sport", "money", "volcano", "music"],
];

const weeks = WEEKS.map((topics, week) => {
  const random = new Random(week);
  return Array.from({ length: 40 * topics.length }, (_, i) => {
    const topic = topics[i % topics.length];
    const words = TOPICS[topic].split(" ");
    const own = Array.from(random.sample(words.length, 5), (word) => words[word]);
    const date = `2024-01-${String(1 + 7 * week + (i % 7)).padStart(2, "0")}`;
    return [`${week}-${i}`, date, [...own, "today", `rare${random.below(300)}`].join(" "), topic];
  });
});
const news = (from, to) => csv("id,date,headline,topic", weeks.slice(from, to).flat());
const TEXT = "--text headline --time date --window 1w";

function reportOf(folder) {
  const page = readFileSync(join(folder, "report.html"), "utf8");
  return JSON.parse(/id="data">(.*?)<\/script>/s.exec(page)[1]);
}

it.each(["", " --id id"])("finds a topic of unseen words, and one that returns%s", async (id) => {
  const { shoal } = shell({ "news.csv": news() });
  const { steps } = JSON.parse(
    (await shoal(`track news.csv ${TEXT} --truth topic --json${id}`)).stdout,
  );
  // One headline in 160 may follow its rare word into another topic.
  for (const { quality } of steps) expect(quality.adjustedRand).toBeGreaterThan(0.98);
  const [music, volcano] = [steps[0].labels[2], steps[2].labels[2]];
  expect(steps.slice(1).map(({ events }) => events)).toEqual([
    [],
    [
      { type: "ended", cluster: music },
      { type: "born", cluster: volcano },
    ],
    [{ type: "returned", cluster: music }],
  ]);
  const terms = steps[2].topTerms[steps[2].clusters.indexOf(volcano)];
  expect(terms.sort()).toEqual(TOPICS.volcano.split(" ").sort());
});

it("continues from --state as one run does, and tells of a return in its first step", async () => {
  const files = { "all.csv": news(), "early.csv": news(0, 3), "late.csv": news(3) };
  const { shoal, folder } = shell(files);
  const stepsOf = async (args) =>
    JSON.parse((await shoal(`track ${args} ${TEXT} --id id --json`)).stdout).steps;
  const whole = await stepsOf("all.csv --stem");
  await stepsOf("early.csv --stem --state state");

  for (const [args, message] of [
    [`${TEXT} --max-terms 9`, /--max-terms is 9, but the saved model has 65536/],
    ["--time date", /--text is required/],
  ])
    expect(await shoal(`track late.csv --state state ${args}`)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(message),
    });

  expect(await stepsOf("late.csv --state state --report report.html")).toEqual(whole.slice(3));
  const { steps, axes } = reportOf(folder);
  expect(steps[0].notes).toContain(`cluster ${whole[0].labels[2]} returned`);
  expect(axes[0]).toBe("first principal component");
  expect(steps[0].dots.every(({ x, y }) => Number.isFinite(x) && Number.isFinite(y))).toBe(true);
});

it("summarises ages, typical rows, terms and events, and notes a full vocabulary", async () => {
  const { shoal } = shell({ "news.csv": news() });
  const { stdout } = await shoal(`track news.csv ${TEXT} --summary`);
  const last = stdout.slice(stdout.indexOf("date 2024-01-22"));
  expect(last).toMatch(/cluster +size +age +typical rows\n +0 +40 +3 +\d+, \d+/);
  expect(last).toMatch(/cluster 3: .*lava/);
  expect(last).toMatch(/cluster \d returned/);
  const { stderr } = await shoal(`track news.csv ${TEXT} --max-terms 100`);
  expect(stderr.match(/vocabulary is full at 100 terms/g)).toHaveLength(1);
});

it("takes documents without terms, and batches of one", async () => {
  const rows = ["the", "lava flows", "of the", "lava cools", "bank rate"];
  const result = await shell().shoal(
    "track - --text line --batch 1",
    csv(
      "line,n",
      rows.map((row) => [row, 1]),
    ),
  );
  expect([result.status, result.rows.length]).toEqual([0, 6]);
});

it("follows points by id and by batch", async () => {
  const centres = [
    [0, 0],
    [30, 0],
  ];
  const rows = [0, 1].flatMap((year) =>
    asRows(blobs({ rows: 120, centres, seed: year + 1 }).points).map((point, i) => [
      `n${i}`,
      year,
      ...point,
    ]),
  );
  const { shoal } = shell({ "points.csv": csv("name,year,x,y", rows) });
  for (const [args, header] of [
    ["--id name --time year", "year,name,strength,cluster"],
    ["--columns x,y --batch 120", "step,row,strength,cluster"],
  ]) {
    const [first, ...found] = (await shoal(`track points.csv ${args}`)).rows;
    expect(first.join()).toBe(header);
    expect(found.map((row) => row[3] === found[0][3])).toEqual(rows.map((_, i) => i % 2 === 0));
  }
  const { stdout } = await shoal("track points.csv --id name --time year --scale --summary");
  expect(stdout).toMatch(/age +x +y +typical members\n(.*\n)? +\d +60 +1 +(29|30)\.\d /);
  await shoal("track points.csv --id name --time year --state state");
  expect((await shoal("track points.csv --text name --state state")).stderr).toMatch(
    /--text cannot be added/,
  );
});

it("follows the communities of an edge list", async () => {
  const clique = (day, name) =>
    [0, 1, 2, 3, 4, 5].flatMap((a) =>
      Array.from({ length: a }, (_, b) => [day, name + a, name + b]),
    );
  const edges = [1, 2].flatMap((day) =>
    [...(day > 1 ? "abc" : "ab")].flatMap((name) => clique(day, name)),
  );
  const { rows, stderr } = await shell().shoal(
    "track - --edges --time day",
    csv("day,source,target", edges),
  );
  expect(new Set(rows.slice(1).map(([, id, , cluster]) => id[0] + cluster)).size).toBe(3);
  expect(stderr).toMatch(/day 2: 18 objects in 3 clusters\n {2}cluster 2 was born/);
});
