export type DecimalMark = "." | ",";

const POWERS = Float64Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));

/** a × b − `product` exactly, where `product` is a × b as rounded (Dekker's method). */
function productError(a: number, b: number, product: number): number {
  const aHigh = 134217729 * a - (134217729 * a - a);
  const bHigh = 134217729 * b - (134217729 * b - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

/** (head × 10^shift + tail) / 10^places, correctly rounded, or NaN if it is too close to call. */
function longQuotient(head: number, tail: number, shift: number, places: number): number {
  const high = head * POWERS[shift];
  const low = productError(head, POWERS[shift], high) + tail;
  const divisor = POWERS[places];
  const quotient = high / divisor;
  const product = quotient * divisor;
  const correction = (high - product - productError(quotient, divisor, product) + low) / divisor;
  const result = quotient + correction * (1 + 1e-9);
  return result === quotient + correction * (1 - 1e-9) ? result : NaN;
}

/**
 * Reads text[start, end) if it is a plain decimal such as -12.5e3, without making a string. The result
 * is the same as `Number`'s. NaN means only that `parseNumber` must have a look.
 */
export function scanNumber(text: string, start: number, end: number, markCode: number): number {
  const negative = text.charCodeAt(start) === 45;
  let at = negative ? start + 1 : start;
  // The first 15 digits are exact in a double. Up to six more go in `tail`.
  let head = 0;
  let tail = 0;
  let shift = 0;
  let markAt = -1;
  const first = at;
  for (; at < end; at++) {
    const digit = text.charCodeAt(at) - 48;
    if (digit >= 0 && digit <= 9) {
      if (head < 1e14) head = head * 10 + digit;
      else if (++shift <= 6) tail = tail * 10 + digit;
    } else if (digit + 48 === markCode && markAt < 0) markAt = at;
    else break;
  }
  if (at - first === (markAt < 0 ? 0 : 1) || shift > 6) return NaN;
  let places = markAt < 0 ? 0 : at - markAt - 1;
  if (at < end) {
    if ((text.charCodeAt(at++) | 32) !== 101) return NaN;
    const sign = text.charCodeAt(at);
    if (sign === 43 || sign === 45) at++;
    if (at >= end) return NaN;
    let exponent = 0;
    for (; at < end; at++) {
      const digit = text.charCodeAt(at) - 48;
      if (digit < 0 || digit > 9) return NaN;
      exponent = exponent * 10 + digit;
    }
    places += sign === 45 ? exponent : -exponent;
  }
  if (places > 22 || places < (shift > 0 ? 0 : -22)) return NaN;
  let value: number;
  if (shift > 0) value = longQuotient(head, tail, shift, places);
  else value = places < 0 ? head * POWERS[-places] : head / POWERS[places];
  return negative ? -value : value;
}

const PLAIN = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const GROUPED = {
  ".": /^[+-]?[1-9]\d{0,2}([, '’\u00a0\u202f])\d{3}(\1\d{3})*(\.\d*)?$/,
  ",": /^[+-]?[1-9]\d{0,2}([. '’\u00a0\u202f])\d{3}(\1\d{3})*(,\d*)?$/,
};

/** A number as people write it, with thousands separators or a typographic minus; else NaN. */
export function parseNumber(cell: string, mark: DecimalMark): number {
  let text = cell.trim().replace("\u2212", "-");
  const separator = GROUPED[mark].exec(text)?.[1];
  if (separator) text = text.replaceAll(separator, "");
  if (mark === ",") text = text.includes(".") ? "" : text.replace(",", ".");
  const value = PLAIN.test(text) ? Number(text) : NaN;
  return Number.isFinite(value) ? value : NaN;
}

export function isMissing(cell: string): boolean {
  return /^(|na|n\/a|#n\/a|nan|null|none|\?|-|\.|\\n)$/i.test(cell);
}
