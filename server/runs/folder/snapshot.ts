// The circuit as it was simulated, kept with a run so that its samples outlive edits to the netlist and the PDK.
import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { Draw, Value } from '../../netlist/values/value';
import type { Checked } from '../../simulator/checks/before-sampling';
import type { DeckLine } from '../../simulator/decks/lines';
import type { Simulator } from '../../simulator/simulator';
import { isContained, LOADERS, withoutRedirection } from '../../study/control/commands';
import type { Subject } from '../../study/measurements/specs';
import type { Design } from '../../study/study';
import type { Variable } from '../../study/variation/variables';
import type { Plan } from '../prepare';
import { FILES, readJson, writeJson } from './store';

export interface Snapshot {
  variables: Pick<Variable, 'name' | 'draw' | 'quantity'>[];
  subjects: (Pick<Subject, 'name' | 'expression' | 'limits'> & { nominal: number | null })[];
  lines: Pick<DeckLine, 'parts'>[];
  /** Commands that simulate one sample and print its measurements. */
  commands: string[];
  /** The user's `plot` commands, for a replay that is run by hand. The first release kept none. */
  plots?: string[];
  /** The settings of `.spiceinit`. */
  settings: string[];
  /** The first release kept only these four. */
  checked: Pick<Checked, 'info' | 'alters' | 'timeoutSeconds' | 'simulations'> & Partial<Checked>;
}

/** In the file, a draw is its variable's number and its distribution; one that is held is 0. */
interface StoredDraw extends Pick<Draw, 'kind' | 'distribution' | 'clip'> {
  variable: number;
}

export function writeSnapshot(folder: string, { study, design, subjects }: Plan, simulator: Simulator): void {
  const indices = new Map(study.variables.map(({ draw }, index) => [draw, index]));
  const { nominal, ...checked } = simulator.checked;
  const snapshot: Snapshot = {
    variables: study.variables.map(({ name, draw, quantity }) => ({ name, draw, quantity })),
    subjects: subjects.map(({ name, expression, limits }, i) => ({
      name,
      expression,
      limits,
      nominal: nominal[i],
    })),
    lines: simulator.deck.map(({ parts }) => ({ parts })),
    commands: [...loadersOf(design), ...simulator.script.plain],
    plots: design.netlist.control
      .filter(
        (command) =>
          command.keyword === 'plot' &&
          isContained({ ...command, keyword: 'print' }) &&
          withoutRedirection(command) === command,
      )
      .map(({ written }) => written),
    checked,
    settings: design.netlist.init.settings,
  };
  const stored = mapDraws(snapshot, (draw: Draw): StoredDraw | Value => {
    const variable = indices.get(draw);
    return variable === undefined
      ? 0
      : { kind: 'draw', distribution: draw.distribution, clip: draw.clip, variable };
  });
  writeJson(folder, FILES.circuit, stored);
}

export function readSnapshot(folder: string): Snapshot {
  const draws = new Map<number, StoredDraw>();
  return mapDraws(
    readJson(folder, FILES.circuit),
    (draw: StoredDraw) => draws.get(draw.variable) ?? draws.set(draw.variable, draw).get(draw.variable),
  ) as Snapshot;
}

/** What the checks of a run found, unless it was killed before it could say. */
export function readChecked(folder: string): Checked | undefined {
  if (!existsSync(join(folder, FILES.circuit))) return undefined;
  const { checked, subjects } = readJson<Snapshot>(folder, FILES.circuit);
  const unstated = { form: 'flat' as const, isFresh: false, judgeSeconds: 0, notices: [], reserved: 0 };
  return { ...unstated, ...checked, nominal: subjects.map(({ nominal }) => nominal ?? NaN) };
}

/** The commands that load compiled models, with paths that hold wherever the netlist is run. */
function loadersOf({ testbench, netlist }: Design): string[] {
  return testbench.startup
    .filter(({ keyword }) => LOADERS.has(keyword))
    .map(({ keyword, written }) => {
      const path = written.slice(keyword.length).trim();
      const beside = resolve(dirname(netlist.file), path.replace(/^(["'])(.*)\1$/, '$2'));
      const quoted = beside.includes("'") ? `"${beside}"` : `'${beside}'`;
      return `pre_${keyword} ${existsSync(beside) ? (/^[\w./:-]+$/.test(beside) ? beside : quoted) : path}`;
    });
}

function mapDraws<From>(data: unknown, change: (draw: From) => unknown): unknown {
  if (typeof data !== 'object' || data === null) return data;
  if (Array.isArray(data)) return data.map((item) => mapDraws(item, change));
  if ('kind' in data && data.kind === 'draw') return change(data as From);
  return Object.fromEntries(Object.entries(data).map(([key, item]) => [key, mapDraws(item, change)]));
}
