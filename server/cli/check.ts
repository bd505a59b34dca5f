import { GEOMETRY_FILE } from '../geometry/geometry';
import { readGeometry } from '../geometry/read';
import { netlistOf } from '../netlist/text/companion';
import { Sources } from '../netlist/text/sources';
import { evaluate } from '../netlist/values/value';
import { isError } from '../protocol/diagnostic';
import { formatCount, formatProbability, formatQuantity, formatSize } from '../protocol/format';
import type { RunOptions } from '../protocol/options';
import { loadStudyFor } from '../runs/prepare';
import { valueOf } from '../study/sizes/tunes';
import type { Study } from '../study/study';
import type { Variable } from '../study/variation/variables';
import { EXIT } from './exit-status';
import { printDiagnostics, printJson, printLines, table } from './output';

type Checked = Pick<Study, 'specs' | 'corners' | 'tunes' | 'objective' | 'diagnostics'> & {
  variables: Pick<Variable, 'name' | 'distribution' | 'nominal' | 'sigma'>[];
};

const VARIABLES_LISTED = 40;

export async function check(
  file: string,
  options: Partial<RunOptions> & { json?: boolean },
): Promise<number> {
  const study = GEOMETRY_FILE.test(file)
    ? { ...readGeometry(file), specs: [], corners: [], tunes: [] }
    : await loadStudyFor(netlistOf(file, new Sources()), options);
  if (options.json) printJson(describe(study));
  else printLines(summarize(study));
  printDiagnostics(study.diagnostics);
  return study.diagnostics.some(isError) ? EXIT.input : EXIT.done;
}

function describe({ variables, specs, corners, tunes, objective, diagnostics }: Checked): object {
  return {
    variables: variables.map(({ name, distribution, nominal, sigma }) => ({
      name,
      distribution,
      nominal,
      sigma,
    })),
    specs: specs.map(({ name, text, expression, limits, max, place }) => ({
      name,
      condition: text,
      expression,
      limits: limits.map(({ side, bound }) => ({ side, value: evaluate(bound) })),
      max,
      ...place,
    })),
    corners: corners.map(({ name }) => name),
    tunes: tunes.map((tune) => {
      const { name, low, high, step, targets } = tune;
      return { name, value: valueOf(tune), low, high, step, targets: targets.map((target) => target.name) };
    }),
    objective: objective?.expression,
    diagnostics,
  };
}

function summarize({ variables, specs, corners, tunes, objective }: Checked): string[] {
  if (variables.length + specs.length === 0) return [];
  const rows = variables
    .slice(0, VARIABLES_LISTED)
    .map(({ name, distribution, nominal, sigma }) => [
      name,
      distribution,
      `nominal ${formatQuantity(nominal, 4)}`,
      `sigma ${formatQuantity(sigma)}`,
    ]);
  const unlisted = variables.length - rows.length;
  return [
    `Variables: ${formatCount(variables.length)}`,
    ...table(rows),
    ...(unlisted > 0 ? [`  and ${formatCount(unlisted)} more; --json lists all`] : []),
    `Specs: ${specs.length}`,
    ...table(
      specs.map(({ name, text, max }) => [
        name,
        `fails if ${text}`,
        max ? `max ${formatProbability(max)}` : '',
      ]),
    ),
    ...(corners.length > 0 ? [`Corners: ${corners.map(({ name }) => name).join(', ')}`] : []),
    ...(tunes.length > 0 ? [`Tuned: ${tunes.length}`] : []),
    ...table(
      tunes.map((tune) => [
        tune.name,
        formatSize(valueOf(tune)),
        `from ${formatSize(tune.low)} to ${formatSize(tune.high)}`,
      ]),
    ),
    ...(objective ? [`To be least: ${objective.expression}`] : []),
  ];
}
