export type ErrorCode =
  | "INVALID_INPUT"
  | "INVALID_OPTION"
  | "UNKNOWN_OPTION"
  | "TOO_FEW_ROWS"
  | "LIMIT_EXCEEDED"
  | "NOT_READY"
  | "INVALID_STATE"
  | "UNSUPPORTED_VERSION"
  | "ENGINE_CLOSED"
  | "WORKER_FAILED"
  | "SPARK_FAILED";

export interface ErrorDetails {
  /** The offending value. */
  value?: unknown;
  /** The option at fault. */
  option?: string;
  /** Where in the input, counted from 0. */
  row?: number;
  column?: number;
  cause?: unknown;
}

/** Every failure that Shoal foresees. Match on `code`: messages may be reworded. */
export class ShoalError extends Error {
  override readonly name = "ShoalError";
  readonly code: ErrorCode;
  declare readonly value?: unknown;
  declare readonly option?: string;
  declare readonly row?: number;
  declare readonly column?: number;

  constructor(code: ErrorCode, message: string, { cause, ...details }: ErrorDetails = {}) {
    super(message, cause === undefined ? undefined : { cause });
    this.code = code;
    Object.assign(this, details);
  }
}

/** A short rendering of any value, for messages. */
export function show(value: unknown): string {
  switch (typeof value) {
    case "string":
      return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value);
    case "bigint":
      return `${value}n`;
    case "function":
      return "a function";
    case "object":
      if (value === null) return "null";
      return isList(value) ? `an array of length ${value.length}` : "an object";
    default:
      return String(value);
  }
}

/** Whether the value is an array, a typed array or shaped like one. Strings are not. */
export function isList(value: unknown): value is ArrayLike<unknown> {
  return isObject(value) && Number.isInteger(value.length);
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null;
}

export function invalidInput(message: string, value: unknown, where?: ErrorDetails): ShoalError {
  return new ShoalError("INVALID_INPUT", message, { value, ...where });
}

export function badCell(value: unknown, row: number, column: number, name = "points"): ShoalError {
  const message = `${name}: row ${row}, column ${column} is ${show(value)}, not a finite number`;
  return invalidInput(message, value, { row, column });
}

export function requireRows(rows: number, k: number, option = "k"): void {
  if (k <= rows) return;
  const message = `${option} is ${k}, but there ${rows === 1 ? "is only 1 row" : `are only ${rows} rows`}`;
  throw new ShoalError("TOO_FEW_ROWS", message, { value: k, option });
}

export function requireColumns(columns: number, expected: number): void {
  if (columns === expected) return;
  throw invalidInput(`the points have ${columns} columns, but the model has ${expected}`, columns);
}
