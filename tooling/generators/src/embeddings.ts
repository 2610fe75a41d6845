// Vectors like those of a sentence encoder, at any size and width. Gaussian blobs would flatter every
// kind of pruning: here topics overlap, have uneven sizes, and share their words.
import { Random } from "@shoal/data";

export interface Embeddings {
  points: { data: Float32Array; rows: number; columns: number };
  truth: Int32Array;
}

/** The fast Walsh–Hadamard transform, which spreads each direction over a block of columns. */
function rotate(vector: Float32Array): void {
  const block = vector.length & -vector.length;
  for (let half = 1; half < block; half *= 2) {
    for (let j = 0; j < vector.length; j++) {
      if (j & half) continue;
      const [a, b] = [vector[j], vector[j + half]];
      [vector[j], vector[j + half]] = [a + b, a - b];
    }
  }
}

function normalize(vector: Float32Array): void {
  let squares = 0;
  for (let j = 0; j < vector.length; j++) squares += vector[j] * vector[j];
  const factor = 1 / Math.sqrt(squares);
  for (let j = 0; j < vector.length; j++) vector[j] *= factor;
}

function addTo(sum: Float32Array, weight: number, vector: Float32Array): void {
  for (let j = 0; j < sum.length; j++) sum[j] += weight * vector[j];
}

/**
 * Each row is the normalised sum of some word vectors, about half of them from its topic's own words.
 * The variance of a word falls exponentially over the principal directions, and words of one theme are
 * alike. There is a topic for every 70 rows, as in the news headlines.
 */
export function embeddings(rows: number, columns = 384, seed = 1): Embeddings {
  const random = new Random(seed);
  const ranks = Array.from({ length: columns }, (_, j) => (j * 157) % columns);
  const deviations = ranks.map((rank) => Math.exp((-1.5 * rank) / columns));
  const direction = (): Float32Array => {
    const vector = Float32Array.from(deviations, (deviation) => random.normal(0, deviation));
    rotate(vector);
    normalize(vector);
    return vector;
  };
  const topicCount = Math.ceil(rows / 70);
  const themes = Array.from({ length: Math.ceil(2 * Math.sqrt(topicCount)) }, direction);
  const common = direction();
  const wordsPerTheme = 100;
  const words = Array.from({ length: themes.length * wordsPerTheme }, (_, word) => {
    const vector = direction();
    addTo(vector, 0.35, themes[Math.floor(word / wordsPerTheme)]);
    addTo(vector, 0.12, common);
    return vector;
  });
  const topics = Array.from({ length: topicCount }, () => {
    const theme = random.below(themes.length);
    return Array.from(
      { length: 20 },
      () => words[theme * wordsPerTheme + random.below(wordsPerTheme)],
    );
  });
  /** Low numbers are much more likely. */
  const skewed = (bound: number, power: number): number =>
    Math.floor(bound * random.uniform() ** power);

  const data = new Float32Array(rows * columns);
  const truth = new Int32Array(rows).map(() => skewed(topicCount, 1.5));
  truth.forEach((topic, row) => {
    const vector = data.subarray(row * columns, (row + 1) * columns);
    for (let word = 4 + random.below(6); word > 0; word--) {
      const isOwn = word <= 2 || random.uniform() < 0.4;
      addTo(
        vector,
        0.5 + random.uniform(),
        isOwn ? topics[topic][skewed(20, 2.5)] : words[random.below(words.length)],
      );
    }
    normalize(vector);
  });
  return { points: { data, rows, columns }, truth };
}
