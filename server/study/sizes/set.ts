// `--set NAME=VALUE`.
import { NetlistProblem } from '../../netlist/problems';
import { didYouMean } from '../../netlist/suggest';
import { evaluate } from '../../netlist/values/value';
import { warningAt, type Diagnostic } from '../../protocol/diagnostic';
import type { Study } from '../study';
import type { Assignment } from './changes';
import { Slots } from './slots';

/** A name is a `*@tune` line's, or else a top-level parameter's. Throws a `NetlistProblem` if it is neither. */
export function assignmentsFor(set: Record<string, number>, { file, tunes, design }: Study): Assignment[] {
  const { netlist, circuit } = design!;
  const { parameters } = circuit.top.block;
  const refuse = (message: string): never => {
    throw new NetlistProblem({ file, line: 1 }, 'unknown-target', message);
  };
  const assignments = Object.entries(set).map(([given, value]): Assignment => {
    const tune = tunes.find(({ name }) => name === given);
    if (tune) return { ...tune, value };
    const name = given.replace(/^param:/, '');
    if (!parameters.has(name)) {
      const hint = didYouMean(name, [...tunes.map((own) => own.name), ...parameters.keys()]);
      refuse(`--set names a *@tune line or a top-level .param, and "${given}" is neither.${hint}`);
    }
    // One that is drawn has no value that it could keep.
    const nominal = circuit.top.isRedrawn(name) ? NaN : evaluate(circuit.top.parameter(name)!);
    return {
      targets: [{ name: `param:${name}`, nominal }],
      slots: [new Slots(netlist, circuit).ofParameter(name)],
      value,
    };
  });
  const names = assignments.flatMap(({ targets }) => targets.map(({ name }) => name));
  const twice = names.find((name, i) => names.indexOf(name) < i);
  return twice ? refuse(`--set gives ${twice} two values. Name it once.`) : assignments;
}

export function undoneByCorner(set: Record<string, number>, { corners }: Study, name?: string): Diagnostic[] {
  const corner = corners.find((own) => own.name === name);
  return (corner?.parameters ?? [])
    .filter((parameter) => Object.hasOwn(set, parameter) || Object.hasOwn(set, `param:${parameter}`))
    .map((parameter) => ({
      ...warningAt(
        corner!.place,
        'set-in-corner',
        `This corner sets ${parameter} too, and has the last word over --set. Leave one of the two out.`,
      ),
      withholdsVerdict: true,
    }));
}
