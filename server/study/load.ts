import type { Circuit } from '../netlist/circuit';
import { ASSUMED_EDITION, type Edition } from '../netlist/edition';
import { flatten } from '../netlist/flatten';
import { readNetlist } from '../netlist/netlist';
import { NetlistProblem, Problems } from '../netlist/problems';
import { Sources } from '../netlist/text/sources';
import { didYouMean } from '../netlist/suggest';
import type { Value } from '../netlist/values/value';
import { isError } from '../protocol/diagnostic';
import { Annotation } from '../annotations/annotation';
import { readCorners } from './corners';
import { readCorrelations } from './variation/correlation';
import { Observables } from './measurements/observables';
import { readDefaults } from './options';
import { checkReferences } from './measurements/references';
import { readMetric, readSpecs } from './measurements/specs';
import type { Study } from './study';
import { ANALYSES } from './control/commands';
import { warnOfResets } from './control/resets';
import { readTestbench, type Testbench } from './control/testbench';
import { warnOfTraps } from './traps';
import { checkGlobal, linesForGlobals, withGlobalNames } from './variation/globals';
import { applyHolds, collectVariables } from './variation/variables';
import { applyVariation } from './variation/vary';
import { readWires } from './variation/wires';
import { fullPath } from '../protocol/paths';
import { oncePerKind } from './repeats';
import { changesFor, withChanges } from './sizes/changes';
import { assignmentsFor, undoneByCorner } from './sizes/set';
import { readObjective, readTunes } from './sizes/tunes';

export interface LoadOptions {
  allowShell?: boolean;
  /** The `*@corner` to apply. */
  corner?: string;
  /** An expression to measure, which stands in for a spec. */
  metric?: string;
  edition?: Edition;
  /** Other values for `*@tune` lines and top-level parameters. */
  set?: Record<string, number>;
  /** The same netlist at no corner, if that has been read. */
  plain?: Study;
}

const KEYWORDS = [
  'vary',
  'correlate',
  'hold',
  'global',
  'fail',
  'corner',
  'extract',
  'tune',
  'minimize',
  'estimate',
  'begin',
  'end',
];

/** Reads a netlist and its annotations. It never throws: what is wrong is in the diagnostics. */
export function loadStudy(path: string, sources = new Sources(), options: LoadOptions = {}): Study {
  const file = fullPath(path);
  const [problems, files] = [new Problems(), new Set<string>()];
  const study: Study = {
    file,
    files: [],
    annotated: false,
    diagnostics: [],
    variables: [],
    correlations: [],
    specs: [],
    corners: [],
    wires: [],
    tunes: [],
    defaults: {},
  };
  try {
    const { set = {}, ...rest } = options;
    const plain =
      Object.keys(set).length > 0 ? loadStudy(file, sources, { ...rest, corner: undefined }) : undefined;
    const changed = plain?.design
      ? withChanges(changesFor(assignmentsFor(set, plain), file, sources), file, sources)
      : sources;
    fillIn(study, changed, rest, problems, files);
    undoneByCorner(set, study, options.corner).forEach((warning) => problems.add(warning));
  } catch (error) {
    if (error instanceof NetlistProblem) problems.error(error.place, error.code, error.message);
    else if (error instanceof RangeError)
      problems.error(
        { file, line: 1 },
        'too-large',
        'The netlist nests too deeply to be read. Simplify its definitions.',
      );
    else throw error;
  }
  return { ...study, files: [...files], diagnostics: oncePerKind(problems.diagnostics) };
}

