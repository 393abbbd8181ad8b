const ZERO = 0x30;
const MINUS = 0x2d;

/** So many digits fit a double exactly, and dividing them by a power of ten then rounds as `Number` does. */
const EXACT_DIGITS = 15;
const POWERS_OF_TEN = Array.from({ length: EXACT_DIGITS + 1 }, (_, power) => Number(`1e${power}`));

/**
 * The value of ASCII such as `-12` or `12.5`, from `start` up to but not including `end`, without making a string of it.
 * `mark` is the decimal mark's byte. NaN for anything else, or too many digits.
 */
export function decimalAt(bytes: Uint8Array, start: number, end: number, mark: number): number {
  const negative = bytes[start] === MINUS;
  let at = negative ? start + 1 : start;
  if (at >= end || end - at > EXACT_DIGITS) return NaN;
  let digits = 0;
  let decimals = 0;
  for (; at < end; at++) {
    const digit = bytes[at]! - ZERO;
    if (digit >= 0 && digit <= 9) digits = digits * 10 + digit;
    else if (bytes[at] === mark && decimals === 0 && at < end - 1) decimals = end - 1 - at;
    else return NaN;
  }
  return (negative ? 0 - digits : digits) / POWERS_OF_TEN[decimals]!;
}
