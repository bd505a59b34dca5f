// All that a run was asked to put into the circuit: its variables, its corner's values and each `--set`.
import { placeOf, splitStatements, type Statement } from '../../../netlist/text/statements';
import { drawsOf, evaluate, type Deviations, type Draw, type Value } from '../../../netlist/values/value';
import { isError, type Place } from '../../../protocol/diagnostic';
import { formatQuantity } from '../../../protocol/format';
import { parseNumber } from '../../../protocol/numbers';
import type { CommandDraw } from '../../../study/control/command-draws';
import type { Corner } from '../../../study/corners';
import { loadStudy, type LoadOptions } from '../../../study/load';
import { deviationsOfNormals } from '../../../study/sample';
import type { Design, Study } from '../../../study/study';
import {
  landingsOf,
  landingsSetBy,
  setsTemperature,
  TEMPERATURE,
  usesLive,
  type Landing,
} from '../../../study/variation/landings';
import type { Plan } from '../../prepare';

export interface Request {
  /** To start a sentence with. */
  what: string;
  place: Place;
  kind: 'variable' | 'command-draw' | 'setting' | 'section';
  /** Each with the numbers that it would hold if this request alone were another. */
  landings: { landing: Landing; otherwise: number[] }[];
  /** That other request: a variable the other way, or the netlist with another value. */
  other?: { draw: Draw } | { study: Study & { design: Design } };
  /** The top-level `.param` that it sets. */
  parameter?: string;
}

/** A setting is moved by this part of its value, and from 0 by this much, to see where it lands. */
const NUDGE = { relative: 0.01, fromZero: 1e-3 };

/** A point at which every variable is off nominal by an amount of its own, the same under any settings. */
export function probePoint({ variables }: Study, reference: Study): Deviations {
  const indices = new Map(reference.variables.map(({ name }, i) => [name, i]));
  const normalOf = (i = 0): number => (i % 2 === 0 ? 1 : -1) * (0.5 + ((0.618 * i) % 1));
  return deviationsOfNormals(variables)(variables.map(({ name }) => normalOf(indices.get(name))));
}

export function reversing(draws: Set<Draw>, point: Deviations): Deviations {
  return (draw) => (draws.has(draw) ? -point(draw) : point(draw));
}

export function requestsOf(plan: Plan): Request[] {
  return [...variablesOf(plan), ...settingsOf(plan)];
}

function variablesOf({ study, design }: Plan): Request[] {
  const point = probePoint(study, study);
  const byDraw = new Map(study.variables.map(({ draw }) => [draw, [] as Landing[]]));
  for (const landing of landingsOf(design.circuit, (value) => drawsOf(value).length > 0).values())
    for (const draw of new Set(landing.values.flatMap(drawsOf))) byDraw.get(draw)?.push(landing);
  const ofCommands = new Map(design.testbench.draws.map((own) => [own.draw, own]));
  return study.variables.map(({ name, place, draw }) => {
    const [drawn, reversed] = [ofCommands.get(draw), reversing(new Set([draw]), point)];
    return {
      what: `The variation of ${name}`,
      place,
      kind: drawn ? 'command-draw' : 'variable',
      landings: drawn
        ? landingsOfCommandDraw(drawn, design).map((landing) => ({ landing, otherwise: [] }))
        : byDraw.get(draw)!.map((landing) => ({ landing, otherwise: numbersOf(landing, reversed) })),
      other: { draw },
    };
  });
}

/** Follows the draw through the vectors and variables that are made of it, to the commands that alter the circuit. */
function landingsOfCommandDraw({ vector }: CommandDraw, { circuit, testbench }: Design): Landing[] {
  const carriers = new Set([vector]);
  const reads = ({ text }: Statement): boolean =>
    (text.slice(text.indexOf('=') + 1).match(/\w+/g) ?? []).some((word) => carriers.has(word));
  return testbench.commands.flatMap((command) => {
    if (!reads(command)) return [];
    const [, keyword, name] = /^(\w+) .*?(\w*) *=/.exec(command.text) ?? [];
    if (keyword === 'let' || keyword === 'set') carriers.add(name);
    if (keyword !== 'alterparam') return keyword?.startsWith('alter') ? landingsSetBy(command, circuit) : [];
    return [...landingsOf(circuit, (value) => usesLive(value, name)).values()];
  });
}

