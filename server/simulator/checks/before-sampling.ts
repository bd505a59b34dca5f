// Before sampling: finds the fastest way to simulate that measures what plain ngspice does.
import { basename } from 'node:path';
import { placeOf } from '../../netlist/text/statements';
import { NOMINAL, type Deviations } from '../../netlist/values/value';
import { errorAt } from '../../protocol/diagnostic';
import type { SimulatorInfo, Warning } from '../../protocol/estimate';
import { InputError } from '../../protocol/failure';
import { needsOf } from '../../study/control/needs';
import { distanceToLimit } from '../../study/sample';
import type { Subject } from '../../study/measurements/specs';
import { agrees } from '../../study/measurements/ways';
import { areSame, differenceAt } from './agreement';
import type { Bench } from '../bench';
import { logOf } from '../complaints';
import { judge, judgeNominal, NOMINAL_SECONDS, type Judgement, type NominalJudgement } from './judge';
import { afterLeak, asWritten, describeSuspect, processPerSample } from './notices';
import { follow } from '../scripts/readings';
import { rejection } from './rejection';
import { Sampler, type Manner } from '../sampler';
import { suspectOfLeak, suspectOfReading } from './suspects';
import { isAmong, isProved } from '../proved/coverage';
import { REMEASURED } from '../proved/lists';
import { objectionToLive } from '../traits';
import { isCheaperToAlter } from '../workloads';
import { mayAlterWritten, prefersFlat } from '../decks/choice';
import { tryShortcuts } from '../shortcuts/adoption';

/** What the checks found. A resumed run takes it over instead of checking again. */
export interface Checked extends Manner {
  info: SimulatorInfo;
  /** Each subject's value at nominal. */
  nominal: number[];
  /** What the checks took. */
  simulations: number;
  /** How long plain ngspice took over the nominal point. */
  judgeSeconds: number;
  /** Why the way is a slower one, if it is. */
  notices: Warning[];
  /** The simulations that are kept back for the checks after sampling. */
  reserved: number;
  /** With `partLengths`: the parts at nominal, and a little off it. */
  parts?: { nominal: number[]; astray: number[] };
}

/** The fewest that the checks take: plain ngspice's nominal point, and ours. */
export const NOMINAL_SIMULATIONS = 2;
export const MOST_AUDITED = 6;
/** The points far out at which plain ngspice challenges a Pass. */
export const MOST_CHALLENGES = 6;
/** The nominal point, and a few failures. */
export const REFINED_SAMPLES = 5;
const MOST_PARTS = 1024;
/** A sample may take this many times as long as the nominal run, and never less than the floor. */
const TIMEOUT = { factor: 50, floorSeconds: 30 };
/** In a run with a smaller budget, the simulations that check a way would not be repaid. */
const LEAST_BUDGET = { live: 40, offNominal: 100, altering: 250, parts: 100, shortcuts: 150 };
const ROUNDING = 1e-11;
/** A limit fewer last digits than this from nominal needs all the digits that can be had. */
const LEAST_STEPS_TO_LIMIT = 10_000;

export async function check(bench: Bench): Promise<Checked> {
  const judged = await judgeNominal(bench);
  bench.hooks.onLog?.(logOf(judged.output, judged.deck, bench.design.circuit));
  const unmeasured = bench.subjects.find((_, i) => Number.isNaN(judged.values[i]));
  if (unmeasured) throw rejection(bench, unmeasured, judged);
  return new Checks(bench, judged).run();
}

/**
 * For trials that each load a deck of their own. A start that gives no measurement may be just what sizing is to mend,
 * so its rejection is handed back, with a way that needs no check.
 */
export async function checkForTrials(bench: Bench): Promise<Checked & { rejection?: InputError }> {
  const judged = await judgeNominal(bench);
  bench.hooks.onLog?.(logOf(judged.output, judged.deck, bench.design.circuit));
  const checks = new Checks(bench, judged, Math.min(bench.options.maxSims, LEAST_BUDGET.offNominal), false);
  const unmeasured = bench.subjects.find((_, i) => Number.isNaN(judged.values[i]));
  if (!unmeasured) return checks.run();
  const timeoutSeconds = bench.options.timeout ?? timeoutAfter(judged.seconds);
  return {
    ...checks.checked,
    centres: undefined,
    timeoutSeconds,
    rejection: rejection(bench, unmeasured, judged),
  };
}

/** How the form that a run would start with differs from plain ngspice's at nominal, if it does. */
export async function compareAtNominal(bench: Bench, judged: Judgement): Promise<Warning | undefined> {
  const manner = {
    form: firstForm(bench),
    isFresh: true,
    alters: false,
    timeoutSeconds: NOMINAL_SECONDS,
  };
  const [ours] = await new Sampler(bench, manner).inTurn([NOMINAL]);
  const difference = differenceAt('At nominal', bench.subjects, judged, ours);
  return difference === undefined
    ? undefined
    : asWritten(difference, suspectOfReading(bench.design, NOMINAL));
}

