// The search's simulations: counted, journalled, and never made twice.
import { setImmediate } from 'node:timers/promises';
import { evaluate, NOMINAL, type Deviations } from '../../netlist/values/value';
import type { SimulatorHooks } from '../../simulator/bench';
import { TrialSimulator, type TrialManner, type Variant } from '../../simulator/trials';
import { readsSimulator } from '../../study/measurements/observables';
import { deviationsFor, marginsOf } from '../../study/sample';
import type { Spec, Subject } from '../../study/measurements/specs';
import { measurementsIn } from '../nominal';
import type { Plan } from '../prepare';
import { addWireCapacitors } from '../wire-capacitors';
import { TrialJournal } from './trial-journal';
import { SIZES_KEPT, translator, type Loaded, type Sizes, type Variants } from './variants';

export interface Question {
  /** `measurements` are the values of `measurementsIn`. */
  of: 'margins' | 'objective' | 'measurements';
  sizes: Sizes;
  corner?: string;
  /** Over the variables of all variants. By default nominal. */
  point?: Float64Array;
}

export class Trials {
  /** The checks' and the trials'. A trial whose sizes break the netlist counts too. */
  simulations = 0;
  manner?: TrialManner;
  private simulator?: TrialSimulator;
  private journal!: TrialJournal;
  private readonly counted = new Set<string>();

  constructor(
    private readonly plan: Plan,
    private readonly variants: Variants,
    private readonly hooks: SimulatorHooks & { onSimulated: () => void },
  ) {}

  /** Finds out how the circuit can be simulated. */
  async check(): Promise<void> {
    this.manner = (await this.open()).manner;
    this.simulations += this.manner.simulations;
  }

  keepIn(folder: string): void {
    this.journal = new TrialJournal(folder);
  }

  /** A row of numbers for each; an empty one where the sizes break the netlist, or the run was cancelled first. */
  async answer(questions: Question[]): Promise<number[][]> {
    const { journal, hooks } = this;
    const keys = questions.map(({ point, ...question }) =>
      TrialJournal.keyOf([question.of, question.sizes, question.corner, this.manner!.info.version], point),
    );
    const fresh = new Map<string, Map<string, Question>>();
    questions.forEach((question, i) => {
      if (journal.get(keys[i])) return this.count(keys[i], question);
      const sizes = String(question.sizes);
      fresh.set(sizes, (fresh.get(sizes) ?? new Map<string, Question>()).set(keys[i], question));
    });
    // Recalling never waits, so without this pause a long replay could not be cancelled.
    await setImmediate();
    const waiting = [...fresh.values()];
    while (waiting.length > 0 && !hooks.signal?.aborted) {
      const together = waiting.splice(0, Math.max(SIZES_KEPT, this.plan.options.jobs));
      await this.simulate(together.flatMap((own) => [...own])).catch((error: unknown) => {
        if (!hooks.signal?.aborted) throw error;
      });
    }
    return keys.map((key) => journal.get(key) ?? []);
  }

  /** Gives the workers back, for an estimate to have. The next question starts new ones. */
  async rest(): Promise<void> {
    await this.simulator?.close();
    this.simulator = undefined;
  }

  measurementsIn(study: Loaded): Subject[] {
    return measurementsIn(study.design, this.specsIn(study));
  }

  private async simulate(questions: [key: string, Question][]): Promise<void> {
    const { variants, hooks } = this;
    const made = new Map<string, Variant>();
    const trials: { key: string; question: Question; variant: Variant; sample: Deviations }[] = [];
    const settle = (answers: [key: string, Question, row: number[]][]): void => {
      this.journal.add(answers.map(([key, , row]) => [key, row]));
      for (const [key, question] of answers) this.count(key, question);
      hooks.onSimulated();
    };
    for (const [key, question] of questions) {
      const { of, sizes, corner, point } = question;
      const study = variants.at(sizes, corner);
      if (!study || !this.isSimulated(question)) {
        settle([[key, question, study ? [evaluate(study.objective!.value)] : []]]);
        continue;
      }
      const id = [of, corner, sizes].join();
      if (!made.has(id)) made.set(id, await this.variantOf(study, of));
      const names = study.variables.map(({ name }) => name);
      const sample = point ? deviationsFor(study)(translator(variants.variables, names)(point)) : NOMINAL;
      trials.push({ key, question, variant: made.get(id)!, sample });
    }
    if (trials.length === 0) return;
    const simulator = await this.open();
    await simulator.simulate(trials, (finished) =>
      settle(
        finished.map(([index, values]) => {
          const { key, question, variant, sample } = trials[index];
          return [
            key,
            question,
            question.of === 'margins' ? [...marginsOf(variant.subjects, values, sample)] : values,
          ];
        }),
      ),
    );
  }

  private async open(): Promise<TrialSimulator> {
    const { plan, variants, hooks } = this;
    if (this.simulator) return this.simulator;
    const first = await this.variantOf(variants.at(undefined, variants.corners[0])!, 'margins');
    return (this.simulator = await TrialSimulator.open(first, plan.options, hooks, this.manner));
  }

  private async variantOf(study: Loaded, of: Question['of']): Promise<Variant> {
    const { design } = study;
    await addWireCapacitors({ ...this.plan, study, design }, { signal: this.hooks.signal });
    if (of === 'objective') return { design, subjects: [study.objective!] };
    return { design, subjects: of === 'margins' ? this.specsIn(study) : this.measurementsIn(study) };
  }

  private specsIn({ specs }: Loaded): Spec[] {
    return specs.filter((spec) => this.plan.specs.some(({ name }) => name === spec.name));
  }

  private isSimulated({ of }: Question): boolean {
    return of !== 'objective' || readsSimulator(this.plan.study.objective!.value);
  }

  private count(key: string, question: Question): void {
    if (this.isSimulated(question) && this.counted.size < this.counted.add(key).size) this.simulations++;
  }
}
