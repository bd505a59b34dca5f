import { readFileSync, writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { formatCount, formatProbability } from '../../server/protocol/format';

export const { values: options } = parseArgs({
  options: {
    seeds: { type: 'string' },
    match: { type: 'string' },
    method: { type: 'string' },
    all: { type: 'boolean' },
    write: { type: 'boolean' },
  },
});

const PAGE = 'docs/benchmarks.md';

export const seedsOr = (fallback: number) => Number(options.seeds ?? fallback);
export const isWanted = (name: string) => new RegExp(options.match ?? '', 'i').test(name);

/** Prints Markdown rows as they come. With --write, they replace the table of that name in the docs. */
export class Table {
  private readonly lines: string[] = [];

  constructor(
    private readonly name: string,
    header: string[],
  ) {
    console.log();
    this.row(...header);
    this.row(...header.map(() => '---'));
  }

  row(...cells: (string | number)[]) {
    this.lines.push(`| ${cells.join(' | ')} |`);
    console.log(this.lines.at(-1));
  }

  finish() {
    if (!options.write || this.lines.length === 2) return;
    const section = new RegExp(`(<!-- ${this.name} -->)[^]*?(<!-- end -->)`);
    writeFileSync(
      PAGE,
      readFileSync(PAGE, 'utf8').replace(
        section,
        (_, start, end) => `${start}\n\n${this.lines.join('\n')}\n\n${end}`,
      ),
    );
  }
}

export const percent = (fraction: number) =>
  Number.isFinite(fraction) ? `${formatCount(Math.round(100 * fraction) + 0)}%` : '';

export const TRIAL_COLUMNS = ['Rate', 'Simulations', 'Bias', 'True error', 'Coverage', 'Converged'];

export function trialCells(truth: number, { simulations, bias, error, coverage, converged, bounds }) {
  return [
    formatProbability(truth),
    formatCount(simulations),
    ...[bias, error, coverage].map(percent),
    percent(converged) + (bounds > 0 ? ` (${percent(bounds)} only a bound)` : ''),
  ];
}

export function run(suite: () => Promise<void>) {
  suite().catch((error) => {
    console.error(error);
    process.exit(1);
  });
}
