// Waveforms are printed, not written to a file, so that they come back from any engine and any node of a cluster.
import { parseNumber } from '../../protocol/numbers';
import type { Sweep, Traces } from '../../protocol/waveforms';
import { givesInstant } from '../../study/measurements/measure-syntax';
import type { Signal, Signals } from '../../study/measurements/signals';
import { vectorOf } from './saved-vectors';

/** What one analysis left. */
export interface Captured extends Traces {
  /** Which of the script's analyses it is. */
  index: number;
  analysis: Sweep['analysis'] | 'op';
  axis: Sweep['axis'];
}

const [START, ITEM, END] = ['sigmalens_capture', 'sigmalens_signal', 'sigmalens_captured'];
/** A longer sweep would take minutes to print. */
const MOST_POINTS = 200_000;
const SWEPT: Record<string, [vector: string, name: string, unit: string] | undefined> = {
  tran: ['time', 'Time', 's'],
  ac: ['frequency', 'Frequency', 'Hz'],
  v: ['v-sweep', 'Swept voltage', 'V'],
  i: ['i-sweep', 'Swept current', 'A'],
  r: ['res-sweep', 'Swept resistance', 'Ω'],
  t: ['temp-sweep', 'Temperature', '°C'],
};

export class Capture {
  private readonly analyses: Pick<Captured, 'analysis' | 'axis'>[] = [];

  constructor(private readonly signals: Signals) {}

  /** For a netlist that saves only a part. */
  get saves(): string[] {
    return this.signals.traced.map(({ name }) => `.save ${name}`);
  }

  /** The commands that follow analysis `index`, whose own line is `text`. With `plot`, it is not the current one. */
  commandsAfter(index: number, text: string, plot = ''): string[] {
    const [, analysis, source] = /^\.?(op|tran|ac|dc)\b *(\w?)/i.exec(text.toLowerCase()) ?? [];
    const [vector, name = '', unit = ''] = SWEPT[analysis === 'dc' ? source : analysis] ?? [];
    if (analysis !== 'op' && !vector) return [];
    this.analyses[index] = { analysis: analysis as Captured['analysis'], axis: { name, unit } };
    const of = ({ probe }: Signal): string => (plot ? `${plot}.` : '') + vectorOf(probe);
    const axis = `"${plot ? `${plot}.` : ''}${vector}"`;
    const expressions = !vector
      ? this.signals.atRest.map(of)
      : [
          `real(${axis})`,
          ...this.signals.traced.flatMap((signal) =>
            analysis === 'ac' ? [`db(mag(${of(signal)})+1e-30)`, `cph(${of(signal)})`] : [of(signal)],
          ),
        ];
    const prints = expressions.flatMap((expression) => [`echo ${ITEM}`, `print line ${expression}`]);
    return [
      `echo ${START} ${index}`,
      ...(vector ? [`if length(${axis}) lt ${MOST_POINTS}`, ...prints, 'end'] : prints),
      `echo ${END}`,
    ];
  }

  /** In the order of the script; of an analysis in a loop, its last turn. */
  parse(output: string): Captured[] {
    const pieces = output.split(new RegExp(`${START} (\\d+)([^]*?)${END}`));
    const captured = new Map<number, Captured>();
    for (let i = 1; i < pieces.length; i += 3) {
      const index = Number(pieces[i]);
      const rows = pieces[i + 1].split(ITEM).slice(1).map(numbersIn);
      const { analysis, axis } = this.analyses[index];
      const [x = [], ...y] = analysis === 'op' ? [[0], ...rows] : rows;
      // A `.meas` line prints as its analysis ends, and a command after it.
      const marks = this.signals.measures
        .filter((measure) => measure.analysis === analysis)
        .flatMap((measure) => markIn(pieces[measure.isLine ? i - 1 : i + 2], measure));
      captured.set(index, {
        index,
        analysis,
        axis,
        x,
        y: y.map((row) => (row.length === x.length ? row : [])),
        marks,
      });
    }
    return [...captured.values()];
  }
}

function numbersIn(printed: string): number[] {
  const [, list, single] = / = (?:\(([^)]*)\)|(\S+))/.exec(printed) ?? [];
  const numbers = (list ?? single)?.trim().split(/\s+/).map(Number) ?? [];
  return numbers.every(Number.isFinite) ? numbers : [];
}

function markIn(output: string, { name, form }: Signals['measures'][number]): Traces['marks'] {
  const line = output.split('\n').findLast((own) => own.toLowerCase().split(/[ =]/)[0] === name);
  const value = Number(/= *(\S+)/.exec(line ?? '')?.[1]);
  if (!Number.isFinite(value)) return [];
  if (givesInstant(form)) return [{ name, value, at: [value] }];
  const printed = [...line!.matchAll(/\b(?:trig|targ|at) *= *(\S+)/g)].map(([, at]) => Number(at));
  const asked = form.kind === 'find' && form.instant.kind === 'at' ? parseNumber(form.instant.at) : NaN;
  return [{ name, value, at: (printed.length > 0 ? printed : [asked ?? NaN]).filter(Number.isFinite) }];
}
