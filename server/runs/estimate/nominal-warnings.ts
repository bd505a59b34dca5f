// What the nominal values say of the specs.
import { NOMINAL } from '../../netlist/values/value';
import type { Warning } from '../../protocol/estimate';
import { marginsOf } from '../../study/sample';
import type { Plan } from '../prepare';

export function nominalWarnings({ specs }: Plan, nominal: number[]): Warning[] {
  return specs.flatMap((spec, i) => {
    if (marginsOf([spec], [nominal[i]], NOMINAL).every((margin) => margin >= 0)) return [];
    const found = Number(nominal[i].toPrecision(5));
    const message = `Spec "${spec.name}" fails with no variation at all: ${spec.expression} is ${found}. Check that *@fail states the failure, not the goal.`;
    return [{ code: 'fails-at-nominal', message, place: spec.place }];
  });
}
