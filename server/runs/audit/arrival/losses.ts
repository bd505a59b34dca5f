// Which line keeps a request from the circuit, and what the user is told of it.
import { basename } from 'node:path';
import { placeOf, type Statement } from '../../../netlist/text/statements';
import type { Warning } from '../../../protocol/estimate';
import { formatCount, formatQuantity } from '../../../protocol/format';
import type { Held } from '../../../simulator/checks/read-back';
import { endOf } from '../../../study/control/nesting';
import type { Design } from '../../../study/study';
import { commandsOn, setsTemperature, type Landing } from '../../../study/variation/landings';
import type { Request } from './requests';

/** A request that is not in the circuit that is measured. */
export interface Loss {
  request: Request;
  /** The line that undoes it. */
  line?: Statement;
  /** What ngspice simulates all the same. */
  held?: { name: string; value?: number };
  /** The cause and the remedy, where the line's keyword does not tell them. */
  why?: string;
  /** The bench has another use for it, so it is only named. */
  isMeant?: boolean;
}

export const NOT_SHOWN: Warning = {
  code: 'not-audited',
  message:
    'Plain ngspice has not shown that every variable and setting reaches the circuit. Raise --max-sims, or take out of .control the commands that alter varied parts.',
  withholdsVerdict: true,
};

const RELATIVE =
  'Remove it, or change the value by a factor or an offset, as in "alter r1 = @r1[resistance]*2".';
const CAUSES: [keyword: RegExp, why: string][] = [
  [/^alter$/, `sets it anew. ${RELATIVE}`],
  [/^altermod$/, 'sets it anew. Remove it, and put the value into the model.'],
  [/^alterparam$/, 'sets it anew. Remove it, and put the value into the .param line.'],
  [
    /^(set|\.?opt|\.temp)/,
    'sets the temperature, and has the last word. Remove it, or write .temp in its place.',
  ],
  [
    /^if$/,
    "does not hold in the loop's first pass, which is what each sample runs. Take the draw out of the condition.",
  ],
  [/^(reset|mc_source)$/, 'loads the circuit again as it is written. Put the draw after it.'],
];
const DRAWS_IN_VAIN =
  'draws it, but no analysis that is measured follows with it. Put it before the analysis, and "reset" after an "alterparam".';

/** A line that may undo the request where ngspice cannot be asked what it holds. */
export function suspectOf(request: Request, unseen: Landing[], design: Design): Statement | undefined {
  const { commands } = design.testbench;
  const { kind, landings, parameter } = request;
  if (kind === 'command-draw') {
    if (landings.length > unseen.length) return undefined;
    return (
      conditionAround(drawingCommand(request, design), commands) ??
      (landings.length > 0 ? drawingCommand(request, design) : undefined)
    );
  }
  const setting = unseen.flatMap((landing) => commandsOn(landing, commands)).find(({ setsIt }) => setsIt);
  // Such a parameter may act through a condition or an expression, where it lands in no number.
  const ofParameter =
    landings.length === 0 &&
    commands.find(({ text }) => text.split(/[ =]+/, 2).join(' ') === `alterparam ${parameter}`);
  return setting?.command ?? (ofParameter || undefined);
}

/** The line by which a landing stays as it is at an analysis. */
export function culpritOf(
  request: Request,
  landing: Landing,
  { command }: Held,
  design: Design,
): Statement | undefined {
  const { testbench, circuit } = design;
  const { commands } = testbench;
  const before = commands.slice(0, command ? commands.indexOf(command) : undefined);
  if (request.kind === 'command-draw') {
    const drawing = drawingCommand(request, design);
    const between = before.includes(drawing) ? before.slice(before.indexOf(drawing) + 1) : [];
    const reset =
      drawing.keyword === 'alterparam' ? undefined : between.findLast(({ keyword }) => keyword === 'reset');
    const again = commandsOn(landing, between).find(
      ({ command, setsIt }) => setsIt && command.keyword === drawing.keyword,
    );
    return conditionAround(drawing, commands) ?? reset ?? again?.command ?? drawing;
  }
  // In a loop, a command that follows the analysis precedes its next turn.
  const setter = [before, commands].flatMap((some) => commandsOn(landing, some)).at(0)?.command;
  if (setter || landing.of !== 'temperature') return setter;
  return [...testbench.startup, ...circuit.directives.map(({ statement }) => statement)].findLast(
    (line) => setsTemperature(line) && (line.line !== request.place.line || line.file !== request.place.file),
  );
}

/** One warning for each line at fault. */
export function describeLosses(losses: Loss[]): Warning[] {
  const byCause = new Map<unknown, Loss[]>();
  for (const loss of losses) {
    const cause = loss.line ?? loss.why;
    if (!byCause.get(cause)?.push(loss)) byCause.set(cause, [loss]);
  }
  return [...byCause.values()].map((same): Warning => {
    const { request, line, held, why, isMeant } = same.find((loss) => !loss.isMeant) ?? same[0];
    const others =
      same.length > 1 ? ` Nor ${same.length > 2 ? 'do' : 'does'} ${formatCount(same.length - 1)} more.` : '';
    const value = held?.value === undefined ? 'as it is' : `at ${formatQuantity(held.value, 5)}`;
    const sentences = [
      `${request.what} does not reach the circuit that is measured${held ? `: ngspice keeps ${held.name} ${value}` : ''}.${others}`,
      line
        ? `The "${line.keyword}" at ${basename(line.file)}:${line.line} ${why ?? causeIn(line, request)}`
        : (why ?? 'Look for a second definition of the value, which ngspice takes in place of this one.'),
    ];
    return {
      code: 'not-simulated',
      message: sentences.join(' '),
      place: line ? placeOf(line) : request.place,
      withholdsVerdict: isMeant ? undefined : true,
    };
  });
}

function causeIn(line: Statement, { kind, place }: Request): string {
  if (kind === 'command-draw' && line.line === place.line && line.file === place.file) return DRAWS_IN_VAIN;
  return CAUSES.find(([keyword]) => keyword.test(line.keyword))?.[1] ?? 'undoes it. Remove it.';
}

function drawingCommand({ place }: Request, { testbench }: Design): Statement {
  return testbench.own.find(({ file, line }) => file === place.file && line === place.line)!;
}

function conditionAround(command: Statement, commands: Statement[]): Statement | undefined {
  const index = commands.indexOf(command);
  return commands.findLast(({ keyword }, i) => keyword === 'if' && i < index && endOf(commands, i) > index);
}
