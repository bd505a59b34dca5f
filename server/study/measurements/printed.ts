// Results that only ngspice's `print` can name: `onoise_total`, `op1.y`, `fourier11[1][2]`, `vecmax(v(out))`.
import type { Circuit } from '../../netlist/circuit';
import { argumentsAt } from '../../netlist/values/lenient';
import type { Statement } from '../../netlist/text/statements';
import { words } from '../control/commands';

/** The vectors that an analysis or a command makes, by its name. */
const RESULTS: Record<string, RegExp> = {
  noise: /^[io]noise[_.]/,
  tf: /^(transfer_function|(\S+#)?(in|out)put_impedance\w*)$/,
  pz: /^(pole|zero)$/,
  fourier: /^(fourier|thd)\d+$/,
  four: /^(fourier|thd)\d+$/,
  sp: /^([syz]_\d+_\d+|nf|nfmin|rn|sopt)$/,
};
const IN_PLOT = /^(op|tran|ac|dc|noise|tf|sens|pz|sp|spect|disto|pss|unknown)\d+\.|^const\./;
const VECTOR_FUNCTIONS = words(
  'vecmax vecmin maximum minimum mean avg stddev length mag magnitude ph phase cph real imag db vdb vm vp vr vi integ deriv norm',
);
const TERM = /(?<![\w.@#])(?:@[^\s[\]]+\[\w+\]|\d[\w.]*|([a-z_][\w.#]*)(\s*\()?)/g;

/** The analyses and commands of a netlist, without their dots. */
export function keywordsOf({ directives }: Circuit, commands: Statement[]): Set<string> {
  return new Set([
    ...directives.map(({ keyword }) => keyword.slice(1)),
    ...commands.map(({ keyword }) => keyword),
  ]);
}

/** The analysis after which a result stands in the current plot, if it is one of an analysis's own. */
export function analysisOf(text: string): string | undefined {
  const name = /^[\w.#]+/.exec(text)?.[0] ?? '';
  return Object.keys(RESULTS).find((keyword) => RESULTS[keyword].test(name));
}

/**
 * An expression with each term that only ngspice can evaluate replaced by a name of the same length, and those terms
 * by their new names. `isVector` tells the other names that ngspice has vectors for.
 */
export function maskPrinted(
  text: string,
  keywords: Set<string>,
  isVector: (name: string) => boolean,
  isOurs: (name: string) => boolean,
): { masked: string; terms: Map<string, string> } {
  const terms = new Map<string, string>();
  const pattern = new RegExp(TERM);
  let masked = text;
  for (let match; (match = pattern.exec(text));) {
    const [word, name, isCall] = match;
    if (!name) continue;
    let end = isCall ? argumentsAt(text, match.index + word.length).end : match.index + word.length;
    const indices = /^(\[[^\]]*\])*/.exec(text.slice(end))![0];
    const isResult = [...keywords].some(
      (keyword) => Object.hasOwn(RESULTS, keyword) && RESULTS[keyword].test(name),
    );
    const isOfNgspice =
      IN_PLOT.test(name) || isResult || (isCall ? VECTOR_FUNCTIONS.has(name) : isVector(name));
    if (indices !== '' || (isOfNgspice && !isOurs(name))) {
      end = Math.min(text.length, end + indices.length);
      const mask = `_${terms.size.toString(36)}`.padEnd(end - match.index, '_');
      terms.set(mask, text.slice(match.index, end));
      masked = masked.slice(0, match.index) + mask + masked.slice(end);
      pattern.lastIndex = end;
    } else if (isCall && /^[vi]$/.test(name)) {
      pattern.lastIndex = end;
    }
  }
  return { masked, terms };
}
