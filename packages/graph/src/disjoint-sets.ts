export class DisjointSets {
  /** While one instance lives, V8 keeps the class's shape, and so the code that was optimised for it. */
  static readonly specimen = new DisjointSets(0);
  readonly #parents: Int32Array;

  constructor(size: number) {
    this.#parents = new Int32Array(size);
    this.reset();
  }

  /** Puts each member in a set of its own. */
  reset(): this {
    const parents = this.#parents;
    for (let member = 0; member < parents.length; member++) parents[member] = member;
    return this;
  }

  /** The least member of the set. */
  find(member: number): number {
    const parents = this.#parents;
    while (parents[member] !== member) member = parents[member] = parents[parents[member]];
    return member;
  }

  /** `find` of every member. It holds until the sets change. */
  findAll(): Int32Array {
    const parents = this.#parents;
    // A parent is never above its child, so it has its root already.
    for (let member = 0; member < parents.length; member++)
      parents[member] = parents[parents[member]];
    return parents;
  }

  /** Says whether they were apart. */
  join(a: number, b: number): boolean {
    const first = this.find(a);
    const second = this.find(b);
    this.#parents[Math.max(first, second)] = Math.min(first, second);
    return first !== second;
  }
}
