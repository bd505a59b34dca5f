// Before sampling: each shortcut that the testbench allows is tried, and kept if it measures what the whole does.
import { NOMINAL, type Deviations } from '../../netlist/values/value';
import { ANALYSES } from '../../study/control/commands';
import { Dataflow } from '../../study/control/dataflow';
import { measuresOf, nameDefinedBy } from '../../study/measurements/observables';
import type { Design } from '../../study/study';
import { outputOf, type Bench } from '../bench';
import { render, withCommands } from '../decks/lines';
import { isProved } from '../proved/coverage';
import { Sampler, type Manner } from '../sampler';
import type { Shortcuts } from '../scripts/script';
import { texts } from '../workloads';
import { horizonOf, stopTimeFor, withTimesOfCrossings } from './early-stop';
import { needsOf, type Needs } from '../../study/control/needs';
import { coldStartOf, solutionIn } from './warm-start';

export interface Shortened {
  shortcuts?: Shortcuts;
  /** With them: the values at nominal, and then at the samples astray. */
  values?: number[][];
  simulations: number;
}

/** A shortcut may change a value by this part of how far it moves with the variables. */
const OF_MOVEMENT = 1e-3;

/** `astray` are two samples on either side of nominal, and `steps` the last digits of the subjects. */
export async function tryShortcuts(
  bench: Bench,
  manner: Manner,
  { astray, nominal, steps }: { astray: Deviations[]; nominal: number[]; steps: number[] },
): Promise<Shortened> {
  const { design, pool, metrics, subjects } = bench;
  const needs = needsOf(design, metrics.quantities);
  const found: Shortened = { simulations: 0 };
  const run = async (decks: string[]): Promise<string[]> => {
    found.simulations += decks.length;
    return (await pool.runEach(decks, texts(true, manner.timeoutSeconds))).map(outputOf);
  };

  const cold = coldStartOf(design, needs);
  const nominalDeck = (): string => render(bench.deck(manner.form), NOMINAL);
  const start =
    cold && solutionIn((await run([withCommands(nominalDeck(), [...cold.commands, 'quit'])]))[0], cold);
  const omits = mayOmit(design, needs) && leavesOutAnalyses(bench, manner);
  const horizon = areMeasuresWatched(bench, needs) ? horizonOf(design, needs) : undefined;
  if (!start && !omits && !horizon) return found;

  const whole = new Sampler(bench, { ...manner, isFresh: true });
  const outputs = await run(
    astray.map((sample) => withTimesOfCrossings(whole.loadingWith().request([sample]))),
  );
  const plain = outputs.map((output, i) => ({
    output,
    values: bench.valuesIn(output, whole.script, astray[i]),
  }));
  const stopTime = horizon && stopTimeFor(horizon, subjects, plain);

  const expected = [nominal, ...plain.map(({ values }) => values)];
  const allowed = nominal.map(
    (value, s) => steps[s] + OF_MOVEMENT * Math.max(...expected.map((own) => Math.abs(own[s] - value))),
  );
  const candidates: Shortcuts[] = [omits && { omits }, stopTime && { stopTime }, start && { start }].flatMap(
    (candidate) => candidate || [],
  );
  for (const candidate of candidates) {
    const shortcuts = { ...found.shortcuts, ...candidate };
    const values = await new Sampler(bench, { ...manner, shortcuts }).inTurn([NOMINAL, ...astray]);
    found.simulations += values.length;
    if (values.every((own, i) => own.every((value, s) => Math.abs(value - expected[i][s]) <= allowed[s])))
      [found.shortcuts, found.values] = [shortcuts, values];
  }
  return found;
}

/** ngspice numbers its plots by those that came before, so only the first of a kind keeps its name for sure. */
function mayOmit(design: Design, { commands, printed }: Needs): boolean {
  const dependsOnPlots =
    /\b(op|tran|ac|dc|noise|tf|sp)(?!1\.)(\d+|\{?\$\S*)\.|\$\{?(curplot|plots|sim_status)|^destroy(?! all$)/;
  return (
    isProved('unneeded-analyses', design) &&
    ![...commands.map(({ text }) => text), ...printed].some((text) => dependsOnPlots.test(text))
  );
}

function leavesOutAnalyses(bench: Bench, { form }: Manner): boolean {
  const [some, all] = [{ omits: true }, undefined].map(
    (shortcuts) =>
      bench
        .script({ form, shortcuts })
        .commands.filter((line) => ANALYSES.has(line.toLowerCase().split(' ')[0])).length,
  );
  return some < all;
}

/** A measure that the stop has cut off must be seen to be missing, for its sample to be simulated again. */
function areMeasuresWatched({ design, metrics }: Bench, needs: Needs): boolean {
  const wanted = metrics.quantities.flatMap((quantity) =>
    quantity.kind === 'deferred' ? [quantity.name] : [],
  );
  const flow = new Dataflow(design.testbench.commands, measuresOf(design.circuit), wanted);
  return [
    ...needs.measures.map(({ name }) => name),
    ...needs.commands.filter(({ keyword }) => keyword === 'meas').map(nameDefinedBy),
  ].every((name) => flow.needs(name ?? ''));
}
