// What a pass holds for its threads beyond the first is only lent. An allocation that does not fit waits
// for it to come back, so that the thread count does not decide whether a call succeeds.
import { ShoalError } from "@shoal/data";
import { untilAborted } from "@shoal/data/internal";

export function isShortage(error: unknown): boolean {
  return error instanceof ShoalError && error.code === "LIMIT_EXCEEDED";
}

export class Loans {
  readonly #outstanding = new Set<Promise<void>>();
  #waiting = 0;

  /** Whether an allocation is waiting. Passes must not borrow meanwhile. */
  get recalled(): boolean {
    return this.#waiting > 0;
  }

  /** Records a loan, and gives the function to call when its memory has been freed. */
  lend(): () => void {
    let repaid = (): void => {};
    const loan = new Promise<void>((resolve) => (repaid = resolve));
    this.#outstanding.add(loan);
    return () => {
      this.#outstanding.delete(loan);
      repaid();
    };
  }

  /** Calls `attempt`, and if memory is short while some is lent, again as the loans come back. */
  allocate<T>(attempt: () => T, signal: AbortSignal): T | Promise<T> {
    try {
      return attempt();
    } catch (error) {
      if (this.#outstanding.size === 0 || !isShortage(error)) throw error;
      return this.#retry(attempt, signal);
    }
  }

  async #retry<T>(attempt: () => T, signal: AbortSignal): Promise<T> {
    this.#waiting++;
    try {
      await untilAborted(Promise.race(this.#outstanding), signal);
      signal.throwIfAborted();
      return await this.allocate(attempt, signal);
    } finally {
      this.#waiting--;
    }
  }
}
