import { type Settings, UsageError } from "./command.js";
import { flagFor } from "./errors.js";

/** Refuses flags that a saved model would ignore. The number of clusters may change. */
export function requireSameSettings(given: Settings, saved: object): void {
  for (const [name, value] of Object.entries(saved)) {
    if (
      name === "k" ||
      given[name] === undefined ||
      JSON.stringify(given[name]) === JSON.stringify(value)
    )
      continue;
    throw new UsageError(
      `${flagFor(name)} is ${JSON.stringify(given[name])}, but the saved model has ${JSON.stringify(value) ?? "the default"}`,
    );
  }
}
