import { dirname } from 'node:path';
import type { Thresholds } from '../estimators/problem';
import type { Edition } from '../netlist/edition';
import { Sources } from '../netlist/text/sources';
import { didYouMean } from '../netlist/suggest';
import { isError } from '../protocol/diagnostic';
import { InputError } from '../protocol/failure';
import { ALL_CORNERS, type RunOptions } from '../protocol/options';
import type { StoredRun } from '../protocol/result';
import type { RunRequest } from '../protocol/run';
import type { SimulatorHooks } from '../simulator/bench';
import { findEdition } from '../simulator/simulator';
import { loadStudy, type LoadOptions } from '../study/load';
import { DEFAULT_OPTIONS, DEFAULT_SAMPLES } from '../study/options';
import type { Spec, Subject } from '../study/measurements/specs';
import type { Design, Study } from '../study/study';
import { findResumed, inheritedOptions } from './folder/resume';
import { fingerprint } from './folder/store';

/** A request with its netlist read and its options settled. */
export interface Plan {
  kind: NonNullable<RunRequest['kind']>;
  study: Study;
  design: Design;
  options: RunOptions;
  /** A sample fails when any of these does. */
  specs: Spec[];
  /** What `--until verdict` is to decide, if not what the specs' `max=` say together. */
  thresholds?: Thresholds;
  /** What is measured: the specs, or a distribution's one metric. */
  subjects: Subject[];
  /** The texts that it was read from. */
  sources: Sources;
  /** The hash of each file, as it was read. */
  files: Record<string, string>;
  /** The run that this one goes on with. */
  resumed?: StoredRun;
  /** How the netlist was read, if ngspice was asked. */
  edition?: Edition;
}

/** Reads the netlist as the ngspice that is to run it does, which is asked only if that can matter. */
export async function prepareFor(
  request: RunRequest,
  hooks: SimulatorHooks,
  sources = sourcesOf(request),
): Promise<Plan> {
  const plan = prepare(request, sources);
  if (!plan.design.circuit.dependsOnEdition) return plan;
  const edition = await findEdition(dirname(plan.study.file), plan.options, hooks).catch((error: unknown) => {
    if (!hooks.signal?.aborted) throw error;
    return undefined;
  });
  return prepare(request, sources, edition);
}

export function prepare(request: RunRequest, sources = sourcesOf(request), edition?: Edition): Plan {
  const { kind = 'estimate' } = request;
  const resumed = findResumed(request, sources);
  const stated = [
    ...Object.entries(resumed ? inheritedOptions(resumed) : {}),
    ...Object.entries(request.options),
  ];
  const given: Partial<RunOptions> = Object.fromEntries(stated.filter(([, value]) => value !== undefined));
  const load = (corner?: string): Study & { design: Design } => {
    const { allowShell, metric, set } = given;
    const loading: LoadOptions = {
      allowShell,
      corner,
      edition,
      set,
      metric: kind === 'distribution' ? metric : undefined,
    };
    const study = loadStudy(request.file, sources, loading);
    const errors = study.diagnostics
      .filter(isError)
      .filter(({ code }) => kind !== 'nominal' || !/^no-(spec|variable)$/.test(code));
    if (!study.design || errors.length > 0) throw new InputError(study.diagnostics);
    return { ...study, design: study.design };
  };
  let study = load();
  // A netlist that is usually estimated at one corner must still be sized and signed off for all.
  const coversAll = kind === 'sizing' || kind === 'signoff';
  const ofKind: Partial<RunOptions> = coversAll
    ? { spec: undefined, corner: undefined, until: 'verdict' }
    : // The netlist's time-out is for a sample, which need not read a whole PDK.
      kind === 'nominal'
      ? { timeout: undefined }
      : {};
  const options: RunOptions = { ...DEFAULT_OPTIONS, ...study.defaults, ...ofKind, ...given };
  options.samples = kind === 'distribution' ? (options.samples ?? DEFAULT_SAMPLES) : undefined;
  if (kind !== 'estimate' && !coversAll && options.corner === ALL_CORNERS) {
    if (request.options.corner)
      throw new InputError('Only an estimate can be made at all corners. Name one.');
    options.corner = undefined;
  }
  if (options.corner === ALL_CORNERS && study.corners.length === 0)
    throw new InputError('The netlist has no corners. Add a line such as "*@corner hot: temp=125".');
  if (options.corner !== undefined && options.corner !== ALL_CORNERS) {
    const { name } = named(study.corners, options.corner, 'corner');
    if (!coversAll) study = load(name);
  }

  const isAny =
    options.spec === undefined || (options.spec === 'any' && !study.specs.some(({ name }) => name === 'any'));
  const specs = isAny ? study.specs : [named(study.specs, options.spec!, 'spec')];
  if (
    kind === 'estimate' &&
    request.options.until === 'verdict' &&
    specs.every(({ max }) => max === undefined)
  )
    throw new InputError(
      '--until verdict needs a rate to judge by. Add one to the *@fail line, as in "max=1e-6".',
    );
  const subjects = kind === 'distribution' ? [study.metric ?? specs[0]] : specs;
  return {
    kind,
    study,
    design: study.design,
    options,
    specs,
    subjects,
    resumed,
    edition,
    sources,
    files: fingerprint(study.file, study.files, sources),
  };
}

/** A netlist as a run with these options would read it, or as is assumed if that ngspice cannot be asked. */
export async function loadStudyFor(file: string, options: Partial<RunOptions>): Promise<Study> {
  const study = loadStudy(file, undefined, options);
  if (!study.design?.circuit.dependsOnEdition) return study;
  const here = { ...DEFAULT_OPTIONS, ...options };
  const edition = await findEdition(dirname(study.file), here, { notify: () => undefined }).catch(
    () => undefined,
  );
  return loadStudy(file, undefined, { ...options, edition });
}

export function sourcesOf(request: RunRequest): Sources {
  const unsaved = new Map(Object.entries(request.unsaved ?? {}));
  return new Sources((file) => unsaved.get(file));
}

function named<T extends { name: string }>(items: T[], name: string, kind: string): T {
  const item = items.find((candidate) => candidate.name === name);
  if (item) return item;
  const names = items.map((candidate) => candidate.name);
  throw new InputError(
    `No ${kind} is named "${name}".${didYouMean(name, names)} The netlist has: ${names.join(', ') || 'none'}.`,
  );
}

/** The corners of a run that covers all unless it is told one. Undefined is none, for a netlist that has none. */
export function cornersIn({ study, options }: Plan): (string | undefined)[] {
  const names = study.corners.map(({ name }) => name);
  if (names.length === 0) return [undefined];
  return names.includes(options.corner!) ? [options.corner] : names;
}
