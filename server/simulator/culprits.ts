// Which of the user's lines a message of ngspice's is about. Its line numbers are those of our deck, and are missing or
// wrong for some lines, so what it quotes and names counts for more.
import { modelsOf, type Circuit } from '../netlist/circuit';
import { placeOf, type Statement } from '../netlist/text/statements';
import type { Place } from '../protocol/diagnostic';
import type { DeckLine } from './decks/lines';

/** The ways in which ngspice refers to a line. Where 46 gives two numbers, the last is the deck's. */
export const LINE_NUMBER =
  /\s*(?:\b(?:on|in|at) )?(?:netlist )?\bline(?: no\.?| number)? (?:\d+, new internal line no\. )?(\d+)(?: or its substitute|,?\s+(?:from |of )?file\s+\S+| (?=:))?| on line(?=:)/gi;

const WEIGHTS = { quoted: 8, named: 4, cited: 2, numbered: 1 };
/** Each search goes through the whole deck, which may be a PDK. */
const MOST_SOUGHT = 200;
const CITED = /\[(\w+)\]|'([^']+)'|"([^"]+)"|parameter \((\w+)\)|(?:err|term): *(.*?)\}?$/gm;
/** A name of letters alone could be a word of the message, unless it stands where ngspice puts names. */
const NAMED =
  /(?<=(?:^ +|(?:instance|source|model|measure|line|error:) +))[a-z]\w*(?![\w.:])|\b[a-z]+[\d_.][\w.:]*\w|\b[a-z]+\d\b/gm;
const NODE = /(?:check nodes?|trouble with node) +"?([^\s"#]+)/;

/** A statement with its continuation lines, or a command. */
interface Candidate {
  lines: { text: string; place: Place; number?: number }[];
  /** Without spaces, which ngspice adds and removes. */
  squeezed: string;
  /** What ngspice calls it, in each instance. */
  names: string[];
  nodes: string[];
}

export class Culprits {
  private known?: Candidate[];
  /** A failing expression repeats its message at every iteration. */
  private readonly found = new Map<string, Place | undefined>();

  constructor(
    private readonly deck: DeckLine[],
    private readonly circuit?: Circuit,
    private readonly commands: Statement[] = [],
  ) {}

  placeOf(message: string[]): Place | undefined {
    const whole = message.join('\n').toLowerCase();
    if (!this.found.has(whole) && this.found.size < MOST_SOUGHT) this.found.set(whole, this.seek(whole));
    return this.found.get(whole);
  }

  private seek(whole: string): Place | undefined {
    const number = Number([...whole.matchAll(LINE_NUMBER)][0]?.[1]);
    const text = whole.replace(LINE_NUMBER, '');
    const cited = [...text.matchAll(CITED)].map((match) => match.slice(1).find(Boolean) ?? '');
    const quoted = new Set(
      [...text.split('\n'), ...cited].map((line) => squeeze(line.replace(/(failed!|\.\.\.)$/, ''))),
    );
    const named = new Set(text.match(NAMED));
    const node = NODE.exec(text)?.[1] ?? '';
    // What is cited of a command is no part of the circuit.
    const patterns = /\brhs "|can't evaluate "|in term:/.test(text) ? [] : cited.filter(Boolean).map(asWords);
    const cites = ({ text }: { text: string }): boolean => patterns.some((pattern) => pattern.test(text));

    let [best, highest]: [Candidate | undefined, number] = [undefined, 0];
    for (const candidate of (this.known ??= this.candidates())) {
      const { lines, squeezed, names, nodes } = candidate;
      const isCard = lines[0].number !== undefined;
      const score =
        WEIGHTS.quoted * Number(quoted.has(squeezed)) +
        WEIGHTS.named * Number(names.some((name) => named.has(name))) +
        WEIGHTS.cited * Number(node ? nodes.includes(node) : isCard && lines.some(cites)) +
        WEIGHTS.numbered * Number(lines[0].number === number);
      if (score > highest) [best, highest] = [candidate, score];
    }
    return best && (best.lines.find(cites) ?? best.lines[0]).place;
  }

  private candidates(): Candidate[] {
    const candidates = new Map<string, Candidate>();
    let last: Candidate | undefined;
    this.deck.forEach(({ parts, place }, index) => {
      if (!place) return;
      const text = parts
        .filter((part) => typeof part === 'string')
        .join(' ')
        .toLowerCase();
      const isContinued = last !== undefined && text[0] === '+';
      if (!last || !isContinued) {
        last = {
          lines: [],
          squeezed: '',
          names: this.circuit && text[0] !== '.' ? [] : namesIn(text),
          nodes: [],
        };
        if (!candidates.has(keyOf(place))) candidates.set(keyOf(place), last);
      }
      last.lines.push({ text, place, number: index + 1 });
      last.squeezed += squeeze(isContinued ? text.slice(1) : text);
    });
    for (const { name, nodes, place } of this.circuit?.devices ?? []) {
      // ngspice puts a B source in the place of a part whose value is an expression.
      const substitute = name.includes('.')
        ? `b${name.slice(1).replace(/(?<=\.)(?=[^.]*$)/, 'b')}`
        : `b${name}`;
      candidates.get(keyOf(place))?.names.push(name, substitute);
      candidates.get(keyOf(place))?.nodes.push(...nodes);
    }
    for (const { name, cards } of this.circuit ? modelsOf(this.circuit) : [])
      for (const { suffix, place } of cards) candidates.get(keyOf(place))?.names.push(name + suffix);
    const ofCommands = this.commands.map((command) => ({
      lines: [{ text: command.text, place: placeOf(command) }],
      // Of a `let`, ngspice quotes the right side.
      squeezed: squeeze(command.text.replace(/^let [^=]*=/, '')),
      names: command.keyword === 'meas' ? namesIn(command.text) : [],
      nodes: [],
    }));
    return [...candidates.values(), ...ofCommands];
  }
}

function namesIn(line: string): string[] {
  const [first, second, third] = line.split(/[\s(]+/);
  const name = first === '.model' ? second : /^\.?meas/.test(first) ? third : first[0] === '.' ? '' : first;
  return name ? [name] : [];
}

function asWords(text: string): RegExp {
  return new RegExp(`(?<!\\w)${squeeze(text).replace(/\W/g, ' *\\$& *')}(?!\\w)`);
}

function squeeze(text: string): string {
  return text.replace(/\s/g, '');
}

function keyOf({ file, line }: Place): string {
  return `${file}:${line}`;
}
