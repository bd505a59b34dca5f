import type { Circuit } from '../netlist/circuit';
import type { Probe } from '../netlist/expression';
import { Dataflow } from '../study/dataflow';
import { measuresOf, nameDefinedBy, type Measure } from '../study/observables';
import { quantityName, type Quantity } from '../study/sample';
import type { Design } from '../study/study';
import { ANALYSES, OPENERS } from '../study/testbench';
import { lineOf } from './deck';

/**
 * One sample's commands, with a marker after each that a spec depends on.
 *
 * A failed `meas` or `let` leaves an older vector of that name in place, so values are never read
 * from vectors at the end. Each is taken from what its own command prints.
 */
export interface Script {
  commands: string[];
  /** What the output before marker `i` means. */
  events: ScriptEvent[];
  quantities: string[];
  /** Lines that spare ngspice the output and the vectors that nothing reads. */
  saves: string;
  /** The same commands for a person to run, with plain prints in place of markers. */
  plain: string[];
}

export type ScriptEvent =
  | { kind: 'values'; assignments: Assignment[] }
  /** A condition that ngspice cannot decide without its `inputs`, so its `outputs` mean nothing. */
  | { kind: 'condition'; inputs: string[]; outputs: string[] };

export interface Assignment {
  name: string;
  /** The name that the value is printed under. */
  label: string;
  /** It is void if one of these was. */
  inputs: string[];
}

export const MARKER = '@@';
/** On a sample's last marker. */
export const END = ' last@@';
const SCRATCH = 'sigmalens_value';

