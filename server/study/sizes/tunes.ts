// `*@tune` and `*@minimize` lines.
import type { Annotation } from '../../annotations/annotation';
import type { Circuit } from '../../netlist/circuit';
import type { Netlist } from '../../netlist/netlist';
import type { Problems } from '../../netlist/problems';
import type { Statement } from '../../netlist/text/statements';
import { didYouMean } from '../../netlist/suggest';
import type { Token } from '../../netlist/text/tokens';
import type { Place } from '../../protocol/diagnostic';
import { formatQuantity } from '../../protocol/format';
import { MOST_TUNED } from '../../protocol/sizing';
import type { Corner } from '../corners';
import type { Observables } from '../measurements/observables';
import type { Subject } from '../measurements/specs';
import { reasonsOf } from '../variation/passed-over';
import { Targets, type Target } from '../variation/targets';
import { Slots, Unwritable, type Slot } from './slots';

/** A `*@tune` line. */
export interface Tune {
  name: string;
  place: Place;
  low: number;
  high: number;
  step?: number;
  /** What takes the value, and what each has now. */
  targets: Pick<Target, 'name' | 'nominal'>[];
  /** Where the value is written. */
  slots: Slot[];
}

const FORM = 'Write "*@tune [NAME:] TARGET... LOW HIGH [step=S]", as in "*@tune w_in: m1.w m2.w 1u 40u".';

export function readTunes(
  lines: Annotation[],
  { netlist, circuit, corners }: { netlist: Netlist; circuit: Circuit; corners: Corner[] },
  problems: Problems,
): Tune[] {
  if (lines.length === 0) return [];
  const [targets, slots] = [new Targets(circuit), new Slots(netlist, circuit)];
  // A line in a subcircuit stands once for each instance, and they all take its one value.
  const byLine = new Map<Statement, Annotation[]>();
  for (const line of lines) byLine.set(line.statement, [...(byLine.get(line.statement) ?? []), line]);
  const tunes: Tune[] = [];
  for (const copies of byLine.values()) {
    problems.attempt(() => {
      const tune = readTune(copies, targets, slots, problems);
      refuseClashes(copies[0], tune, tunes, corners);
      tunes.push(tune);
    });
  }
  return tunes;
}

/** The value that a line's targets have in the netlist; the first one's, if they differ. */
export function valueOf({ targets }: Pick<Tune, 'targets'>): number {
  return targets[0].nominal;
}

export function readObjective(
  lines: Annotation[],
  tunes: Tune[],
  observables: Observables,
): Subject | undefined {
  const [annotation, second] = lines;
  if (!annotation) return undefined;
  if (second || annotation.scope.parent)
    throw (second ?? annotation).problem(
      'bad-annotation',
      'There can be one *@minimize line, at the top level. Add its terms up in that.',
    );
  const { text, written } = annotation.statement;
  const start = /^minimize */.exec(text)![0].length;
  if (start === text.length)
    throw annotation.problem('bad-annotation', 'Say what is to be least, as in "*@minimize w_in*l_in".');
  const span = { text: text.slice(start), start, end: text.length };
  const value = observables.read(annotation, span, new Map(tunes.map((tune) => [tune.name, valueOf(tune)])));
  return { name: 'objective', place: annotation.place, expression: written.slice(start), value, limits: [] };
}