function fillIn(
  study: Study,
  sources: Sources,
  options: LoadOptions,
  problems: Problems,
  files: Set<string>,
): void {
  // A corner's values are in terms of the netlist without it.
  const plain =
    options.corner === undefined
      ? undefined
      : (options.plain ?? loadStudy(study.file, sources, { ...options, corner: undefined }));
  const corner = plain?.corners.find(({ name }) => name === options.corner);
  let netlist = readNetlist(study.file, sources, problems, files, corner);
  const isIncomplete = problems.diagnostics.some(({ code }) => code.startsWith('missing-'));
  const ofGlobals = isIncomplete ? [] : linesForGlobals(netlist, problems);
  if (ofGlobals.length > 0) {
    const overrides = {
      sections: corner?.sections ?? new Map(),
      statements: [...(corner?.statements ?? []), ...ofGlobals],
    };
    netlist = readNetlist(study.file, sources, new Problems(), files, overrides);
  }
  study.annotated = netlist.isAnnotated;
  // With a file missing, every name that it defines would be reported as well.
  if (isIncomplete) problems = new Problems();

  const { allowShell = false, edition = ASSUMED_EDITION } = options;
  const testbench = readTestbench(netlist, allowShell, problems);
  const flattenWith = (vary: (name: string, value: Value) => Value): Circuit =>
    flatten(netlist, {
      problems,
      allowShell,
      edition,
      keepsAllBins: testbench.changesSizes,
      adjust(parameter, value, { block, parent }) {
        const name = parameter.slice(parent ? parameter.lastIndexOf('.') + 1 : 'param:'.length);
        const initial = vary(parameter, value);
        const isLive = testbench.liveParameters.has(parent ? `${block.name}.${name}` : name);
        return isLive ? { kind: 'deferred', name, initial } : initial;
      },
    });
  const { circuit, declared, parameterChanges } = applyVariation(
    flattenWith((_, value) => value),
    flattenWith,
    problems,
  );
  // A line that could not be read takes its nodes and devices with it, and their uses are not at fault.
  const isWhole = !problems.diagnostics.some(
    ({ severity, file, line }) =>
      severity === 'error' &&
      !circuit.annotations.some(({ statement }) => statement.file === file && statement.line === line),
  );
  study.design = { netlist, circuit, testbench, draws: [], parameterChanges, allowShell };

  const annotations = circuit.annotations.map(({ statement, scope }) => new Annotation(statement, scope));
  const lines = (wanted: string): Annotation[] => annotations.filter(({ keyword }) => keyword === wanted);
  for (const annotation of annotations) problems.attempt(() => checkKeyword(annotation));
  const observables = new Observables(circuit, testbench, netlist.control);
  const { metric } = options;
  study.specs = readSpecs(lines('fail'), observables, problems);
  study.metric =
    metric === undefined ? undefined : problems.attempt(() => readMetric(metric, circuit.top, observables));
  study.corners = plain?.corners ?? readCorners(lines('corner'), netlist, circuit, problems);
  // The corners are read once, so what was said of their lines comes with them.
  for (const diagnostic of plain?.diagnostics ?? [])
    if (plain!.corners.some(({ place }) => place.file === diagnostic.file && place.line === diagnostic.line))
      problems.add(diagnostic);
  study.tunes =
    plain?.tunes ?? readTunes(lines('tune'), { netlist, circuit, corners: study.corners }, problems);
  // The names of a line that could not be read would be reported again.
  if (!plain && study.tunes.length === new Set(lines('tune').map(({ statement }) => statement)).size)
    study.objective = problems.attempt(() => readObjective(lines('minimize'), study.tunes, observables));
  const inSpecs = study.specs.flatMap(({ value, limits }) => [value, ...limits.map(({ bound }) => bound)]);
  study.wires = lines('extract').flatMap(
    (line) => problems.attempt(() => readWires(line, observables.nodes, sources, files, problems)) ?? [],
  );
  const ofWires = study.wires.flatMap((wires) => wires.declared);
  const all = withGlobalNames(
    collectVariables(
      circuit,
      [...declared, ...ofWires],
      [...inSpecs, ...[...ofWires, ...testbench.draws].map(({ draw }) => draw)],
      problems,
    ),
  );
  for (const line of lines('global')) problems.attempt(() => checkGlobal(line, netlist, circuit));
  study.variables = applyHolds(all, lines('hold'), circuit, problems);
  study.design.draws = study.variables.map(({ draw }) => draw);
  study.correlations = readCorrelations(lines('correlate'), study.variables, all, problems);
  study.defaults = readDefaults(lines('estimate'), problems);
  refuseNoiseSources(circuit, problems);
  warnOfTraps(study.design, study.variables, problems);
  warnOfResets(study.design, study.variables, problems);
  const subjects = study.metric ? [study.metric] : study.specs;
  if (isWhole) checkReferences(circuit, testbench, observables, subjects, problems);
  if (!problems.diagnostics.some(isError)) checkComplete(study, circuit, testbench, lines('hold'), problems);
}

function checkKeyword(annotation: Annotation): void {
  const { keyword } = annotation;
  const span = { start: 0, end: keyword.length };
  if (keyword === 'begin' || keyword === 'end') {
    throw annotation.problem(
      'bad-annotation',
      `*@${keyword} marks a sample's commands, so it belongs inside .control.`,
      span,
    );
  }
  if (!KEYWORDS.includes(keyword)) {
    const hint = didYouMean(keyword, KEYWORDS) || ` The annotations are *@${KEYWORDS.join(', *@')}.`;
    throw annotation.problem('unknown-keyword', `"*@${keyword}" is not an annotation.${hint}`, span);
  }
}

function refuseNoiseSources(circuit: Circuit, problems: Problems): void {
  for (const { name, nodes, fields, place } of circuit.devices) {
    const noise =
      'vi'.includes(name[0]) &&
      fields.slice(nodes.length).find(({ text }) => text === 'trrandom' || text === 'trnoise');
    if (noise) {
      const message = `"${noise.text}" draws numbers that SigmaLens cannot control. Remove it, or vary the source with *@vary.`;
      problems.error(place, 'uncontrolled-randomness', message);
    }
  }
}

function checkComplete(
  study: Study,
  circuit: Circuit,
  testbench: Testbench,
  holds: Annotation[],
  problems: Problems,
): void {
  const start = { file: study.file, line: 1 };
  if (study.specs.length === 0 && !study.metric) {
    problems.error(
      start,
      'no-spec',
      'No spec says when the circuit fails. Add a line such as "*@fail slow: td > 95p".',
    );
  }
  if (study.variables.length === 0) {
    const message =
      'Nothing varies. Add a line such as "*@vary r1 normal sigma=1%", or switch on the mismatch of your PDK.';
    problems.error(
      holds[0]?.place ?? study.specs[0]?.place ?? start,
      'no-variable',
      holds.length > 0 ? 'Every variable is held. Narrow the *@hold lines.' : message,
    );
  }
  const keywords = [
    ...circuit.directives.map(({ keyword }) => keyword.slice(1)),
    ...testbench.commands.map(({ keyword }) => keyword),
  ];
  if (study.specs.length > 0 && !keywords.some((keyword) => keyword !== 'run' && ANALYSES.has(keyword))) {
    problems.error(
      study.specs[0].place,
      'no-analysis',
      'The netlist runs no analysis. Add one, such as .op or .tran.',
    );
  }
}