/** The time that plain ngspice gets for a sample, which includes reading the whole netlist. */
export function judgeTimeout({
  timeoutSeconds,
  judgeSeconds,
}: Pick<Checked, 'timeoutSeconds' | 'judgeSeconds'>): number {
  return timeoutSeconds + 5 * judgeSeconds;
}

class Checks {
  readonly checked: Checked;
  /** Every variable off nominal, one way and the other. */
  private readonly astray: Deviations[];

  constructor(
    private readonly bench: Bench,
    private readonly judged: NominalJudgement,
    private readonly budget = Math.min(bench.options.maxSims, bench.options.samples ?? Infinity),
    private readonly wantsParts = bench.options.method === 'auto' && bench.options.samples === undefined,
  ) {
    const { options, design, info, subjects } = bench;
    const places = new Map(design.draws.map((draw, i) => [draw, 0.9 * Math.sin(1 + 2.4 * i)]));
    this.astray = [1, -1].map((sign) => (draw) => sign * (places.get(draw) ?? 0));
    this.checked = {
      info,
      nominal: judged.values,
      form: firstForm(bench),
      isFresh: true,
      alters: false,
      centres: centresFor(subjects, judged),
      timeoutSeconds: options.timeout ?? NOMINAL_SECONDS,
      simulations: 1,
      judgeSeconds: judged.seconds,
      notices: [],
      reserved: 0,
    };
  }

  async run(): Promise<Checked> {
    const { bench, checked } = this;
    const difference = await this.differenceAtNominal();
    if (difference) await this.turnToWritten(difference, NOMINAL);
    const stale = bench.subjects.find((_, i) => Number.isNaN(checked.nominal[i]));
    if (stale) throw rejection(bench, stale, this.judged);
    let offNominal = await this.tryLive();
    if (checked.form === 'flat' && this.budget >= LEAST_BUDGET.offNominal) {
      offNominal ??= await this.simulate(checked, this.astray);
      if (await this.leavesFlatForm(offNominal)) offNominal = await this.tryLive();
    }
    const shortened = await this.takeShortcuts();
    if (offNominal && this.mayAlter()) {
      const altered = await this.simulate({ ...checked, alters: true }, this.astray);
      // In the written deck, ngspice does arithmetic that we do for `alter`, and may round it otherwise.
      checked.alters = areSame(
        altered.flat(),
        (shortened ?? offNominal).flat(),
        checked.form === 'flat' ? 0 : ROUNDING,
      );
    }
    if (this.wantsParts && this.budget >= LEAST_BUDGET.parts) await this.tryParts();
    bench.hooks.signal?.throwIfAborted();
    const isEstimate = bench.options.samples === undefined;
    const mayPass =
      isEstimate && bench.subjects.some((subject) => 'max' in subject && subject.max !== undefined);
    const wanted =
      MOST_AUDITED + (isEstimate ? REFINED_SAMPLES : 0) + (mayPass ? 2 * MOST_CHALLENGES : 0) + 1;
    const left = this.budget - checked.simulations;
    return { ...checked, reserved: Math.min(wanted, Math.floor(left / 4)) };
  }

  /** Simulates the nominal point in the present form, in a new process. */
  private async differenceAtNominal(): Promise<string | undefined> {
    const { bench, checked } = this;
    const { timeout } = bench.options;
    const started = performance.now();
    const manner = {
      ...checked,
      isFresh: true,
      timeoutSeconds: judgeTimeout({ ...checked, timeoutSeconds: timeout ?? NOMINAL_SECONDS }),
    };
    [checked.nominal] = await this.simulate(manner, [NOMINAL]);
    const seconds = (performance.now() - started) / 1000;
    checked.timeoutSeconds = timeout ?? timeoutAfter(seconds);
    return differenceAt('At nominal', bench.subjects, this.judged, checked.nominal);
  }

  private async turnToWritten(difference: string, sample: Deviations): Promise<void> {
    const { bench, checked } = this;
    const suspect = suspectOfReading(bench.design, sample);
    checked.form = 'written';
    checked.notices = [asWritten(difference, suspect)];
    const remaining = await this.differenceAtNominal();
    if (remaining === undefined) return;
    const message = `${remaining} That is with only the variables put into your netlist, so no rate would be trustworthy. ${describeSuspect(suspect)}`;
    throw new InputError([errorAt(suspect.place, 'nominal-mismatch', message)]);
  }

  /** Takes to long-lived workers if a used one gives the very digits of a new one. Returns the values astray if so. */
  private async tryLive(): Promise<number[][] | undefined> {
    const { bench, checked } = this;
    checked.isFresh = true;
    if (this.budget < LEAST_BUDGET.live || bench.options.shortcuts === false) return undefined;
    const refuse = (notice: Warning): undefined => void checked.notices.push(notice);
    const { lasting } = bench.script(checked);
    if (lasting) {
      const line = `${basename(lasting.file)}:${lasting.line}`;
      return refuse(
        processPerSample(
          `What "${lasting.keyword}" does at ${line} would outlast its sample.`,
          placeOf(lasting),
        ),
      );
    }
    const objection = await objectionToLive(bench.pool, bench.traits);
    if (objection) return refuse(cannotBeLive(objection));
    const values = await this.simulate({ ...checked, isFresh: false }, [...this.astray, NOMINAL]);
    if (!areSame(values.pop()!, checked.nominal)) return refuse(afterLeak(suspectOfLeak(bench.design)));
    checked.isFresh = false;
    return values;
  }

