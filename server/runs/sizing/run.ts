import type { Sources } from '../../netlist/text/sources';
import type { Warning } from '../../protocol/estimate';
import { InputError } from '../../protocol/failure';
import type { Sizing } from '../../protocol/sizing';
import type { ProofTerms, SizingProblem } from '../../sizing/problem';
import { size, type Sized, type Waypoint } from '../../sizing/size';
import { sum } from '../../stats/summary';
import { unitOf } from '../../study/measurements/units';
import { lockFolder } from '../folder/lock';
import { beginRecord } from '../folder/record';
import { NOTHING_TO_RESUME } from '../folder/resume';
import { createRunFolder, FILES, fingerprint, writeJson } from '../folder/store';
import { usualSizing } from '../pace';
import type { Plan } from '../prepare';
import type { Finished, RunHooks } from '../session';
import { throttled } from '../throttle';
import { Proofs, type Cell, type RowProof } from './proofs';
import { describeSizing, refuseUnsizable, type Findings } from './result';
import { Trials } from './trials';
import { Variants, type Sizes } from './variants';

const COUNT_EVERY_MS = 100;
/** The rate at the start is only for comparison, so it is not worth a poor estimate. */
const LEAST_FOR_RATE_BEFORE = 200;
const SEARCHING = 'Searching for sizes';
/** What an estimate on the way says of itself, and not of the netlist. */
const OF_OTHER_SIZES = ['fails-at-nominal', 'budget'];

/** Finds the tuned values that meet every spec at every corner. Throws `InputError` or `SimulatorError`. */
export async function runSizing(plan: Plan, sources: Sources, hooks: RunHooks): Promise<Finished<Sizing>> {
  refuseUnsizable(plan);
  const run = new SizingRun(plan, sources, hooks);
  return run.toItsEnd().finally(() => run.close());
}

class SizingRun {
  private readonly variants: Variants;
  private readonly trials: Trials;
  /** In the order of the search's goals. */
  private readonly cells: Cell[];
  private readonly findings: Findings;
  private proofs!: Proofs;
  private ofProofs = 0;
  private phase = 'Checking the nominal point';
  private folder?: string;
  private unlock?: () => void;
  /** For a cell that ends without a closing estimate. */
  private readonly latestWarnings = new Map<Cell, Warning[]>();
  private readonly noticed = new Set<string>();

  constructor(
    private readonly plan: Plan,
    private readonly sources: Sources,
    private readonly hooks: RunHooks,
  ) {
    this.variants = new Variants(plan, sources);
    this.trials = new Trials(plan, this.variants, {
      signal: hooks.signal,
      onLog: hooks.onLog,
      notify: (notice) => this.notify(notice),
      onSimulated: throttled(COUNT_EVERY_MS, () => this.tell()),
    });
    this.cells = this.variants.corners.flatMap((corner) =>
      plan.specs.map(({ name }) => ({ spec: name, corner })),
    );
    this.findings = {
      status: 'cancelled',
      rows: [],
      conflict: [],
      idle: [],
      warnings: [],
      measurements: [],
      steps: [],
      from: null,
      to: null,
    };
  }

  async toItsEnd(): Promise<Finished<Sizing>> {
    const { plan, hooks, variants, trials } = this;
    if (plan.options.resume && !plan.resumed) this.notify(NOTHING_TO_RESUME);
    const claim = (): string => {
      const folder = createRunFolder(plan.study.file, plan.options.out);
      this.unlock = lockFolder(folder);
      return folder;
    };
    const named = plan.options.out === undefined ? undefined : claim();
    this.tell();
    await trials.check().catch((error: unknown) => {
      if (!hooks.signal?.aborted) throw error;
    });
    if (hooks.signal?.aborted) return { result: this.result };
    this.findings.warnings.push(...trials.manner!.notices);

    const folder = (this.folder = named ?? claim());
    beginRecord(
      folder,
      { ...plan, files: fingerprint(plan.study.file, variants.files, this.sources) },
      'sizing',
    );
    trials.keepIn(folder);
    this.proofs = new Proofs(plan, this.sources, variants, folder);
    await this.search();
    const { result } = this;
    writeJson(folder, FILES.result, result);
    return { result, folder };
  }

  async close(): Promise<void> {
    await this.trials.rest();
    this.unlock?.();
  }

  private async search(): Promise<void> {
    const { plan, findings, trials } = this;
    const { signal } = this.hooks;
    this.phase = SEARCHING;
    await this.measure('from', undefined);
    if (plan.study.objective && this.room > 0)
      findings.from = (await trials.answer([{ of: 'objective', sizes: undefined }]))[0][0] ?? null;
    const onWaypoint = (waypoint: Waypoint): void => this.note(waypoint);
    const sized = await size(this.problem(), { seed: plan.options.seed, signal, onWaypoint });
    if (!sized.design && sized.status === 'unmet')
      throw trials.manner!.rejection ?? new InputError(NOTHING_SIMULATES);
    this.take(sized);
    if (sized.design) await this.measure('to', sized.design.values);
    if (!plan.study.objective && findings.rows.length > 0) await this.estimateStart();
    findings.status = signal?.aborted ? 'cancelled' : sized.status;
  }

