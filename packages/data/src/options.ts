import { ShoalError, isObject, show } from "./error.js";

/** Returns the option's value, with its default filled in, or throws. */
export type Check<T> = (value: unknown, name: string) => T;
export type Schema = Record<string, Check<unknown>>;
export type Checked<S extends Schema> = { readonly [Name in keyof S]: ReturnType<S[Name]> };

export function invalidOption(name: string, expected: string, value: unknown): ShoalError {
  const message =
    value === undefined
      ? `${name} is required: it must be ${expected}`
      : `${name} must be ${expected}, got ${show(value)}`;
  return new ShoalError("INVALID_OPTION", message, { value, option: name });
}

export function check<T>(expected: string, accepts: (value: unknown) => boolean): Check<T> {
  return (value, name) => {
    if (!accepts(value)) throw invalidOption(name, expected, value);
    return value as T;
  };
}

function within(kind: string, isKind: (value: unknown) => boolean, min: number, max: number) {
  let range = "";
  if (max < Infinity) range = ` from ${min} to ${max}`;
  else if (min > -Infinity) range = ` of at least ${min}`;
  return check<number>(kind + range, (x) => isKind(x) && Number(x) >= min && Number(x) <= max);
}

export function integer(min = -Infinity, max = Infinity): Check<number> {
  return within("an integer", Number.isSafeInteger, min, max);
}

export function number(min = -Infinity, max = Infinity): Check<number> {
  return within("a finite number", Number.isFinite, min, max);
}

export const positive = check<number>(
  "a number above 0",
  (x) => Number.isFinite(x) && Number(x) > 0,
);

export const boolean = check<boolean>("true or false", (value) => typeof value === "boolean");

export function oneOf<const T extends string>(...choices: T[]): Check<T> {
  return check(`one of ${choices.map(show).join(", ")}`, (value) => choices.includes(value as T));
}

export function optional<T>(inner: Check<T>): Check<T | undefined>;
export function optional<T>(inner: Check<T>, fallback: NoInfer<T>): Check<T>;
export function optional<T>(inner: Check<T>, fallback?: T): Check<T | undefined> {
  return (value, name) => (value === undefined ? fallback : inner(value, name));
}

/** Checks the caller's options once, refusing names that the schema lacks. */
export function checkOptions<S extends Schema>(schema: S, given: unknown = {}): Checked<S> {
  if (!isObject(given) || Array.isArray(given)) throw invalidOption("options", "an object", given);
  for (const name of Object.keys(given)) {
    if (Object.hasOwn(schema, name)) continue;
    const message = `unknown option ${show(name)}; the options are ${Object.keys(schema).join(", ")}`;
    throw new ShoalError("UNKNOWN_OPTION", message, { value: name, option: name });
  }
  const entries = Object.entries(schema).map(([name, rule]) => [name, rule(given[name], name)]);
  return Object.fromEntries(entries) as Checked<S>;
}
