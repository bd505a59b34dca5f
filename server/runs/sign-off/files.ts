// A table as JUnit XML and as Markdown, for a design's CI. A netlist's words stay text in both.
import { writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { InputError } from '../../protocol/failure';
import { formatCount } from '../../protocol/format';
import { standingOf, type CornerTable, type Standing } from '../../protocol/result';
import { describeWarning, gatherWarnings } from '../../protocol/row-warnings';
import { describeObjection, describeRow, signOffCells } from '../../protocol/sign-off';
import { describeCell } from '../../protocol/sizing';
import { openRun } from '../folder/store';

interface Table extends Pick<CornerTable, 'netlist' | 'rows' | 'simulations' | 'warnings'> {
  /** Why the run as a whole has not passed, whatever its rows say. */
  shortfall?: string;
}

const CANCELLED = 'The run was cancelled before every spec had its verdict.';
/** What is undecided, or was not run, must not pass for green. */
const JUNIT_TAGS: Record<Standing, string | undefined> = {
  pass: undefined,
  fail: 'failure',
  undecided: 'error',
  withheld: 'error',
  cancelled: 'error',
};

export function writeSignOff(folder: string, format: 'junit' | 'markdown', file: string): void {
  const { result } = openRun(folder);
  if (!result || result.kind === 'distribution')
    throw new InputError(
      `The run in ${folder} has no verdicts to write. Use a finished sign-off, estimate or sizing.`,
    );
  const table: Table =
    result.kind === 'estimate' ? { ...result, rows: [{ ...result, run: '' }], warnings: [] } : { ...result };
  if (result.status === 'cancelled') table.shortfall = CANCELLED;
  else if (result.kind === 'sizing' && result.status !== 'met') table.shortfall = result.summary;
  try {
    writeFileSync(file, format === 'junit' ? asJunit(table) : asMarkdown(table));
  } catch (error) {
    throw new InputError(`Cannot write ${file}: ${(error as Error).message}. Choose another place.`);
  }
}

/** Some CI pages show only a failure's body and others only its message, so the reason is in both. */
function asJunit({ netlist, rows, warnings = [], shortfall }: Table): string {
  const text = (words: string): string =>
    words
      .replace(/(?![\n\t])\p{Cc}|[\ufffe\uffff]/gu, '\ufffd')
      .replace(/[<>&"]/g, (sign) => `&#${sign.charCodeAt(0)};`);
  const suite = text(basename(netlist));
  const cases = rows.map((row) => {
    const standing = standingOf(row);
    const tag = standing ? JUNIT_TAGS[standing] : 'skipped';
    return {
      name: describeCell(row),
      tag,
      reason: describeObjection(row),
      facts: describeRow(row, warnings),
    };
  });
  if (shortfall) {
    const facts = warnings.map(({ message }) => `Warning: ${message}`);
    cases.push({ name: 'the whole run', tag: 'error', reason: shortfall, facts });
  }
  const count = (tag: string): number => cases.filter((own) => own.tag === tag).length;
  const totals = `tests="${cases.length}" failures="${count('failure')}" errors="${count('error')}" skipped="${count('skipped')}"`;
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    '<testsuites>',
    `  <testsuite name="${suite}" ${totals}>`,
    ...cases.flatMap(({ name, tag, reason, facts }) => [
      `    <testcase classname="${suite}" name="${text(name)}">`,
      ...(tag
        ? [`      <${tag} message="${text(reason)}">${text([reason, ...facts].join('\n'))}</${tag}>`]
        : []),
      `      <system-out>${text(facts.join('\n'))}</system-out>`,
      '    </testcase>',
    ]),
    '  </testsuite>',
    '</testsuites>\n',
  ].join('\n');
}

function asMarkdown({ netlist, rows, simulations, warnings, shortfall }: Table): string {
  const text = (words: string): string =>
    words.replace(/[\\`*_[\]<>|&~$!#]/g, '\\$&').replace(/\p{Cc}/gu, ' ');
  const [heading, ...lines] = signOffCells(rows);
  const table = [heading, heading.map(() => '---'), ...lines].map(
    (cells) => `| ${cells.map(text).join(' | ')} |`,
  );
  const sections = [
    [`## ${text(basename(netlist))}`],
    shortfall ? [`**${text(shortfall)}**`] : [],
    rows.length > 0 ? table : [],
    [`${formatCount(simulations)} simulations.`],
    gatherWarnings({ rows, warnings }).map((warning) => `- ${text(describeWarning(warning))}`),
  ];
  return `${sections
    .filter(({ length }) => length > 0)
    .map((section) => section.join('\n'))
    .join('\n\n')}\n`;
}
