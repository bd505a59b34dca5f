import type { Probe } from '../netlist/expression';
import { Dataflow } from '../study/dataflow';
import { measuresOf, nameDefinedBy } from '../study/observables';
import { quantityName, type Quantity } from '../study/sample';
import type { Design } from '../study/study';
import { ANALYSES, OPENERS } from '../study/testbench';

/**
 * One sample's commands, with markers around all that a spec depends on.
 *
 * A failed `meas` or `let` leaves an older vector of that name in place, so values are never read
 * from vectors at the end. Each is taken from what its own command prints.
 */
export interface Script {
  commands: string[];
  /** What the output after marker `i` means. */
  events: ScriptEvent[];
  quantities: string[];
  /** The same commands for a person to run, with plain prints in place of markers. */
  plain: string[];
}

export type ScriptEvent =
  /** It prints the `.meas` lines that apply, and then its status. */
  | { kind: 'analysis'; measures: Assignment[] }
  | ({ kind: 'assignment' } & Assignment)
  /** A condition that ngspice cannot decide without its `inputs`, so its `outputs` mean nothing. */
  | { kind: 'condition'; inputs: string[]; outputs: string[] };

export interface Assignment {
  name: string;
  /** The name that the value is printed under, if there is a particular one. */
  label?: string;
  /** It is void if one of these was. */
  inputs: string[];
}

export const MARKER = '@@';
export const STATUS = '@@status';
const SCRATCH = 'sigmalens_value';

export function buildScript({ circuit, testbench }: Design, quantities: Quantity[]): Script {
  const script: Script = {
    commands: ['set numdgt=15'],
    plain: ['set numdgt=12'],
    events: [],
    quantities: quantities.map(quantityName),
  };
  const probes = quantities.filter((quantity) => quantity.kind === 'probe');
  const measures = measuresOf(circuit);
  const flow = new Dataflow(testbench.commands, measures, script.quantities);
  const dotAnalyses = circuit.directives
    .map(({ keyword }) => keyword.slice(1))
    .filter((name) => ANALYSES.has(name));

  const mark = (event: ScriptEvent, ...commands: string[]): void => {
    script.commands.push(`echo ${MARKER}${script.events.push(event) - 1}`, ...commands);
  };
  const analyse = (command: string, keyword: string): void => {
    const kinds = keyword === 'run' ? dotAnalyses : [keyword];
    // Device parameters belong to the last analysis, so an operating point among others runs alone first.
    if (probes.length > 0 && kinds.includes('op') && kinds.length > 1) analyse('op', 'op');
    const applying = measures.filter(({ analysis, name }) => kinds.includes(analysis) && flow.needs(name));
    const assignments = applying.map(({ name }) => ({
      name,
      label: name,
      inputs: flow.inputsOfMeasure(name),
    }));
    mark({ kind: 'analysis', measures: assignments }, command, `echo ${STATUS} $sim_status`);
    script.plain.push(command);
    if (kinds.join() !== 'op') return;
    script.plain.push(...probes.map((probe) => `print ${vectorOf(probe)}`));
    for (const probe of probes)
      mark({ kind: 'assignment', name: quantityName(probe), inputs: [] }, `print ${vectorOf(probe)}`);
  };

  testbench.commands.forEach((command, index) => {
    const { keyword, written } = command;
    const name = nameDefinedBy(command);
    if (ANALYSES.has(keyword)) return analyse(written, keyword);
    script.plain.push(
      written,
      ...(keyword === 'let' && script.quantities.includes(name ?? '') ? [`print ${name}`] : []),
    );
    if (OPENERS.has(keyword) && flow.conditionAt(index))
      mark({ kind: 'condition', ...flow.conditionAt(index)! });
    if (name && flow.needs(name)) {
      const inputs = flow.inputsAt(index);
      const expression = /^let +[^\s=[]+ *=(.*)$/.exec(command.text)?.[1];
      if (keyword === 'meas') return mark({ kind: 'assignment', name, label: name, inputs }, written);
      if (expression !== undefined) {
        // Of a whole waveform that is only an input, it is enough to know that it exists.
        const shown = script.quantities.includes(name) ? SCRATCH : `length(${SCRATCH})`;
        mark(
          { kind: 'assignment', name, inputs },
          `let ${SCRATCH} =${expression}`,
          `print ${shown}`,
          `unlet ${SCRATCH}`,
        );
      }
    }
    script.commands.push(written);
  });

  const supplied = new Set(
    script.events
      .flatMap((event) =>
        event.kind === 'analysis' ? event.measures : event.kind === 'assignment' ? [event] : [],
      )
      .map(({ name }) => name),
  );
  if (
    dotAnalyses.length > 0 &&
    (!script.events.some(({ kind }) => kind === 'analysis') ||
      script.quantities.some((name) => !supplied.has(name)))
  )
    analyse('run', 'run');
  script.commands.push(`echo ${MARKER}end`);
  return script;
}

/** Quotes keep names such as `/out` and `q<3>` from being read as operators. */
function vectorOf({ of, args }: Probe): string {
  if (of === '@') return `@${args[0]}[${args[1]}]`.replace(/^.*[^\w.@[\]].*$/, '"$&"');
  if (/^[a-z][\w.]*$/.test(args[0])) return `${of}(${args[0]})`;
  return of === 'v' ? `v("${args[0]}")` : `"${args[0]}#branch"`;
}
