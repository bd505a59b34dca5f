// Asks ngspice, after each analysis, what it holds for some numbers of the circuit.
import type { Statement } from '../../netlist/text/statements';
import type { Landing } from '../../study/variation/landings';

/** What ngspice held at one turn of one analysis. */
export interface Held {
  /** The analyses that ran, as `run` starts several. */
  kinds: string[];
  /** Absent for a dot line's. */
  command?: Statement;
  /** By landing; none where ngspice cannot tell. */
  numbers: number[][];
}

const [START, ITEM, END] = ['sigmalens_held', 'sigmalens_item', 'sigmalens_told'];
/** ngspice might read any other name as a command or a redirection. */
const SAFE = /^[\w.]+$/;

/** A number that ngspice gives back is ours to within this part of it. `showmod` prints six digits. */
export function precisionOf({ of }: Landing): number {
  return of === 'model' ? 1e-5 : of === 'temperature' ? 1e-6 : 1e-9;
}

export class ReadBack {
  private readonly analyses: Omit<Held, 'numbers'>[] = [];

  constructor(private readonly landings: Landing[]) {}

  readonly afterAnalysis = (kinds: string[], command?: Statement): string[] => [
    `echo ${START} ${this.analyses.push({ kinds, command }) - 1}`,
    ...this.landings.flatMap((landing) => [`echo ${ITEM}`, ...askFor(landing)]),
    `echo ${END}`,
  ];

  parse(output: string): Held[] {
    const pieces = output.split(new RegExp(`${START} (\\d+)([^]*?)${END}`));
    const held: Held[] = [];
    for (let i = 1; i < pieces.length; i += 3) {
      const items = pieces[i + 1].split(ITEM).slice(1);
      const temperature = /Doing analysis at TEMP = (\S+)/.exec(pieces[i - 1])?.[1];
      const numbers = this.landings.map((landing, l) =>
        numbersIn(landing.of === 'temperature' ? temperature : printedIn(items[l] ?? '', landing)),
      );
      held.push({ ...this.analyses[Number(pieces[i])], numbers });
    }
    return held;
  }
}

/** A model is asked through a device, which finds its bin or its own copy. */
function askFor({ of, devices: [device], parameter }: Landing): string[] {
  if (!parameter || !SAFE.test(device.name + parameter)) return [];
  return [
    of === 'model' ? `showmod ${device.name} : ${parameter}` : `print line @${device.name}[${parameter}]`,
  ];
}

function printedIn(item: string, { of, parameter }: Landing): string | undefined {
  if (of !== 'model') return /\] = (\([^)]*\)|\S+)/.exec(item)?.[1];
  // The names of parameters are cut to the width of their column.
  const [name, value] = item.trim().split('\n').at(-1)!.trim().split(/\s+/);
  return name && parameter?.startsWith(name) ? value : undefined;
}

function numbersIn(printed: string | undefined): number[] {
  const numbers = printed?.match(/[^\s()]+/g)?.map(Number) ?? [];
  return numbers.every(Number.isFinite) ? numbers : [];
}
