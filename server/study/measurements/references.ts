// Names in .meas lines, initial conditions and commands that the circuit does not have.
import type { Circuit } from '../../netlist/circuit';
import type { Problems } from '../../netlist/problems';
import { placeOf, type Statement } from '../../netlist/text/statements';
import { didYouMean } from '../../netlist/suggest';
import { leavesOf } from '../../netlist/values/value';
import { ANALYSES } from '../control/commands';
import { Dataflow } from '../control/dataflow';
import { measuresOf, nameDefinedBy, type Observables } from './observables';
import { analysisOf } from './printed';
import type { Subject } from './specs';
import type { Testbench } from '../control/testbench';

const DIRECTIVES = (
  'op tran ac dc noise tf pz sens disto sp pss meas measure ic nodeset temp option options opt save probe four csparam ' +
  'param func model subckt ends include lib endl global title end if else elseif endif control endc print plot width'
)
  .split(' ')
  .map((name) => `.${name}`);

/** What a subject depends on is an error; the rest only ngspice would grumble about. */
export function checkReferences(
  circuit: Circuit,
  { commands }: Testbench,
  observables: Observables,
  subjects: Subject[],
  problems: Problems,
): void {
  const measures = measuresOf(circuit);
  const wanted = subjects
    .flatMap(({ value }) => leavesOf(value))
    .flatMap((leaf) => (leaf.kind === 'deferred' ? [leaf.name] : []));
  const flow = new Dataflow(commands, measures, wanted);
  const analyses = new Set([
    ...circuit.directives.map(({ keyword }) => keyword.slice(1)),
    ...commands.map(({ keyword }) => keyword),
  ]);
  const report = (isNeeded: boolean, ...problem: Parameters<Problems['error']>): void =>
    isNeeded ? problems.error(...problem) : problems.warn(...problem);

  const hasUnknownVectors =
    ['probe', 'load', 'source'].some((keyword) => analyses.has(keyword)) || circuit.doubts.length > 0;

  const checkProbes = (statement: Statement, isNeeded: boolean): void => {
    for (const match of statement.text.matchAll(/(?<![\w.])(v(?:db|[mpri])?|i) *\(([^()${]*)\)/g)) {
      for (const name of match[2].split(',').map((written) => written.trim().replace(/^"|"$/g, ''))) {
        const known = match[1] === 'i' ? observables.deviceNames : observables.nodes;
        // ngspice makes vectors of its own: a device's inner nodes, another plot's, a sweep's, a probe's.
        const isNgspices =
          analyses.has(analysisOf(name) ?? '') ||
          /#|:|^(0|gnd|[a-z]+\d*\.(?<!^x.*).*|[a-z]+-sweep|[io]noise.*|pa_\d+|.*_int\d*)$/.test(name);
        if (hasUnknownVectors || known.has(name) || observables.names.has(name) || isNgspices) continue;
        const [kind, start] = [
          match[1] === 'i' ? 'device' : 'node',
          statement.text.indexOf(name, match.index + match[1].length),
        ];
        report(
          isNeeded,
          placeOf(statement, { start, end: start + name.length }),
          `unknown-${kind}`,
          `The circuit has no ${kind} "${name}".${didYouMean(name, known)}`,
        );
      }
    }
  };

  for (const { name, analysis, directive } of measures) {
    if (directive.isTopLevel) checkProbes(directive.statement, flow.needs(name));
    // Reading has warned of a measure that names no analysis.
    if (!analyses.has(analysis) && (ANALYSES.has(analysis) || flow.needs(name)))
      report(
        flow.needs(name),
        directive.place,
        'no-analysis',
        `This measures a "${analysis}" analysis, but the netlist runs none. Add one.`,
      );
    for (const leaf of directive.fields.flatMap(({ value = 0 }) => leavesOf(value))) {
      if (
        leaf.kind !== 'deferred' ||
        observables.names.has(leaf.name) ||
        /^(temper|time|hertz|pi|e)$/.test(leaf.name)
      )
        continue;
      report(
        flow.needs(name),
        directive.place,
        'unknown-measure',
        `No .meas or .param is named "${leaf.name}".${didYouMean(leaf.name, [...observables.names.keys(), ...circuit.top.block.parameters.keys()])}`,
      );
    }
  }
  for (const command of commands) {
    const name = nameDefinedBy(command);
    if (name && flow.needs(name)) checkProbes(command, true);
  }
  for (const { keyword, statement, isTopLevel } of circuit.directives) {
    if (isTopLevel && (keyword === '.ic' || keyword === '.nodeset')) checkProbes(statement, false);
    if (DIRECTIVES.includes(keyword) || /^\.(opt|meas)/.test(keyword)) continue;
    // A near miss is a slip. Anything else may be a directive of a newer ngspice.
    const hint = didYouMean(keyword, DIRECTIVES);
    report(
      hint !== '',
      placeOf(statement, { start: 0, end: keyword.length }),
      'unknown-keyword',
      `"${keyword}" is not a directive that SigmaLens knows.${hint || ' It is passed on to ngspice.'}`,
    );
  }
}