export function buildScript({ circuit, testbench }: Design, quantities: Quantity[]): Script {
  const probes = quantities.filter((quantity) => quantity.kind === 'probe');
  const measures = measuresOf(circuit);
  const saves = `.option noinit\n${testbench.commands.length === 0 ? saveLine(circuit, measures, probes) : ''}`;
  const script: Script = {
    commands: [],
    plain: ['set numdgt=12'],
    events: [],
    saves,
    quantities: quantities.map(quantityName),
  };
  const flow = new Dataflow(testbench.commands, measures, script.quantities);
  const dotAnalyses = circuit.directives
    .map(({ keyword }) => keyword.slice(1))
    .filter((name) => ANALYSES.has(name));
  const supplied = new Set<string>();
  let hasAnalysed = false;

  // Each command costs ngspice as much as a small analysis does, so markers are as few as can be.
  const mark = (event: ScriptEvent, commands: string[], note = 'ok'): void => {
    script.commands.push(...commands, `echo ${MARKER}${script.events.push(event) - 1} ${note}`);
    if (event.kind === 'values') event.assignments.forEach(({ name }) => supplied.add(name));
  };
  const analyse = (command: string, keyword: string): void => {
    const kinds = keyword === 'run' ? dotAnalyses : [keyword];
    // Device parameters belong to the last analysis, so an operating point among others runs alone first.
    if (probes.length > 0 && kinds.includes('op') && kinds.length > 1) analyse('op', 'op');
    const read = kinds.join() === 'op' ? probes : [];
    const assignments = [
      ...measures
        .filter(({ analysis, name }) => kinds.includes(analysis) && flow.needs(name))
        .map(({ name }) => ({ name, label: name, inputs: flow.inputsOfMeasure(name) })),
      ...read.map((probe) => ({
        name: quantityName(probe),
        label: vectorOf(probe).replaceAll('"', ''),
        inputs: [],
      })),
    ];
    const commands = [command, ...read.map((probe) => `print ${vectorOf(probe)}`)];
    mark({ kind: 'values', assignments }, commands, 'status $sim_status');
    script.plain.push(...commands);
    hasAnalysed = true;
  };

  testbench.commands.forEach((command, index) => {
    const { keyword, written } = command;
    const name = nameDefinedBy(command);
    if (ANALYSES.has(keyword)) return analyse(written, keyword);
    script.plain.push(
      written,
      ...(keyword === 'let' && script.quantities.includes(name ?? '') ? [`print ${name}`] : []),
    );
    const condition = OPENERS.has(keyword) && flow.conditionAt(index);
    if (condition) mark({ kind: 'condition', ...condition }, []);
    if (name && flow.needs(name)) {
      const inputs = flow.inputsAt(index);
      const expression = /^let +[^\s=[]+ *=(.*)$/.exec(command.text)?.[1];
      if (keyword === 'meas')
        return mark({ kind: 'values', assignments: [{ name, label: name, inputs }] }, [written]);
      if (expression !== undefined) {
        // Of a whole waveform that is only an input, it is enough to know that it exists.
        const label = script.quantities.includes(name) ? SCRATCH : `length(${SCRATCH})`;
        mark({ kind: 'values', assignments: [{ name, label, inputs }] }, [
          `let ${SCRATCH} =${expression}`,
          `print ${label}`,
          `unlet ${SCRATCH}`,
        ]);
      }
    }
    script.commands.push(written);
  });

  if (dotAnalyses.length > 0 && (!hasAnalysed || script.quantities.some((name) => !supplied.has(name)))) {
    for (const [command, keyword] of commandsForDotAnalyses(circuit)) analyse(command, keyword);
  }
  const last = script.commands.at(-1)?.startsWith(`echo ${MARKER}`)
    ? script.commands.pop()
    : `echo ${MARKER}-`;
  script.commands.push(`${last}${END}`);
  return script;
}

/** After `run`, ngspice measures only the last analysis. So several go one at a time, unless their own numbers vary. */
function commandsForDotAnalyses({ directives }: Circuit): [command: string, keyword: string][] {
  const analyses = directives.filter(({ keyword }) => ANALYSES.has(keyword.slice(1)));
  const lines = analyses.map(({ keyword, fields }) => lineOf(keyword.slice(1), fields).parts);
  const isFixed = lines.every((parts) => parts.length === 1 && /^[\w .+(),-]+$/.test(parts[0] as string));
  return analyses.length > 1 && isFixed
    ? lines.map(([text], i) => [text as string, analyses[i].keyword.slice(1)])
    : [['run', 'run']];
}

/** Quotes keep names such as `/out` and `q<3>` from being read as operators. */
function vectorOf({ of, args }: Probe): string {
  if (of === '@') return `@${args[0]}[${args[1]}]`.replace(/^.*[^\w.@[\]].*$/, '"$&"');
  if (/^[a-z][\w.]*$/.test(args[0])) return `${of}(${args[0]})`;
  return of === 'v' ? `v("${args[0]}")` : `"${args[0]}#branch"`;
}

function saveLine({ directives }: Circuit, measures: Measure[], probes: Probe[]): string {
  const texts = measures.map(({ directive }) => directive.statement.text);
  const isPlain = directives.every(
    ({ keyword, isTopLevel }) =>
      isTopLevel && /^\.(op|tran|ac|dc|meas\w*|ic|nodeset|temp|opt\w*)$/.test(keyword),
  );
  // Where a measure names anything but single nodes and sources, all vectors are kept.
  if (
    !isPlain ||
    texts.some((text) =>
      /@|par *\(|, *\w+ *\)|\b(find|when|trig|targ|avg|max|min|pp|rms|integ|deriv)\w* +[a-z]\w*(?![\w(]| *=|\s+\()/.test(
        text,
      ),
    )
  )
    return '';
  const inMeasures = texts.flatMap((text) =>
    [...text.matchAll(/\b(v|i)(?:db|[mpri])? *\( *([^\s()]+) *\)/g)].map(([, of, name]) => `${of}(${name})`),
  );
  const vectors = [...new Set([...inMeasures, ...probes.filter(({ of }) => of !== '@').map(quantityName)])];
  return vectors.length > 0 && vectors.every((vector) => /^[vi]\([a-z][\w.]*\)$/.test(vector))
    ? `.save ${vectors.join(' ')}\n`
    : '';
}
