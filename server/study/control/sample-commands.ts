// Which of the commands of `.control` make up one sample.
import type { Problems } from '../../netlist/problems';
import { placeOf, type Statement } from '../../netlist/text/statements';
import { findDrawing } from './command-draws';
import { ANALYSES, OPENERS, RESETS } from './commands';
import { depthsOf, endOf, isLoop, loopsAround } from './nesting';

/** `control` may hold `*@begin` and `*@end`. */
export function sampleOf(control: Statement[], problems: Problems): Statement[] {
  const markers = control.filter(({ kind }) => kind === 'annotation');
  if (markers.length === 0) return unmarkedSample(asRun(control, problems), problems);
  if (markers.map(({ keyword }) => keyword).join() !== 'begin,end') {
    problems.error(
      placeOf(markers.at(-1)!),
      'unbalanced',
      'Mark one sample with one *@begin and, after it, one *@end.',
    );
    return [];
  }
  const [begin, end] = markers.map((marker) => control.indexOf(marker));
  const sample = between(control, begin, end);
  checkNesting(sample, problems);
  return sample;
}

/** What the testbench sets up ahead of its loop still holds inside it. */
function between(control: Statement[], begin: number, end: number): Statement[] {
  const depths = depthsOf(control);
  const setUp = control
    .slice(0, begin)
    .filter(
      ({ keyword }, i) =>
        depths[i] === 0 && !OPENERS.has(keyword) && !ANALYSES.has(keyword) && keyword !== 'meas',
    );
  return [...setUp, ...control.slice(begin + 1, end)];
}

/** ngspice passes over a stray `end`, stops at `quit`, and waits for ever for an `end` that is missing. */
function asRun(control: Statement[], problems: Problems): Statement[] {
  const run: Statement[] = [];
  for (let i = 0; i < control.length; i++) {
    const command = control[i];
    if (/^(quit|exit)$/.test(command.keyword)) break;
    const end = OPENERS.has(command.keyword) ? endOf(control, i) : i;
    if (end === control.length) {
      const misspelt = control.slice(i).find(({ keyword }) => /^end\w+$/.test(keyword));
      const cause = misspelt
        ? `ngspice does not know "${misspelt.keyword}", so this "${command.keyword}" has no "end"`
        : `This "${command.keyword}" has no "end"`;
      problems.warn(
        placeOf(command),
        'unbalanced',
        `${cause}, and neither it nor any command after it is run. Close it with "end".`,
      );
      break;
    }
    if (command.keyword !== 'end') run.push(...control.slice(i, end + 1));
    i = end;
  }
  return run;
}

function unmarkedSample(commands: Statement[], problems: Problems): Statement[] {
  const simulates = (start: number): boolean =>
    bodyOf(commands, start).some(({ keyword }) => ANALYSES.has(keyword));
  const drawing = findDrawing(commands).flatMap((draws, i) =>
    draws ? loopsAround(commands, i).slice(0, 1) : [],
  );
  const loop = drawing.find(simulates);
  if (loop !== undefined) {
    const message =
      'This loop draws random numbers, so its body is taken as one sample, and what follows it is not run. Put *@begin and *@end around the body to say so.';
    problems.warn(placeOf(commands[loop]), 'monte-carlo-loop', message);
    return between(commands, loop, endOf(commands, loop));
  }
  commands.forEach((command, start) => {
    if (!isLoop(command) || !simulates(start) || !onlyRepeats(bodyOf(commands, start))) return;
    const resets = bodyOf(commands, start).some(({ keyword }) => RESETS.has(keyword));
    const cause = resets
      ? 'This looks like a Monte Carlo loop, which would run in full for each sample.'
      : 'This loop would run in full for each sample. With no "reset" in it, plain ngspice simulates the same draw at every turn.';
    const message = `${cause} Put *@begin and *@end around its body.`;
    problems.warn(placeOf(command), 'monte-carlo-loop', message);
  });
  return commands;
}

function bodyOf(commands: Statement[], start: number): Statement[] {
  return commands.slice(start + 1, endOf(commands, start));
}

/** A loop that simulates without changing anything can only be there to draw again. */
function onlyRepeats(body: Statement[]): boolean {
  return !body.some(
    ({ keyword, text }) =>
      /^(alter|option|source|resume|step)/.test(keyword) ||
      /^set +te?mp\b/.test(text) ||
      (ANALYSES.has(keyword) && text.includes('$')),
  );
}

function checkNesting(commands: Statement[], problems: Problems): void {
  const open: Statement[] = [];
  for (const command of commands) {
    if (OPENERS.has(command.keyword)) open.push(command);
    if (command.keyword === 'end' && !open.pop())
      problems.error(
        placeOf(command),
        'unbalanced',
        'This "end" closes nothing within the sample. Move it, or the *@end, so that they nest.',
      );
  }
  for (const command of open)
    problems.error(
      placeOf(command),
      'unbalanced',
      `This "${command.keyword}" has no "end" within the sample.`,
    );
}
