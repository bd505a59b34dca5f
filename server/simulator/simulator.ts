import type { Edition } from '../netlist/edition';
import { NOMINAL, type Deviations } from '../netlist/values/value';
import type { SimulatorInfo, Warning } from '../protocol/estimate';
import { InputError } from '../protocol/failure';
import type { LogLine } from '../protocol/result';
import type { RunOptions } from '../protocol/options';
import type { Refinement } from '../study/control/refinement';
import type { Signals } from '../study/measurements/signals';
import type { Subject } from '../study/measurements/specs';
import type { Design } from '../study/study';
import { waysOf, type Way } from '../study/measurements/ways';
import { outputOf, withBench, type Bench, type SimulatorHooks } from './bench';
import { Capture, type Captured } from './scripts/capture';
import { cannotBeLive, check, judgeTimeout, type Checked } from './checks/before-sampling';
import { describeFallback, usedFallback } from './checks/fallback';
import { findingsAtNominal } from './checks/nominal-findings';
import { logOf } from './complaints';
import type { Deck } from './decks/lines';
import { chooseEngine } from './engines/engine';
import { judge, judgeNominal, NOMINAL_SECONDS, type Judgement } from './checks/judge';
import { afterLeak, asWritten, withoutShortcuts } from './checks/notices';
import { ranToItsEnd } from './scripts/readings';
import { rejection } from './checks/rejection';
import { Sampler } from './sampler';
import type { Script, ScriptOptions } from './scripts/script';
import { suspectOfLeak, suspectOfReading } from './checks/suspects';
import { findTraitsAlone, objectionToLive } from './traits';

/** A sample whose values were not plain ngspice's. */
export interface Dispute {
  sample: Deviations;
  /** In a sentence. */
  difference: string;
  /** Whether other values for it would be. */
  agrees: (values: number[]) => boolean;
}

/** Further commands for the judge, on this circuit or on one with other settings. */
export interface Inquiry extends Pick<ScriptOptions, 'afterAnalysis'> {
  design: Design;
  subjects: Subject[];
}

/** A circuit that is ready to sample. */
export class Simulator {
  private readonly sampler: Sampler;

  constructor(
    private readonly bench: Bench,
    readonly checked: Checked,
  ) {
    this.sampler = new Sampler(bench, {
      ...checked,
      timeoutSeconds: bench.options.timeout ?? checked.timeoutSeconds,
    });
  }

  get deck(): Deck {
    return this.bench.deck(this.checked.form);
  }

  /** With no shortcut. */
  get script(): Script {
    return this.bench.script({ form: this.checked.form });
  }

  /** Simulates the samples, and hands over their values as they finish. */
  simulate(
    samples: Deviations[],
    receive: (finished: [index: number, values: number[], parts: number[]][]) => void,
  ): Promise<void> {
    return this.sampler.simulate(samples, (finished) =>
      receive(
        finished.map(([index, outcome]) => [
          index,
          this.bench.valuesIn(outcome, this.sampler.script, samples[index]),
          this.sampler.partsIn(outcome),
        ]),
      ),
    );
  }

  /** What plain ngspice makes of the samples. None if the run is cancelled first. */
  judge(samples: Deviations[], inquiry?: Inquiry): Promise<Judgement[]> {
    const timeoutSeconds = judgeTimeout({ ...this.checked, ...this.sampler.manner });
    return judgeFor(this.bench, samples, { ...this.checked, timeoutSeconds }, inquiry);
  }

  /** The samples' values with a finer step and tighter tolerances. None if the run is cancelled first. */
  async refine(samples: Deviations[], refinement: Refinement): Promise<number[][]> {
    const { manner } = this.sampler;
    const timeoutSeconds = manner.timeoutSeconds * refinement.step;
    const sampler = new Sampler(this.bench, {
      ...manner,
      alters: false,
      partLengths: undefined,
      refinement,
      timeoutSeconds,
    });
    const values: number[][] = [];
    await sampler.simulate(samples, (finished) => {
      for (const [i, outcome] of finished)
        values[i] = this.bench.valuesIn(outcome, sampler.script, samples[i]);
    });
    return this.bench.hooks.signal?.aborted ? [] : values;
  }

  /** Other subjects' values, and with `signals` their waveforms. None if the run is cancelled first. */
  async capture(
    samples: Deviations[],
    subjects: Subject[],
    signals?: Signals,
  ): Promise<{ values: number[]; captured: Captured[] }[]> {
    const bench = this.bench.with(this.bench.design, subjects);
    const capture = signals && new Capture(signals);
    const manner = {
      ...this.sampler.manner,
      isFresh: true,
      alters: false,
      partLengths: undefined,
      shortcuts: undefined,
      capture,
    };
    const sampler = new Sampler(bench, {
      ...manner,
      timeoutSeconds: judgeTimeout({ ...this.checked, ...manner }),
    });
    const results: { values: number[]; captured: Captured[] }[] = [];
    await sampler.simulate(samples, (finished) => {
      for (const [i, outcome] of finished) {
        const captured = capture?.parse(outputOf(outcome)) ?? [];
        results[i] = { values: bench.valuesIn(outcome, sampler.script, samples[i]), captured };
      }
    });
    return bench.hooks.signal?.aborted ? [] : results;
  }

