// Ending a transient once all is measured. ngspice's own `autostop` knows only `.meas` lines, and measures the whole
// waveform again at each step. A stop at a fixed time costs nothing, and leaves the steps before it as they were.
import type { Statement } from '../../netlist/text/statements';
import { drawsOf, evaluate } from '../../netlist/values/value';
import { parseNumber } from '../../protocol/numbers';
import { ANALYSES, OPENERS } from '../../study/control/commands';
import { nameDefinedBy } from '../../study/measurements/observables';
import { transientsOf } from '../../study/control/refinement';
import type { Subject } from '../../study/measurements/specs';
import type { Design } from '../../study/study';
import { mayReadPlot, type Needs } from '../../study/control/needs';

/** What the measures of the transients wait for. */
export interface Horizon {
  /** The latest of the times that they name. */
  fixed: number;
  /** Those that wait for a crossing, and what of their output tells its time. */
  crossings: { name: string; tells: 'value' | 'ends' }[];
  /** Where the longest transient ends. */
  end: number;
}

/** The stop lies so far beyond the last crossing, in parts of its time. A sample that is later still is simulated again. */
const SLACK = { least: 0.2, most: 2 };
/** Searches go past a limit, by about this part of its distance from nominal. */
const BEYOND_LIMIT = 0.5;
/** A later stop would not repay the samples that are simulated twice. */
const LATEST_STOP = 0.75;
const TWIN = 'sigmalens_time_';
const WINDOWED = /^(avg|min|max|min_at|max_at|pp|rms|integ|integral)$/;
/** Their result at a time depends on nothing later. */
const POINTWISE = /^([vi]|abs|sqrt|exp|ln|log|log10|min|max|mag|db|real|floor|ceil|nint|a?(sin|cos|tan)h?)$/;

/** Undefined if anything that is needed may read the whole waveform. */
export function horizonOf(design: Design, needs: Needs): Horizon | undefined {
  const first = needs.commands.findIndex(({ keyword }) => keyword === 'tran' || keyword === 'run');
  const after = first < 0 ? [] : needs.commands.slice(first);
  if (needs.printed.length > 0 || !after.every(isCausal) || testsWaveform(design, after)) return undefined;

  const measures = [
    ...needs.measures.map(({ directive: { statement, fields } }) => ({
      text: statement.text,
      timeOf: (key: string): number => {
        const { value = NaN } = fields.findLast((field) => field.key === key) ?? {};
        return drawsOf(value).length > 0 ? NaN : evaluate(value);
      },
    })),
    ...after
      .filter(({ keyword }) => keyword === 'meas')
      .map(({ text }) => ({
        text,
        timeOf: (key: string) => parseNumber(new RegExp(`\\b${key} *= *(\\S+)`).exec(text)?.[1] ?? '') ?? NaN,
      })),
  ].filter(({ text }) => /^\S+ +tran /.test(text));

  const end = Math.max(0, ...transientsOf(design).map(({ stop }) => stop));
  const horizon: Horizon = { fixed: 0, crossings: [], end };
  for (const { text, timeOf } of measures) {
    const [, , name, kind] = text.split(/[ =]+/);
    if (/\b(rise|fall|cross) *= *(last|[-{'$])/.test(text)) return undefined;
    // A window that reaches past the stop would be cut short without a word. A time that does gives no value.
    if (WINDOWED.test(kind)) horizon.fixed = Math.max(horizon.fixed, timeOf('to') || NaN);
    else if (kind === 'find' && !/\bwhen\b/.test(text))
      horizon.fixed = Math.max(horizon.fixed, timeOf('at') || 0);
    else if (kind === 'trig') horizon.crossings.push({ name, tells: 'ends' });
    else if (kind === 'find' || kind === 'when')
      horizon.crossings.push({ name: kind === 'find' ? TWIN + name : name, tells: 'value' });
    else if (kind !== 'param') return undefined;
  }
  return measures.length > 0 && horizon.fixed < LATEST_STOP * end ? horizon : undefined;
}

/** `find … when` does not print its time, so it gets a twin that does. */
export function withTimesOfCrossings(deck: string): string {
  return deck.replace(
    /^( *\.?meas\w* +tran +)(\S+) +find +\S+ +(when .*(?:\n\+.*)*)/gim,
    (whole, head: string, name: string, condition: string) => `${whole}\n${head}${TWIN}${name} ${condition}`,
  );
}

/** From two samples on either side of nominal, which show how the last crossing moves with each subject. */
export function stopTimeFor(
  { fixed, crossings, end }: Horizon,
  subjects: Subject[],
  samples: { output: string; values: number[] }[],
): number | undefined {
  const [one, other] = samples.map(({ output }) =>
    Math.max(0, ...crossings.map((own) => timeIn(output, own))),
  );
  const typical = (one + other) / 2;
  const atLimits = subjects.flatMap(({ limits }, s) => {
    const [a, b] = samples.map(({ values }) => values[s]);
    return limits.map(({ bound }) => ((one - other) / (a - b)) * (evaluate(bound) - (a + b) / 2) || 0);
  });
  const slack = Math.max(SLACK.least * typical, ...atLimits.map((later) => (1 + BEYOND_LIMIT) * later));
  const stop = Math.max(fixed, Math.max(one, other) + Math.min(slack, SLACK.most * typical));
  return stop > 0 && stop < LATEST_STOP * end ? Number((1.001 * stop).toPrecision(5)) : undefined;
}

function timeIn(output: string, { name, tells }: Horizon['crossings'][number]): number {
  const lines = output.split('\n').filter((line) => line.toLowerCase().split(/[ =]/)[0] === name);
  const pattern = tells === 'value' ? /^[^=]*= *(\S+)/g : /\b(?:trig|targ) *= *(\S+)/g;
  const times = lines.flatMap((line) => [...line.matchAll(pattern)].map(([, time]) => Number(time)));
  return times.length > 0 ? Math.max(...times) : NaN;
}

function isCausal(command: Statement): boolean {
  const { keyword, text } = command;
  if (/^(resume|step|stop|delete)$/.test(keyword)) return false;
  if (ANALYSES.has(keyword) || /^(meas|else|end)$/.test(keyword) || !mayReadPlot(command)) return true;
  const called = [...text.slice(keyword.length).matchAll(/(\w+) *\(/g)].map(([, name]) => name);
  if (/[[@]/.test(text)) return false;
  return keyword === 'let'
    ? called.every((name) => POINTWISE.test(name))
    : OPENERS.has(keyword) && called.length === 0;
}

/** A condition on a waveform is one on all its points. */
function testsWaveform({ circuit }: Design, commands: Statement[]): boolean {
  const waveforms = new Set(['time', 'branch', ...circuit.devices.flatMap(({ nodes }) => nodes)]);
  const readsOne = (text: string): boolean =>
    /\b[vi] *\(/.test(text) || (text.match(/[a-z_][\w.]*/g) ?? []).some((word) => waveforms.has(word));
  for (const command of commands)
    if (command.keyword === 'let' && readsOne(command.text.slice(command.text.indexOf('='))))
      waveforms.add(nameDefinedBy(command) ?? '');
  return commands.some(({ keyword, text }) => OPENERS.has(keyword) && readsOne(text));
}
