import type { Place } from '../protocol/diagnostic';
import type { DeckLine } from './deck';

const NOISE =
  /^(ngspice|Note: |Circuit: |Doing analysis|No\. of Data|Using SPARSE|@@|binary raw|Reference value|Trying gmin|Supplies reduced)|no graphics interface|X-server is running|compiled properly|no such variable|no (current )?circuit|Measurements for/i;
const TROUBLE =
  /error|fail|fatal|unknown|singular|too small|abort|can't|cannot|could not|not (available|found|parsed)|no such|undefined|invalid|unrecognized|missing/i;

/** What ngspice said about a run that went wrong, without its chatter. */
export function complaintIn(output: string): string {
  const lines = output
    .split(/\r?\n/)
    .map((line) => line.replace(/^(ngspice \d+ -> )+/, '').trim())
    .filter((line) => line && !NOISE.test(line));
  // "Error on line 5" is followed by the line and then by the reason.
  const kept = lines.filter((line, i) => TROUBLE.test(line) || /on line/i.test(lines[i - 2] ?? ''));
  const worded = kept.filter((line) => !/^(error|warning).* on line|^netlist line no/i.test(line));
  return [...new Set(worded)]
    .slice(0, 4)
    .map((line) => line.slice(0, 200))
    .join('; ');
}

/** The user's line that ngspice's words are about, if they name one of the deck's. */
export function placeOfComplaint(output: string, lines: DeckLine[]): Place | undefined {
  const number = /(?:error on line|netlist line no\.) *(\d+)/i.exec(output)?.[1];
  const numbered = number === undefined ? undefined : lines[Number(number) - 1]?.place;
  if (numbered) return numbered;
  const mentioned = new Set(
    complaintIn(output)
      .toLowerCase()
      .split(/[\s,;'"#()=]+/)
      .flatMap((word) => [word, word.replace(/[.:]$/, '')]),
  );
  const wordsOf = ({ parts }: DeckLine): string[] => (parts[0] as string).toLowerCase().split(' ');
  const nameOf = ([first, second, third]: string[]): string =>
    first === '.model' ? second : first.startsWith('.meas') ? third : first;
  const node = /(?:check nodes?|trouble with node) +"?([^\s"]+)/i.exec(output)?.[1];
  const candidates = lines.filter(({ place }) => place);
  const line =
    candidates.find((candidate) => mentioned.has(nameOf(wordsOf(candidate)))) ??
    candidates.find((candidate) =>
      wordsOf(candidate)
        .slice(1)
        .includes(node ?? '\0'),
    );
  return line?.place;
}

export function lastWords(output: string): string {
  const lines = output.trim().split(/\r?\n/).slice(-12);
  return lines.map((line) => line.slice(0, 200)).join('\n');
}
