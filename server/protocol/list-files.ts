/** A list line or a panel with its first numbers, a half-typed line that names a panel file, or an annotation. */
const TELLING_LINE = /^\s*([bcdqt]\s+("[^"]*"|\S+)(\s+[-+]?\.?\d[\d.,e+-]*){4}|[bcd]\s.*\.qui\b|\*@vary\s)/i;

/** Assemblers, linkers and boot loaders write `.lst` files too, so one has to show that it is FastCap's. */
export function isFastCap(file: string, lines: string[]): boolean {
  return !/\.lst$/i.test(file) || lines.some((line) => TELLING_LINE.test(line));
}