  /** The smooth ways in which the subjects can break their limits, if their parts are read. */
  get ways(): Way[] {
    const { outline, subjects } = this.bench;
    const { partLengths, parts } = this.checked;
    return outline && partLengths && parts ? waysOf(outline, subjects, partLengths, parts.astray) : [];
  }

  /** Whether `slower` has a way left to turn to. */
  get hasSlowerWay(): boolean {
    return this.checked.form !== 'written' || !this.checked.isFresh;
  }

  /**
   * The way to go on in after a sample has differed from plain ngspice's. It takes two simulations: the sample in a
   * new process, to tell a leak from a misreading, and the nominal point. Two more come first if shortcuts may be to blame.
   */
  async slower({ sample, difference, agrees }: Dispute, spent: number): Promise<Simulator> {
    const { bench, checked } = this;
    const unhurried = { ...checked, shortcuts: undefined };
    if (checked.shortcuts) {
      const [nominal, values] = await new Sampler(bench, unhurried).inTurn([NOMINAL, sample]);
      spent += 2;
      if (agrees(values))
        return new Simulator(bench, {
          ...unhurried,
          nominal,
          simulations: spent,
          notices: [...checked.notices, withoutShortcuts(difference)],
        });
    }
    const fresh = { ...unhurried, isFresh: true, alters: false };
    const [values] = await new Sampler(bench, fresh).inTurn([sample]);
    const hasLeaked = checked.form === 'written' || (!checked.isFresh && agrees(values));
    const notice = hasLeaked
      ? afterLeak(suspectOfLeak(bench.design))
      : asWritten(difference, suspectOfReading(bench.design, sample));
    // The user's own commands have not been tried in a used worker.
    const form = hasLeaked ? checked.form : 'written';
    const manner = { ...fresh, form, timeoutSeconds: judgeTimeout(checked) };
    const [nominal] = await new Sampler(bench, manner).inTurn([NOMINAL]);
    return new Simulator(bench, {
      ...manner,
      nominal,
      simulations: spent + 2,
      notices: [...checked.notices, notice],
    });
  }

  close(): Promise<void> {
    return this.bench.pool.close();
  }
}

/** `earlier` is what the checks of a run that is resumed found. */
export function openSimulator(
  design: Design,
  subjects: Subject[],
  options: RunOptions,
  hooks: SimulatorHooks,
  earlier?: Checked,
): Promise<Simulator> {
  return withBench(
    design,
    subjects,
    options,
    hooks,
    async (bench) => new Simulator(bench, earlier ? await takeOver(bench, earlier) : await check(bench)),
  );
}

/** The nominal point alone, as plain ngspice has it. What is not measured is NaN, unless ngspice rejects the whole circuit. */
export function simulateNominal(
  design: Design,
  subjects: Subject[],
  options: RunOptions,
  hooks: SimulatorHooks,
  inquire: (judging: Simulator['judge']) => Promise<Warning[]>,
): Promise<{ values: number[]; log: LogLine[]; info: SimulatorInfo; warnings: Warning[] }> {
  return withBench(design, subjects, options, hooks, async (bench) => {
    // Here the time-out is for the one run that there is, reading and all.
    const judged = await judgeNominal(bench, 0);
    const log = logOf(judged.output, judged.deck, design.circuit);
    hooks.onLog?.(log);
    if (!ranToItsEnd(judged.output)) throw rejection(bench, undefined, judged);
    const findings = await findingsAtNominal(bench, judged);
    const timeoutSeconds = options.timeout ?? NOMINAL_SECONDS;
    findings.push(
      ...(await inquire((samples, inquiry) => judgeFor(bench, samples, { timeoutSeconds }, inquiry))),
    );
    await bench.pool.close();
    hooks.signal?.throwIfAborted();
    const fallback = usedFallback(judged.output, design) && describeFallback(judged.output, design);
    const warnings = fallback ? [...findings, fallback] : findings;
    return { values: judged.values, log, info: bench.info, warnings };
  });
}

/** Asks the ngspice that a run would use how it reads. Nothing of a netlist's is run. */
export async function findEdition(
  folder: string,
  options: RunOptions,
  hooks: SimulatorHooks,
): Promise<Edition> {
  const engine = await chooseEngine({ folder, startup: [], allowShell: false }, options, hooks.notify);
  return findTraitsAlone(engine, hooks.signal);
}

function judgeFor(
  bench: Bench,
  samples: Deviations[],
  manner: Parameters<typeof judge>[2],
  inquiry?: Inquiry,
): Promise<Judgement[]> {
  if (!inquiry) return judge(bench, samples, manner);
  const { design, subjects, afterAnalysis } = inquiry;
  return judge(bench.with(design, subjects), samples, { ...manner, afterAnalysis });
}

async function takeOver({ info, pool, traits, engine }: Bench, earlier: Checked): Promise<Checked> {
  if (
    earlier.info.version !== info.version ||
    (earlier.info.kind === 'embedded') !== (info.kind === 'embedded')
  ) {
    throw new InputError(
      `This run was made with ${earlier.info.kind} ngspice ${earlier.info.version}, and cannot go on with ${info.kind} ${info.version}. Use that one, or start a new run.`,
    );
  }
  const objection = earlier.isFresh ? undefined : await objectionToLive(pool, traits);
  if (objection === undefined) return { ...earlier, alters: earlier.alters && engine.keepsCircuit };
  return { ...earlier, isFresh: true, alters: false, notices: [...earlier.notices, cannotBeLive(objection)] };
}
