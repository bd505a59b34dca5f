// A table as JUnit XML and as Markdown, for a design's CI. A netlist's words stay text in both.
import { writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { InputError } from '../../protocol/failure';
import { formatCount, formatProbability } from '../../protocol/format';
import type { CornerTable } from '../../protocol/result';
import { rateCell, signOffCells, type SignOffRow } from '../../protocol/sign-off';
import { describeCell } from '../../protocol/sizing';
import { openRun } from '../folder/store';

type Table = Pick<CornerTable, 'netlist' | 'rows' | 'simulations'> & { isWhole: boolean };

export function writeSignOff(folder: string, format: 'junit' | 'markdown', file: string): void {
  const { result } = openRun(folder);
  if (!result || result.kind === 'distribution')
    throw new InputError(
      `The run in ${folder} has no verdicts to write. Use a finished sign-off, estimate or sizing.`,
    );
  const table: Table = {
    ...result,
    rows: result.kind === 'estimate' ? [{ ...result, run: '' }] : result.rows,
    isWhole: result.status !== 'cancelled' && (result.kind !== 'sizing' || result.status === 'met'),
  };
  try {
    writeFileSync(file, format === 'junit' ? asJunit(table) : asMarkdown(table));
  } catch (error) {
    throw new InputError(`Cannot write ${file}: ${(error as Error).message}. Choose another place.`);
  }
}

/** What is undecided, or was not run, must not pass for green. A spec without `max=` is skipped. */
function asJunit({ netlist, rows, isWhole }: Table): string {
  const text = (words: string): string =>
    words
      .replace(/(?![\n\t])\p{Cc}|[\ufffe\uffff]/gu, '\ufffd')
      .replace(/[<>&"]/g, (sign) => `&#${sign.charCodeAt(0)};`);
  const suite = text(basename(netlist));
  const cases = rows.map((row) => {
    const [heading, cells] = signOffCells([row]);
    const facts = [
      ...heading.map((name, i) => `${name}: ${cells[i]}`),
      ...row.warnings.map(({ message }) => message),
    ];
    return { name: describeCell(row), ...objectionTo(row), facts: facts.join('\n') };
  });
  if (!isWhole)
    cases.push({
      name: 'the whole run',
      tag: 'error',
      message: 'It ended before every spec had passed.',
      facts: '',
    });
  const count = (tag: string): number => cases.filter((own) => own.tag === tag).length;
  const totals = `tests="${cases.length}" failures="${count('failure')}" errors="${count('error')}" skipped="${count('skipped')}"`;
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    '<testsuites>',
    `  <testsuite name="${suite}" ${totals}>`,
    ...cases.flatMap(({ name, tag, message, facts }) => [
      `    <testcase classname="${suite}" name="${text(name)}">`,
      ...(tag ? [`      <${tag} message="${text(message)}"/>`] : []),
      `      <system-out>${text(facts)}</system-out>`,
      '    </testcase>',
    ]),
    '  </testsuite>',
    '</testsuites>\n',
  ].join('\n');
}

function objectionTo(row: SignOffRow): { tag?: 'failure' | 'error' | 'skipped'; message: string } {
  const { requirement, status } = row;
  if (!requirement)
    return { tag: 'skipped', message: `The rate is ${rateCell(row)}, and there is no max= to judge it by.` };
  const against = `The rate is ${rateCell(row)} against max=${formatProbability(requirement.max)}`;
  if (status === 'cancelled' || requirement.verdict === 'undecided')
    return { tag: 'error', message: `${against}, which is undecided.` };
  return { tag: requirement.verdict === 'fail' ? 'failure' : undefined, message: `${against}.` };
}

function asMarkdown({ netlist, rows, simulations, isWhole }: Table): string {
  const text = (words: string): string =>
    words.replace(/[\\`*_[\]<>|&~$!#]/g, '\\$&').replace(/\p{Cc}/gu, ' ');
  const [heading, ...lines] = signOffCells(rows);
  const warnings = rows.flatMap((row) =>
    row.warnings.map(({ message }) => `- ${text(`${describeCell(row)}: ${message}`)}`),
  );
  const table = [heading, heading.map(() => '---'), ...lines].map(
    (cells) => `| ${cells.map(text).join(' | ')} |`,
  );
  const sections = [
    [`## ${text(basename(netlist))}`],
    isWhole ? [] : ['**The run ended before every spec had passed.**'],
    rows.length > 0 ? table : [],
    [`${formatCount(simulations)} simulations.`],
    warnings,
  ];
  return `${sections
    .filter(({ length }) => length > 0)
    .map((section) => section.join('\n'))
    .join('\n\n')}\n`;
}
