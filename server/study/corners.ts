import type { Circuit } from '../netlist/circuit';
import { includeTarget, sectionNames } from '../netlist/text/includes';
import type { Netlist, Overrides } from '../netlist/netlist';
import type { Problems } from '../netlist/problems';
import { placeOf, type Statement } from '../netlist/text/statements';
import { didYouMean } from '../netlist/suggest';
import { tokenize, type Token } from '../netlist/text/tokens';
import { evaluate } from '../netlist/values/value';
import type { Place } from '../protocol/diagnostic';
import { ALL_CORNERS } from '../protocol/options';
import type { Annotation } from '../annotations/annotation';

/** A `*@corner` line. */
export interface Corner extends Overrides {
  name: string;
  /** Its settings, as written. */
  conditions: string;
  place: Place;
  /** The names of those that it sets. */
  parameters: string[];
}

const MOST_COMBINATIONS = 256;

export function readCorners(
  lines: Annotation[],
  netlist: Netlist,
  circuit: Circuit,
  problems: Problems,
): Corner[] {
  const corners: Corner[] = [];
  for (const annotation of lines) {
    problems.attempt(() => {
      warnOfDecimalComma(annotation, problems);
      for (const corner of readCornerLine(annotation, netlist, circuit)) {
        if (corner.name === ALL_CORNERS || corners.some(({ name }) => name === corner.name)) {
          throw annotation.problem(
            'duplicate-name',
            `The name "${corner.name}" is taken. Give this corner another.`,
          );
        }
        corners.push(corner);
      }
    });
  }
  return corners;
}

/** A line with lists of values stands for all their combinations, each named after its values: `pvt/-40/1.62`. */
function readCornerLine(annotation: Annotation, netlist: Netlist, circuit: Circuit): Corner[] {
  const head = /^corner +([^\s:=]+) *:/.exec(annotation.statement.text);
  if (!head)
    throw annotation.problem(
      'bad-annotation',
      'Write "*@corner NAME: ...", as in "*@corner hot: temp=125 vsupply=0.9 lib=ss".',
    );
  const lists = listsIn(annotation, head[0].length);
  if (lists.reduce((count, { length }) => count * length, 1) > MOST_COMBINATIONS)
    throw annotation.problem(
      'too-large',
      `This line has over ${MOST_COMBINATIONS} combinations. List fewer values.`,
    );
  return lists
    .reduce<Token[][]>(
      (combinations, list) => combinations.flatMap((some) => list.map((token) => [...some, token])),
      [[]],
    )
    .map((tokens) => {
      const name = [head[1], ...tokens.filter((_, i) => lists[i].length > 1).map(({ text }) => text)].join(
        '/',
      );
      return readCorner(name, tokens, annotation, netlist, circuit);
    });
}

function warnOfDecimalComma(annotation: Annotation, problems: Problems): void {
  const found = /\b(?!temp\b)\w+ *= *-?\d,\d+[a-z]*(?![\w.,])/.exec(annotation.statement.text);
  if (!found) return;
  const message = `"${found[0]}" is read as two values. For one, write a point; for two, a space after the comma ends this warning.`;
  problems.warn(
    placeOf(annotation.statement, { start: found.index, end: found.index + found[0].length }),
    'decimal-comma',
    message,
  );
}

/** Each setting's values, all with its key. */
function listsIn(annotation: Annotation, start: number): Token[][] {
  const { text } = annotation.statement;
  const lists: Token[][] = [];
  tokenize(' '.repeat(start) + text.slice(start)).forEach((token, i, all) => {
    if (token.text === ',') return;
    const list = token.key === undefined && all[i - 1]?.text === ',' ? lists.at(-1) : undefined;
    if (list) list.push({ ...token, key: list[0].key });
    else lists.push([token]);
  });
  return lists;
}

function readCorner(
  name: string,
  tokens: Token[],
  annotation: Annotation,
  netlist: Netlist,
  { top }: Circuit,
): Corner {
  const conditions = tokens.map(({ key, text }) => `${key}=${text}`).join(' ');
  const corner: Corner = {
    name,
    conditions,
    place: annotation.place,
    sections: new Map(),
    statements: [],
    parameters: [],
  };
  for (const token of tokens) {
    const { key } = token;
    if (key === 'lib') {
      corner.sections.set(...chooseSection(annotation, token, netlist, corner.sections));
    } else if (key === 'temp') {
      const setter = netlist.control.find(({ text }) => /^(set|options?) .*\btemp *=/.test(text));
      if (setter)
        throw annotation.problem(
          'bad-corner',
          `Line ${setter.line} sets the temperature in .control, which would undo this. Use .temp there instead.`,
          token,
        );
      corner.statements.push(
        annotation.card(`.temp ${annotation.setting(token, { name: 'temp', nominal: NaN })}`),
      );
    } else if (key !== undefined && top.block.parameters.has(key)) {
      corner.parameters.push(key);
      const value = annotation.setting(token, {
        name: `param:${key}`,
        nominal: evaluate(top.parameter(key)!),
      });
      corner.statements.push(annotation.card(`.param ${key}=${value}`));
    } else {
      const hint = didYouMean(key ?? token.text, ['temp', 'lib', ...top.block.parameters.keys()]);
      throw annotation.problem(
        'unknown-target',
        `A corner sets temp=, lib= or a top-level .param, and "${key ?? token.text}" is none of these.${hint}`,
        token,
      );
    }
  }
  return corner;
}

/** `lib=ss` changes the first `.lib` line whose file has that section; `lib=tt:ss`, the one that loads `tt`. */
function chooseSection(
  annotation: Annotation,
  token: Token,
  { root }: Netlist,
  taken: Map<Statement, string>,
): [Statement, string] {
  const [section, from] = token.text.split(':').reverse() as [string, string | undefined];
  const libraries = [...root.children].filter(
    ([line, { section: loaded }]) =>
      loaded && includeTarget(line) && !taken.has(line) && (from ?? loaded) === loaded,
  );
  const chosen = libraries.find(([, { source }]) => sectionNames(source).includes(section));
  if (chosen) return [chosen[0], section];
  const hint = didYouMean(
    section,
    libraries.flatMap(([, { source }]) => sectionNames(source)),
  );
  const message =
    libraries.length > 0
      ? `No library of this netlist has a section "${section}".${hint}`
      : `This netlist has no ".lib FILE ${from ?? 'SECTION'}" line to change.`;
  throw annotation.problem('missing-section', message, token);
}
