import { NOMINAL } from '../netlist/values/value';
import type { Nominal } from '../protocol/result';
import { simulateNominal } from '../simulator/simulator';
import { Observables } from '../study/measurements/observables';
import { marginsOf } from '../study/sample';
import type { Subject } from '../study/measurements/specs';
import type { Design } from '../study/study';
import { checkArrival } from './audit/arrival/arrival';
import { settingsOf } from './audit/arrival/requests';
import { netlistWarnings } from './estimate/result';
import type { Plan } from './prepare';
import type { Finished, RunHooks } from './session';
import { addWireCapacitors } from './wire-capacitors';

/** One simulation with no variation, which needs no annotation: every measure and spec, and ngspice's own words. */
export async function runNominal(plan: Plan, hooks: RunHooks): Promise<Finished<Nominal>> {
  const { study, design, options, specs } = plan;
  await addWireCapacitors(plan, { signal: hooks.signal });
  const measures = measuresIn(design);
  const settings = settingsOf(plan);
  const { values, log, info, warnings } = await simulateNominal(
    design,
    [...specs, ...measures],
    options,
    { ...hooks, notify: (notice) => hooks.onNotice?.(notice) },
    async (judge) => {
      if (settings.length === 0) return [];
      const judging = { plan: { ...plan, subjects: [...specs, ...measures] }, room: Infinity, judge };
      return (await checkArrival(judging, settings)).warnings;
    },
  );
  const valueAt = (index: number): number | null => (Number.isNaN(values[index]) ? null : values[index]);
  const result: Nominal = {
    format: 1,
    kind: 'nominal',
    netlist: study.file,
    corner: options.corner,
    specs: specs.map((spec, i) => {
      const fails = marginsOf([spec], [values[i]], NOMINAL).some((margin) => margin < 0);
      return { name: spec.name, expression: spec.expression, place: spec.place, value: valueAt(i), fails };
    }),
    measures: measures.map(({ name, place }, i) => ({ name, place, value: valueAt(specs.length + i) })),
    log,
    // A command that was left out, or a line that is misread, may have changed these values.
    warnings: [
      ...warnings,
      ...netlistWarnings(plan).filter(
        ({ code, withholdsVerdict }) => withholdsVerdict || code === 'shell-not-run',
      ),
    ],
    simulator: info,
  };
  return { result };
}

/** What the specs are about and all else that the netlist measures, each once. */
export function measurementsIn(design: Design, specs: Subject[]): Subject[] {
  const ofSpecs = specs.map((spec) => ({ ...spec, name: spec.expression.toLowerCase() }));
  return [...new Map([...ofSpecs, ...measuresIn(design)].map((own) => [own.name, own])).values()];
}

/** Each `.meas`, and each `meas` and `let` of `.control`. */
function measuresIn({ circuit, testbench }: Design): Subject[] {
  return [...new Observables(circuit, testbench).names].map(([name, place]) => ({
    name,
    place,
    expression: name,
    value: { kind: 'deferred', name },
    limits: [],
  }));
}