  private problem(): SizingProblem<RowProof> {
    const { plan, variants, trials } = this;
    const { specs, study } = plan;
    const firstLimit = (spec: number): number => sum(specs.slice(0, spec).map(({ limits }) => limits.length));
    const unmeasured = new Float64Array(firstLimit(specs.length)).fill(-Infinity);
    const left = (): number => this.room - variants.corners.length;
    const objective = async (designs: number[][]): Promise<number[]> =>
      (await trials.answer(designs.map((sizes) => ({ of: 'objective', sizes })))).map(
        ([value = NaN]) => value,
      );
    return {
      tunables: study.tunes.map(({ low, high, step }, i) => ({ start: variants.start[i], low, high, step })),
      dimension: variants.variables.length,
      goals: variants.corners.flatMap((_, bench) =>
        specs.map(({ limits, max }, s) => ({ bench, max, limits: limits.map((_, i) => firstLimit(s) + i) })),
      ),
      get remaining(): number {
        return left();
      },
      objective: study.objective && objective,
      async margins(asked) {
        const rows = await trials.answer(
          asked.map(({ bench, values, point }) => ({
            of: 'margins',
            sizes: values,
            corner: variants.corners[bench],
            point,
          })),
        );
        return rows.map((row) => (row.length > 0 ? Float64Array.from(row) : unmeasured));
      },
      prove: (values, goal, terms) => this.estimate(values, this.cells[goal], terms),
    };
  }

  private async estimate(sizes: Sizes, cell: Cell, terms: ProofTerms): Promise<RowProof> {
    const subject = `${sizes ? 'Proving' : 'At the start:'} ${cell.spec}${cell.corner ? ` at ${cell.corner}` : ''}`;
    const before = this.ofProofs;
    await this.trials.rest();
    const proof = await this.proofs.make(sizes, cell, terms, {
      signal: this.hooks.signal,
      // What is wrong with sizes on the way is no news, and the closing rows keep their own warnings.
      onNotice: (notice) => notice.code !== 'fails-at-nominal' && this.notify(notice),
      onProgress: ({ phase, simulations }) => {
        [this.phase, this.ofProofs] = [`${subject}: ${phase}`, before + simulations];
        this.tell();
      },
    });
    [this.phase, this.ofProofs] = [SEARCHING, before + proof.row.simulations];
    this.latestWarnings.set(cell, proof.row.warnings);
    return proof;
  }

  /** Without an objective of its own, a sizing is measured by the rate of its worst spec. */
  private async estimateStart(): Promise<void> {
    const { findings, room } = this;
    const wasMeasured = findings.measurements.every(({ from, to }) => from !== null || to === null);
    if (room < LEAST_FOR_RATE_BEFORE || !wasMeasured || this.hooks.signal?.aborted) return;
    const terms = { seed: this.plan.options.seed, simulations: room, until: 'error' as const };
    const { row } = await this.estimate(undefined, findings.steps[0], terms);
    if (row.status !== 'cancelled' && row.relativeError !== null) findings.from = row.probability;
  }

  private async measure(when: 'from' | 'to', sizes: Sizes): Promise<void> {
    const { variants, trials, findings } = this;
    const { corners } = variants;
    if (this.room < corners.length) return;
    const rows = await trials.answer(corners.map((corner) => ({ of: 'measurements', sizes, corner })));
    corners.forEach((corner, c) => {
      for (const [i, { name }] of trials.measurementsIn(variants.at(sizes, corner)!).entries()) {
        const known = findings.measurements.find((own) => own.name === name && own.corner === corner);
        const measurement = known ?? {
          name,
          unit: unitOf(name, this.plan.design),
          corner,
          from: null,
          to: null,
        };
        measurement[when] = Number.isFinite(rows[c][i]) ? rows[c][i] : null;
        if (!known) findings.measurements.push(measurement);
      }
    });
  }

  private note({ values, objective, goal, probability }: Waypoint): void {
    const { plan, findings } = this;
    const { max } = plan.specs.find(({ name }) => name === this.cells[goal].spec)!;
    [findings.sizes, findings.to] = [values, plan.study.objective ? objective : null];
    findings.steps.push({
      simulations: this.simulations,
      objective: findings.to,
      ...this.cells[goal],
      predicted: probability,
      max,
    });
    this.tell(this.result);
  }

  private take({ design, proofs, conflict, idle }: Sized<RowProof>): void {
    const { findings } = this;
    findings.sizes = design?.values;
    findings.to = design && this.plan.study.objective ? design.objective : null;
    findings.rows = proofs.flatMap((proof) => (proof && proof.row.status !== 'cancelled' ? [proof.row] : []));
    const unproven = this.cells.filter((_, goal) => !proofs[goal] || proofs[goal].row.status === 'cancelled');
    findings.warnings.push(
      ...unproven
        .flatMap((cell) => this.latestWarnings.get(cell) ?? [])
        .filter(({ code }) => !OF_OTHER_SIZES.includes(code)),
    );
    findings.conflict = conflict.map((goal) => this.cells[goal]);
    findings.idle = idle;
  }

  private get result(): Sizing {
    return describeSizing(this.plan, this.variants, this.findings, this.simulations);
  }

  private get simulations(): number {
    return this.trials.simulations + this.ofProofs;
  }

  private get room(): number {
    return this.plan.options.maxSims - this.simulations;
  }

  private tell(sizing?: Sizing): void {
    const { phase, simulations, plan } = this;
    this.hooks.onProgress?.({
      phase,
      simulations,
      maxSimulations: plan.options.maxSims,
      expected: usualSizing(plan, this.cells.length),
      folder: this.folder,
      sizing,
    });
  }

  private notify(notice: Warning): void {
    if (this.noticed.size < this.noticed.add(notice.message).size) this.hooks.onNotice?.(notice);
  }
}

const NOTHING_SIMULATES =
  'No sizes that were tried give every measurement and the objective at every corner. Start from a design that does; "sigmalens nominal --corner NAME" shows what is missing.';
