// How finely a measurement is known, given the digits that ngspice keeps.
import { parseExpression, type Expression } from '../../netlist/values/expression';
import { ARITHMETIC } from '../../netlist/values/functions';
import type { Deviations } from '../../netlist/values/value';
import type { Metrics } from '../../study/sample';
import { follow, stepInVector, type Printed } from '../scripts/readings';
import type { Script } from '../scripts/script';

/** What one last digit of each quantity stands for. It takes a script of the form `judge`. */
export function quantitySteps(script: Script, output: string): number[] {
  const [printedSteps, vectors] = [new Map<string, number>(), new Map<string, Printed>()];
  follow(script, output, ({ name, inputs, expression, lengthLabel }, printed) => {
    vectors.delete(name);
    if (!printed) return;
    const { value } = printed;
    const isComputed = lengthLabel !== undefined;
    const inherited = isComputed ? inheritedStep(expression ?? '', inputs, value, vectors) : 0;
    printedSteps.set(name, Math.max(printed.step, inherited));
    vectors.set(name, { value, step: isComputed ? inherited : stepInVector(value) });
  });
  return script.quantities.map((name) => printedSteps.get(name) ?? 0);
}

/** How far each metric moves when its quantities move by their steps. */
export function metricSteps(
  metrics: Metrics,
  readings: Float64Array,
  steps: number[],
  deviations: Deviations,
): number[] {
  const values = metrics.compute(readings, deviations);
  const nudged = steps.map((step, i) => metrics.compute(readings.with(i, readings[i] + step), deviations));
  return values.map((value, m) =>
    nudged.reduce((total, moved) => total + (Math.abs(moved[m] - value) || 0), 0),
  );
}

/** A difference of two long numbers keeps few digits, so the arithmetic is followed where it is plain. */
function inheritedStep(text: string, inputs: string[], value: number, vectors: Map<string, Printed>): number {
  const rounded = [...new Set(inputs)].filter((name) => vectors.get(name)?.step);
  const expression = parseExpression(text);
  const at = (nudged?: string): number =>
    expression.kind === 'problem' ? NaN : compute(expression, vectors, nudged);
  const step = rounded.reduce((total, name) => total + Math.abs(at(name) - at()), 0);
  return Number.isNaN(step) ? stepInVector(value) : step;
}

function compute(expression: Expression, vectors: Map<string, Printed>, nudged?: string): number {
  if (expression.kind === 'number') return expression.value;
  if (expression.kind === 'probe') return NaN;
  if (expression.kind === 'name') {
    const { value = expression.name === 'pi' ? Math.PI : NaN, step = 0 } = vectors.get(expression.name) ?? {};
    return expression.name === nudged ? value + step : value;
  }
  const [a, b = 0, c = 0] = expression.args.map((argument) => compute(argument, vectors, nudged));
  return ARITHMETIC.get(expression.name)?.(a, b, c) ?? NaN;
}
