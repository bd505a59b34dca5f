// A geometry's capacitances and their spread.
import { availableParallelism } from 'node:os';
import { displace, touching } from '../geometry/displace';
import type { Geometry, Panel } from '../geometry/geometry';
import { errorAt, isError } from '../protocol/diagnostic';
import type { Warning } from '../protocol/estimate';
import type { CapacitanceMatrix, Extraction } from '../protocol/extraction';
import { InputError } from '../protocol/failure';
import { cacheFile, readCache, writeCache } from '../system/cache';
import { expand } from './expansion';
import { FieldSolver } from './solver';
import { Team } from './team';

/** Raise it with any change that alters results, so that cached ones are not used. */
const ALGORITHM_VERSION = 2;
/** With fewer panels each, a thread costs more than it saves. */
const PANELS_PER_THREAD = 1000;
/** Beyond this sigma over the value, a polynomial of low order fits poorly. */
const WIDE_SPREAD = 0.25;
/** Entries below this share of the self-capacitance are within the solver's error. */
const NOISE = 1e-3;

export interface SolveOptions {
  jobs: number;
  /** Aborting rejects with the signal's reason. */
  signal?: AbortSignal;
  onProgress?(phase: string): void;
}

export interface ExtractOptions extends SolveOptions {
  order: 1 | 2;
}

type Figures = Pick<Extraction, 'capacitance' | 'solves' | 'mean' | 'sigma' | 'expansion'>;

export async function extract(geometry: Geometry, options: ExtractOptions): Promise<Extraction> {
  rejectErrors(geometry);
  const { file, conductors, panels, variables } = geometry;
  const key = [ALGORITHM_VERSION, options.order, withoutPlaces(panels), withoutPlaces(variables)];
  const cached = cacheFile('extraction', key);
  let figures = readCache<Figures>(cached);
  if (!figures) writeCache(cached, (figures = await solveAll(geometry, options)));
  return {
    format: 1,
    kind: 'extraction',
    file,
    conductors,
    panels: panels.length,
    variables: variables.map(({ name, distribution, nominal, sigma }) => ({
      name,
      distribution,
      nominal,
      sigma,
    })),
    order: options.order,
    ...figures,
    warnings: warningsAbout(geometry, figures),
  };
}

/** One direct extraction, with each variable at its unit deviation. */
export async function capacitanceAt(
  geometry: Geometry,
  deviations: ArrayLike<number>,
  options: SolveOptions & { order?: 1 | 2 },
): Promise<CapacitanceMatrix> {
  rejectErrors(geometry);
  const panels = displacedApart(geometry, Array.from(deviations));
  return withSolver(geometry, panels, options, async (solver) => (await solver.nominal()).capacitance);
}

function solveAll(geometry: Geometry, options: ExtractOptions): Promise<Figures> {
  return withSolver(geometry, geometry.panels, options, async (solver) => {
    options.onProgress?.(`Solving ${geometry.panels.length} panels`);
    const nominal = await solver.nominal();
    let solves = 1;
    if (geometry.variables.length === 0) return { capacitance: nominal.capacitance, solves };
    const spread = await expand(geometry.variables, options.order, nominal, (deviations, guess) => {
      const moved = geometry.variables.filter((_, k) => deviations[k] !== 0);
      options.onProgress?.(`Varying ${moved.map(({ name }) => name).join(' and ')}`);
      solves++;
      return solver.displaced(displacedApart(geometry, deviations), guess);
    });
    return { capacitance: nominal.capacitance, solves, ...spread };
  });
}

async function withSolver<T>(
  geometry: Geometry,
  panels: Panel[],
  { jobs, signal }: SolveOptions,
  use: (solver: FieldSolver) => Promise<T>,
): Promise<T> {
  const team = new Team(
    Math.min(jobs, availableParallelism(), Math.ceil(panels.length / PANELS_PER_THREAD)),
    signal,
  );
  try {
    return await use(new FieldSolver(panels, geometry.conductors.length, team));
  } finally {
    await team.close();
  }
}

function rejectErrors({ file, diagnostics, conductors }: Geometry): void {
  if (diagnostics.some(isError)) throw new InputError(diagnostics.filter(isError));
  if (conductors.length === 0) throw new InputError(`${file} has no conductor.`);
}

function displacedApart(geometry: Geometry, deviations: number[]): Panel[] {
  const moved = geometry.variables.flatMap((variable, k) =>
    deviations[k] ? [{ ...variable, by: deviations[k] }] : [],
  );
  if (moved.length === 0) return geometry.panels;
  const panels = displace(geometry, deviations);
  const pair = touching(panels);
  if (!pair) return panels;
  const names = pair.map((conductor) => geometry.conductors[conductor]).join(' and ');
  const where = moved.map(
    ({ name, by, distribution }) =>
      `${name} at ${by.toFixed(2)} ${distribution === 'uniform' ? 'of its tolerance' : 'sigma'}`,
  );
  throw new InputError([
    errorAt(
      moved[0].place,
      'variation-touches',
      `${names} touch with ${where.join(' and ')}. Reduce the variation, or move them apart.`,
    ),
  ]);
}

function warningsAbout({ conductors, diagnostics }: Geometry, { capacitance, sigma }: Figures): Warning[] {
  const warnings: Warning[] = diagnostics
    .filter(({ severity }) => severity === 'warning')
    .map(({ code, message, file, line }) => ({ code, message, place: { file, line } }));
  const entries = capacitance
    .flatMap((row, i) => row.slice(0, i + 1).map((value, j) => ({ i, j, value })))
    .filter(({ i, j, value }) => Math.abs(value) > NOISE * Math.min(capacitance[i][i], capacitance[j][j]));
  const nameOf = ({ i, j }: { i: number; j: number }): string =>
    i === j ? `The capacitance of ${conductors[i]}` : `The coupling of ${conductors[j]} and ${conductors[i]}`;

  const wrongSign = entries.find(({ i, j, value }) => (i === j) !== value > 0);
  if (wrongSign)
    warnings.push({
      code: 'coarse-mesh',
      message: `${nameOf(wrongSign)} has the wrong sign. Use panels no larger than the gaps between conductors.`,
    });
  const wide = sigma && entries.find(({ i, j, value }) => sigma[i][j] > WIDE_SPREAD * Math.abs(value));
  if (wide)
    warnings.push({
      code: 'wide-variation',
      message: `${nameOf(wide)} varies by more than ${100 * WIDE_SPREAD}%, so its mean and sigma are rough.`,
    });
  return warnings;
}

function withoutPlaces(items: object[]): object[] {
  return items.map((item) => ({ ...item, place: undefined }));
}
