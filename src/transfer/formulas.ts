// A spreadsheet runs a cell that starts with = + - or @, and an apostrophe in front stops it.
// Where Excel expects semicolons it also starts a cell after each semicolon or line break inside
// ours, so those places get an apostrophe too. Text that already has one there gets a second, which
// makes `unguard` the exact inverse of `guard`.
const formula = `'*[ "]*[=+\\-@＝＋－＠]`;
const needsGuard = new RegExp(`(^|[;\\t\\r\\n])(?=${formula})`, "g");
const hasGuard = new RegExp(`(^|[;\\t\\r\\n])'(?=${formula})`, "g");

/** Excel drops leading zeros, rounds long numbers when it saves, and reads `12e3` as 12,000. */
const fragileNumber = /^(0\d+|\d{12,}|'+\d[\d ()./-]*|'*\d+([.,]\d+)?e[+-]?\d+)$/i;
/** Shopify guards every id, phone and postcode. */
const guardedNumber = /^'+(\d[\d ()./-]*|\d+([.,]\d+)?e[+-]?\d+)$/i;

/** Text for a CSV cell, such that a spreadsheet neither runs nor rounds it. */
export function guard(text: string): string {
  return fragileNumber.test(text) ? `'${text}` : text.replace(needsGuard, "$1'");
}

export function unguard(cell: string): string {
  if (!cell.includes("'")) return cell;
  return guardedNumber.test(cell) ? cell.slice(1) : cell.replace(hasGuard, "$1");
}