function readTune(copies: Annotation[], targets: Targets, slots: Slots, problems: Problems): Tune {
  const [annotation] = copies;
  const head = /^tune +(?!(?:param|model):\S)([^\s:={}]+) *:/.exec(annotation.statement.text);
  const tokens = annotation.tokens(head?.[0].length);
  const words = tokens.filter(({ key }) => key === undefined);
  const patterns = words.slice(0, -2);
  if (patterns.length === 0 || patterns.some(({ text }) => /^[-+.\d{]/.test(text)))
    throw annotation.problem('bad-annotation', FORM);

  const found = new Map<Target['name'], Target[]>();
  for (const copy of copies)
    for (const pattern of patterns) {
      const matches = targets.find(copy, pattern);
      if (matches.passedOver.length > 0) {
        const message = `"${pattern.text}" also matches what cannot be tuned. ${reasonsOf(matches.passedOver)} Narrow the pattern to end this warning.`;
        problems.warn(copy.problem('', '', pattern).place, 'passed-over', message);
      }
      const fresh = matches.targets.filter(({ name }) => !found.has(name));
      for (const target of fresh) found.set(target.name, [...(found.get(target.name) ?? []), target]);
    }
  const all = [...found.values()].flat();
  const range = readRange(annotation, words.slice(-2), tokens, all[0]);
  const tune = {
    name: head?.[1] ?? patterns[0].text.replace(/^param:/, ''),
    place: annotation.place,
    ...range,
    targets: [...found.values()].map(([{ name, nominal }]) => ({ name, nominal })),
  };
  try {
    const own = slots.of(all);
    warnOfStart(tune, own, problems);
    return { ...tune, slots: own };
  } catch (error) {
    throw error instanceof Unwritable ? annotation.problem('cannot-tune', error.message) : error;
  }
}

function readRange(
  annotation: Annotation,
  ends: Token[],
  tokens: Token[],
  target: Target,
): Pick<Tune, 'low' | 'high' | 'step'> {
  const stray = tokens.find(({ key }) => key !== undefined && key !== 'step');
  if (stray) {
    const message = `*@tune has no option "${stray.key}=".${didYouMean(stray.key!, ['step']) || ` ${FORM}`}`;
    throw annotation.problem('bad-option', message, stray);
  }
  const word = ends.find(({ text }) => /^[a-z]/.test(text) && !annotation.scope.defines(text));
  if (word) throw annotation.problem('bad-annotation', `The range is missing. ${FORM}`, word);
  const [low, high] = ends.map((token) => annotation.setting(token, target));
  if (low >= high) {
    const message = `The low end must be below the high one, got ${formatQuantity(low)} and ${formatQuantity(high)}.`;
    throw annotation.problem('bad-value', message, { start: ends[0].start, end: ends[1].end });
  }
  const stepped = tokens.find(({ key }) => key === 'step');
  const step = stepped && annotation.setting(stepped, target);
  if (step !== undefined && !(step > 0 && step <= (high - low) * (1 + 1e-9))) {
    const message = `step must be positive and at most the range, ${formatQuantity(high - low)}, got ${formatQuantity(step)}.`;
    throw annotation.problem('bad-value', message, stepped);
  }
  return { low, high, step };
}

function warnOfStart(tune: Omit<Tune, 'slots'>, slots: Slot[], problems: Problems): void {
  const { place, low, high, targets } = tune;
  const [{ name, nominal }] = targets;
  if (nominal < low || nominal > high) {
    const message = `${name} is ${formatQuantity(nominal)}, outside ${formatQuantity(low)} to ${formatQuantity(high)}. The range is in the units of its own line; sizing starts at the nearer end.`;
    problems.warn(place, 'start-outside-range', message);
  }
  const other = targets.find((target) => target.nominal !== nominal);
  if (other) {
    const message = `${name} is ${formatQuantity(nominal)} and ${other.name} is ${formatQuantity(other.nominal)}, but all on one line take the same value. Give each its own line to keep them apart.`;
    problems.warn(place, 'unequal-targets', message);
  }
  const computed = slots.find(({ isExpression }) => isExpression);
  if (computed) {
    const message = `Sizing puts a number in the place of ${computed.written}. If other lines are to follow the change, tune the .param instead, as in "param:NAME".`;
    problems.warn(place, 'tune-replaces-expression', message);
  }
}

function refuseClashes(annotation: Annotation, tune: Tune, earlier: Tune[], corners: Corner[]): void {
  if (earlier.length >= MOST_TUNED)
    throw annotation.problem(
      'too-large',
      `At most ${MOST_TUNED} values can be tuned. Put those that are to be equal on one line.`,
    );
  for (const { name } of tune.targets) {
    const other = earlier.find(({ targets }) => targets.some((target) => target.name === name));
    if (other)
      throw annotation.problem(
        'cannot-tune',
        `Line ${other.place.line} tunes ${name} already. Name it once.`,
      );
    const corner = corners.find(({ parameters }) => parameters.some((set) => `param:${set}` === name));
    if (corner)
      throw annotation.problem(
        'cannot-tune',
        `Corner "${corner.name}" sets ${name}, which would undo the tuning. Tune another .param, and write the corner's value in terms of that.`,
      );
  }
  if (earlier.some(({ name }) => name === tune.name))
    throw annotation.problem(
      'duplicate-name',
      `Another *@tune is named "${tune.name}". Give each its own name.`,
    );
}
