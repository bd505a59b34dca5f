// What ngspice says besides its results. All is passed on but what is known to be routine.
import { basename } from 'node:path';
import type { Circuit } from '../netlist/circuit';
import type { Place } from '../protocol/diagnostic';
import type { LogLine } from '../protocol/result';
import { Culprits, LINE_NUMBER } from './culprits';
import type { DeckLine } from './decks/lines';

/** One message, which may take several lines. */
export interface Complaint {
  lines: string[];
  /** `remark` is whatever else was printed, which may as well be the user's own `echo`. */
  kind: 'error' | 'warning' | 'remark';
  /** The user's line that it is about. */
  place?: Place;
}

const OURS =
  /^(@@|ngspice-\d+ done|quit|binary raw|Current directory|(length|mean)\(\S+\) = )|sigmalens_(value|finer)|no graphics interface|X-server is running|compiled properly/;
const ROUTINE = [
  /^(Note: |Circuit: |Doing analysis|No\. of Data|Using (SPARSE|KLU)|Reference value|Reset re-loads|Measurements for)/,
  /^(Trying gmin|Supplies reduced|Warning: (Further \w+ increment|Last gmin step))/,
  /^(Initial Transient Solution|Last Node Voltages|Node {2}|Index {2}|-{4})/,
  // A value, and a row of a table.
  /^\S+ *= *[-+(\d]|^\S+\s+[-+]?\d[-+\d.e,\s*]*$/,
  // What ngspice adds once it has given the reason.
  /^(Simulation interrupted|ERROR: fatal error in ngspice|No circuit loaded|Error: incomplete or empty netlist|or no "\.plot"|no simulations run)/,
];
const ERROR = /^(error|fatal|panic|doAnalyses|netlist line)|(failed!|aborted|too few args\.|in ngspice)$/i;
const WARNING = /^warning/i;
/** The longest message quotes a line, and gives its number, its file and a reason. */
const MOST_LINES = 5;
const MOST_QUOTED = 5;
const MOST_LOGGED = 500;

/** In the order that they were printed. */
export function complaintsIn(output: string, culprits?: Culprits): Complaint[] {
  return messagesIn(output)
    .filter(({ isRoutine }) => !isRoutine)
    .map((message) => located(message, culprits));
}

/** In one line. Of many, the first say most. */
export function quote(complaints: Complaint[]): string {
  const sentences = complaints.map(({ lines }) =>
    lines.map((line) => line.replace(/\s+/g, ' ').trim().slice(0, 200)).reduce(joined),
  );
  return [...new Set(sentences)]
    .slice(0, MOST_QUOTED)
    .map((sentence) => sentence.replace(/[.;]$/, ''))
    .join('; ');
}

/** The errors of a run that has none of the user's lines. */
export function complaintIn(output: string): string {
  return quote(complaintsIn(output).filter(({ kind }) => kind === 'error'));
}

/** All that ngspice printed, but our markers, with the user's line beside each complaint that names one. */
export function logOf(output: string, deck: DeckLine[], circuit?: Circuit): LogLine[] {
  const culprits = new Culprits(deck, circuit);
  return messagesIn(output)
    .filter(({ lines }) => !OURS.test(lines[0]))
    .slice(0, MOST_LOGGED)
    .flatMap((message): LogLine[] => {
      const { lines, place } = message.isRoutine ? message : located(message, culprits);
      return lines.map((text) => ({ text, place }));
    });
}

export function lastWords(output: string): string {
  const lines = output.trim().split(/\r?\n/).slice(-12);
  return lines.map((line) => line.slice(0, 200)).join('\n');
}

type Message = Complaint & { isRoutine: boolean };

function messagesIn(output: string): Message[] {
  const messages: Message[] = [];
  for (const printed of output.split(/\r?\n/)) {
    const line = printed.replace(/^(ngspice \d+ -> )+/, '').trimEnd();
    const text = line.trimStart();
    if (!text) continue;
    const last = messages.at(-1);
    const isOpen =
      last !== undefined && !last.isRoutine && last.kind !== 'remark' && last.lines.length < MOST_LINES;
    // A quoted line of the netlist may look like a row of a table.
    const isQuoted = isOpen && /(:|line)$/.test(last.lines.at(-1)!) && line !== text;
    const isRoutine = OURS.test(text) || (!isQuoted && ROUTINE.some((routine) => routine.test(text)));
    const kind = ERROR.test(text) ? 'error' : WARNING.test(text) ? 'warning' : 'remark';
    // Each line about an expression comes under the same heading.
    if (isOpen && line === last.lines[0] && /netlist line no/i.test(line)) continue;
    if (isOpen && !isRoutine && kind === 'remark') last.lines.push(line);
    else messages.push({ lines: [line], kind, isRoutine });
  }
  return messages;
}

/** ngspice counts the lines of our deck, which would only mislead, so the user's line stands in their place. */
function located({ lines, kind }: Complaint, culprits: Culprits | undefined): Complaint {
  if (kind === 'remark') return { lines, kind };
  const place = culprits?.placeOf(lines);
  const where = place ? ` at ${basename(place.file)}:${place.line}` : '';
  const text = lines.join('\n').replace(LINE_NUMBER, where);
  return { lines: text.replace(/^(?= at |:)/, 'Error').split('\n'), kind, place };
}

function joined(sentence: string, line: string): string {
  return sentence + (/[:,.]$/.test(sentence) ? ' ' : ', ') + line;
}