export function settingsOf(plan: Plan): Request[] {
  const { study, options } = plan;
  const corner = study.corners.find(({ name }) => name === options.corner);
  if (!corner && !options.set) return [];
  const comparison = new Comparison(plan);
  const ofSet = Object.entries(options.set ?? {}).map(([name, value]): Request => {
    const tune = study.tunes.find((own) => own.name === name);
    const parameter = tune ? undefined : name.replace(/^param:/, '');
    return {
      what: `The value ${name}=${formatQuantity(value)}`,
      place: tune?.place ?? placeOf(plan.design.circuit.top.block.parameters.get(parameter!)!.statement),
      kind: 'setting',
      parameter,
      ...comparison.with(nudged(value).map((other) => ({ set: { ...options.set, [name]: other } }))),
    };
  });
  return [...ofSet, ...(corner ? ofCorner(corner, plan, comparison) : [])];
}

function ofCorner(corner: Corner, { study }: Plan, comparison: Comparison): Request[] {
  const { name, place, statements, sections } = corner;
  const at = (other: Partial<Corner>): LoadOptions => ({
    plain: { ...study, corners: [{ ...corner, ...other }] },
  });
  const ofValues = statements.map((statement): Request => {
    const [, key = 'temp', written] = /^\S+ (?:(\S+)=)?(\S+)/.exec(statement.text)!;
    const value = parseNumber(written)!;
    const what = `The ${key}=${formatQuantity(value)} of corner "${name}"`;
    if (setsTemperature(statement)) {
      const landings = [{ landing: { ...TEMPERATURE, values: [value] }, otherwise: [] }];
      return { what, place, kind: 'setting', landings };
    }
    const others = nudged(value).map((other) =>
      at({ statements: [...statements, ...splitStatements(place.file, `.param ${key}=${other}`, false)] }),
    );
    return { what, place, kind: 'setting', parameter: key, ...comparison.with(others) };
  });
  if (sections.size === 0) return ofValues;
  const what = `The lib=${[...sections.values()].join(',')} of corner "${name}"`;
  return [...ofValues, { what, place, kind: 'section', ...comparison.with([at({ sections: new Map() })]) }];
}

/** One way may leave the model's bins or a line's range, so there are two. */
function nudged(value: number): number[] {
  const step = Math.abs(value) * NUDGE.relative || NUDGE.fromZero;
  return [value + step, value - step];
}

/** A nominal run goes on without a spec or a variable. */
function errorsIn({ diagnostics }: Study): number {
  return diagnostics.filter(isError).length;
}

function numbersOf({ values }: { values: Value[] }, point: Deviations): number[] {
  return values.map((value) => evaluate(value, point));
}

/** Finds where a setting lands by reading the netlist again with another. */
class Comparison {
  private readonly own: Map<string, Landing>;

  constructor(private readonly plan: Plan) {
    this.own = landingsOf(plan.design.circuit, () => true);
  }

  /** With the first of `others` that can be read. */
  with(others: LoadOptions[]): Pick<Request, 'landings' | 'other'> {
    const { study, sources, options, edition, kind } = this.plan;
    const { allowShell, corner, set } = options;
    const metric = kind === 'distribution' ? options.metric : undefined;
    for (const other of others) {
      const read = loadStudy(study.file, sources, { allowShell, corner, set, metric, edition, ...other });
      const { design } = read;
      if (!design || errorsIn(read) > errorsIn(study)) continue;
      const [here, there] = [probePoint(study, study), probePoint(read, study)];
      const landings = [...landingsOf(design.circuit, () => true)].flatMap(([id, theirs]) => {
        const [landing, otherwise] = [this.own.get(id), numbersOf(theirs, there)];
        const isSame = !landing || numbersOf(landing, here).some((own) => otherwise.includes(own));
        return isSame ? [] : [{ landing, otherwise }];
      });
      return { landings, other: { study: { ...read, design } } };
    }
    return { landings: [] };
  }
}
