import type { Place } from '../protocol/diagnostic';
import type { LogLine } from '../protocol/result';
import type { DeckLine } from './decks/lines';

const NOISE =
  /^(ngspice|Current directory|Note: |Circuit: |Doing analysis|No\. of Data|Using SPARSE|@@|binary raw|Reference value|Trying gmin|Supplies reduced)|no graphics interface|X-server is running|compiled properly|no such variable|no (current )?circuit|Measurements for/i;
const OURS =
  /^(@@|ngspice-\d+ done|quit|binary raw|Current directory|(length|mean)\(\S+\) = )|sigmalens_(value|finer)|no graphics interface|X-server is running|compiled properly/;
const MOST_LOGGED = 500;
const TROUBLE =
  /error|fail|fatal|unknown|singular|too small|abort|can't|cannot|could not|not (available|found|parsed)|no such|undefined|invalid|unrecognized|missing/i;

/** What ngspice said about a run that went wrong, without its chatter; only about the measure or vector `about` if it names that. */
export function complaintIn(output: string, about?: string): string {
  const lines = output
    .split(/\r?\n/)
    .map((line) => line.replace(/^(ngspice \d+ -> )+/, '').trim())
    .filter((line) => line && !NOISE.test(line));
  // "Error on line 5" is followed by the line and then by the reason.
  const kept = lines.filter((line, i) => TROUBLE.test(line) || /on line/i.test(lines[i - 2] ?? ''));
  const worded = kept.filter((line) => !/^(error|warning).* on line|^netlist line no/i.test(line));
  const named = worded.filter(
    (line) =>
      about &&
      line
        .toLowerCase()
        .split(/[^\w.#]+/)
        .includes(about),
  );
  const causes = worded.filter((line) => /no such|not available/i.test(line));
  return [...new Set(named.length > 0 ? [...causes, ...named] : worded)]
    .slice(0, 4)
    .map((line) => line.replace(/\s+/g, ' ').slice(0, 200))
    .join('; ');
}

/** All that ngspice printed, but our markers, with the user's line beside each complaint that names one. */
export function logOf(output: string, lines: DeckLine[]): LogLine[] {
  const printed = output.split(/\r?\n/).map((line) => line.replace(/^(ngspice \d+ -> )+/, '').trimEnd());
  const kept = printed.filter((line) => line && !OURS.test(line)).slice(0, MOST_LOGGED);
  return kept.map((line) => {
    const place =
      TROUBLE.test(line) || /warning|line no/i.test(line) ? placeOfComplaint(line, lines) : undefined;
    // ngspice counts the lines of our deck, which would only mislead.
    return { text: place ? line.replace(/(on line|line no\.) *\d+/i, `$1 ${place.line}`) : line, place };
  });
}

/** The user's line that ngspice's words are about, if they name one of the deck's. */
export function placeOfComplaint(output: string, lines: DeckLine[]): Place | undefined {
  // Of the two numbers that ngspice 46 gives, the first is one too high.
  const [, number] =
    /new internal line no\. *(\d+)/i.exec(output) ??
    /(?:on line|netlist line no\.) *(\d+)/i.exec(output) ??
    [];
  const numbered = number === undefined ? undefined : lines[Number(number) - 1]?.place;
  if (numbered) return numbered;
  const mentioned = new Set(
    (complaintIn(output) || output)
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
