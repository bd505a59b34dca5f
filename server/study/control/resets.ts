// A sample is one die throughout. Plain ngspice draws another at each `reset`.
import type { Problems } from '../../netlist/problems';
import { placeOf, type Statement } from '../../netlist/text/statements';
import type { Design } from '../study';
import type { Variable } from '../variation/variables';
import { ANALYSES, RESETS } from './commands';
import { endOf, loopsAround } from './nesting';

export function warnOfResets(
  { circuit, testbench }: Design,
  variables: Variable[],
  problems: Problems,
): void {
  const redrawn = variables.filter(({ draw }) => draw.origins);
  // ngspice applies this seed again at each reset.
  const isSeeded = circuit.directives.some(
    ({ keyword, statement }) => keyword.startsWith('.opt') && /\bseed *= *\d/.test(statement.text),
  );
  if (redrawn.length === 0 || isSeeded) return;
  const { own } = testbench;
  const names = redrawn[0].name + (redrawn.length > 1 ? ` and ${redrawn.length - 1} more` : '');
  own.forEach((command, index) => {
    if (!RESETS.has(command.keyword) || !partsAnalyses(own, index) || repeatsDraws(own, index)) return;
    const message = `At this "${command.keyword}", plain ngspice draws ${names} anew, and goes on with another die. SigmaLens keeps the same die for the whole sample. To keep it in plain ngspice too, add ".option seed=1". If another die is meant, put *@begin and *@end around the commands of one.`;
    problems.warn(placeOf(command), 'reset-keeps-die', message);
  });
}

/** Whether an analysis runs before the command and another after it. */
function partsAnalyses(commands: Statement[], index: number): boolean {
  const analyses = (start: number, end?: number): boolean =>
    commands.slice(start, end).some(({ keyword }) => ANALYSES.has(keyword));
  const [loop] = loopsAround(commands, index);
  return (
    (loop !== undefined && analyses(loop, endOf(commands, loop))) || (analyses(0, index) && analyses(index))
  );
}

/** Whether the reset follows the same `setseed` as the one that made the die of the first analysis. */
function repeatsDraws(commands: Statement[], index: number): boolean {
  const lastBefore = (end: number, isWanted: (keyword: string) => boolean): number =>
    commands.findLastIndex(({ keyword }, i) => i < end && isWanted(keyword));
  const seedAt = (reset: number): string | undefined => {
    const setting = lastBefore(reset, (keyword) => keyword === 'setseed' || RESETS.has(keyword));
    const isRepeatedWithIt = setting > (loopsAround(commands, reset).at(-1) ?? -1);
    return isRepeatedWithIt ? /^setseed +(\d+)$/.exec(commands[setting].text)?.[1] : undefined;
  };
  const firstAnalysis = commands.findIndex(({ keyword }) => ANALYSES.has(keyword));
  const first = seedAt(lastBefore(firstAnalysis, (keyword) => RESETS.has(keyword)));
  return first !== undefined && first === seedAt(index);
}