  /** A nominal value can hide a misreading: 0 does not show a lost sign. */
  private async leavesFlatForm(ours: number[][]): Promise<boolean> {
    const { bench, checked, astray } = this;
    checked.simulations += astray.length;
    const judged = await judge(bench, astray, { ...checked, timeoutSeconds: judgeTimeout(checked) });
    const movements = checked.nominal.map((nominal, s) =>
      Math.max(...judged.map(({ values }) => Math.abs(values[s] - nominal) || 0)),
    );
    for (const [i, theirs] of judged.entries()) {
      // Ours had no aid, so it may have given up where theirs did not.
      const measured = ours[i].every(Number.isNaN) ? theirs.values : ours[i];
      const difference = differenceAt('Off nominal', bench.subjects, theirs, measured, movements);
      if (difference === undefined) continue;
      await this.turnToWritten(difference, astray[i]);
      return true;
    }
    return false;
  }

  /** Returns the values astray with them, if any is kept. */
  private async takeShortcuts(): Promise<number[][] | undefined> {
    const { bench, checked, astray, judged } = this;
    if (this.budget < LEAST_BUDGET.shortcuts || checked.form === 'written') return undefined;
    const { shortcuts, values, simulations } = await tryShortcuts(bench, checked, {
      astray,
      nominal: checked.nominal,
      steps: judged.steps,
    });
    checked.simulations += simulations;
    if (values) [checked.shortcuts, checked.nominal] = [shortcuts, values[0]];
    return values?.slice(1);
  }

  /** Reads the parts of the measurements too, if they can be read and really make up the measurements. */
  private async tryParts(): Promise<void> {
    const { bench, checked } = this;
    const { outline } = bench;
    if (!outline) return;
    const samples = [NOMINAL, this.astray[0]];
    checked.simulations += samples.length;
    const sampler = new Sampler(bench, { ...checked, partLengths: [] });
    const outcomes = await sampler.outcomesInTurn(samples);
    const sources = outcomes.map((outcome) => sampler.sourcesIn(outcome));
    const values = outcomes.map((outcome, i) => bench.valuesIn(outcome, sampler.script, samples[i]));
    const lengths = sources[0].map(({ length }) => length);
    const [nominal, astray] = sources.map((own) => own.flat());
    const isSound =
      nominal.length <= MOST_PARTS &&
      lengths.every((length, s) => length > 0 && sources[1][s].length === length) &&
      areSame(values[0], checked.nominal, ROUNDING) &&
      [nominal, astray].every((parts, i) => agrees(outline, lengths, parts, values[i]));
    if (isSound) [checked.partLengths, checked.parts] = [lengths, { nominal, astray }];
  }

  private mayAlter(): boolean {
    const { bench, checked } = this;
    return (
      bench.engine.keepsCircuit &&
      isProved('alter', bench.design) &&
      checked.form !== 'written' &&
      (checked.form === 'flat' || mayAlterWritten(bench.design)) &&
      !checked.isFresh &&
      needsOf(bench.design, bench.metrics.quantities).measures.every(({ form }) =>
        isAmong(form.kind, REMEASURED),
      ) &&
      // Finer digits come from a `param` of ours.
      !this.bench.script(checked).cards.includes('param=') &&
      this.budget >= LEAST_BUDGET.altering &&
      !bench.script(checked).changesCircuit &&
      isCheaperToAlter(bench.design, bench.deck('flat'), bench.traits)
    );
  }

  private simulate(manner: Manner, samples: Deviations[]): Promise<number[][]> {
    this.checked.simulations += samples.length;
    return new Sampler(this.bench, { ...manner }).inTurn(samples);
  }
}

export function cannotBeLive(objection: string): Warning {
  return processPerSample(
    `This build cannot be driven as a long-lived worker: ${objection}. "sigmalens doctor" says more.`,
  );
}

function timeoutAfter(nominalSeconds: number): number {
  return Math.max(TIMEOUT.floorSeconds, TIMEOUT.factor * nominalSeconds);
}

export function firstForm({ design, options }: Bench): Manner['form'] {
  if (options.shortcuts === false) return 'written';
  return prefersFlat(design) ? 'flat' : 'lean';
}

/** Each measure's nominal value, if some subject is short of digits. One with no limit is taken to be. */
function centresFor(
  subjects: Subject[],
  { values, steps, script, output }: NominalJudgement,
): Manner['centres'] {
  const isShort = (subject: Subject, i: number): boolean =>
    subject.limits.length === 0
      ? steps[i] > 1e-9 * Math.abs(values[i])
      : distanceToLimit(subject, values[i]) < LEAST_STEPS_TO_LIMIT * steps[i];
  if (!subjects.some(isShort)) return undefined;
  const centres: Record<string, number> = {};
  follow(script, output, ({ name, lengthLabel }, printed) => {
    if (printed && lengthLabel === undefined && /^\w+$/.test(name)) centres[name] = printed.value;
  });
  return centres;
}
