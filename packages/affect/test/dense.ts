// AFFECT as the thesis has it, with whole matrices. Entries are found by a pair of ids.

const key = (a, b) => `${a} ${b}`;

function forgettingFactor(past, present, labels) {
  const blocks = new Map();
  for (const [a, c] of labels) {
    for (const [b, d] of labels) {
      const block = a === b ? `${c}` : key(c, d);
      blocks.set(block, [...(blocks.get(block) ?? []), [a, b]]);
    }
  }
  let [variance, bias] = [0, 0];
  for (const pairs of blocks.values()) {
    const values = pairs.map(([a, b]) => present(a, b));
    const mean = values.reduce((sum, value) => sum + value) / values.length;
    if (values.length > 1)
      variance +=
        (values.length * values.reduce((sum, value) => sum + (value - mean) ** 2, 0)) /
        (values.length - 1);
    for (const [a, b] of pairs) bias += (past.get(key(a, b)) - mean) ** 2;
  }
  return variance === 0 ? 0 : variance / (variance + bias);
}

export class DenseAffect {
  smoothed = new Map();
  absences = new Map();

  constructor(memory) {
    this.memory = memory;
  }

  /** `present(a, b)` also answers for an absent object and a newcomer. `labelOf` gives the clusters. */
  step(ids, present, labelOf) {
    const known = ids.filter((id) => this.absences.has(id));
    const alpha = forgettingFactor(
      this.smoothed,
      present,
      known.map((id) => [id, labelOf(id)]),
    );
    const absent = [...this.absences].filter(
      ([id, missed]) => !ids.includes(id) && missed < this.memory,
    );
    const before = this.absences;
    this.absences = new Map([
      ...ids.map((id) => [id, 0]),
      ...absent.map(([id, missed]) => [id, missed + 1]),
    ]);
    const next = new Map();
    for (const [a, missedA] of this.absences) {
      for (const [b, missedB] of this.absences) {
        const weight = missedA + missedB > 0 ? 1 : alpha;
        const isOld = before.has(a) && before.has(b);
        next.set(
          key(a, b),
          isOld
            ? weight * this.smoothed.get(key(a, b)) + (1 - weight) * present(a, b)
            : present(a, b),
        );
      }
    }
    this.smoothed = next;
    return alpha;
  }

  at(a, b) {
    return this.smoothed.get(key(a, b));
  }
}
