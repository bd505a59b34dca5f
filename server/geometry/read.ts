import { Annotation } from '../annotations/annotation';
import { pathMatcher } from '../annotations/glob';
import { readVary, widthFor } from '../annotations/vary-line';
import { NetlistProblem, Problems } from '../netlist/problems';
import { emptyScope } from '../netlist/values/scope';
import { Sources } from '../netlist/text/sources';
import { didYouMean } from '../netlist/suggest';
import type { Token } from '../netlist/text/tokens';
import { isError, type Place } from '../protocol/diagnostic';
import { touchingPanels } from './displace';
import { FastCapReader, type Surfaces } from './fastcap';
import type { Geometry, GeometryVariable, Move, Panel } from './geometry';
import { boxOf, cornersOf, panelsByConductor } from './shapes';
import { fullPath } from '../protocol/paths';

const MOST_DIAGNOSTICS = 100;

/** Reads a FastCap panel or list file. It never throws. `from` is the line that names the file. */
export function readGeometry(path: string, sources = new Sources(), from?: Place): Geometry {
  const file = fullPath(path);
  const [problems, files] = [new Problems(), new Set<string>()];
  const reader = new FastCapReader(sources, problems, files);
  problems.attempt(() => reader.read(file, from ?? { file, line: 1 }));
  const { surfaces } = reader;
  const { panels } = surfaces;
  // FastCap calls every conductor NAME%GROUP. The group is left off where the name alone is clear.
  const conductors = surfaces.conductors.map(({ name, group }) =>
    surfaces.conductors.filter((other) => other.name === name).length > 1 ? `${name}%${group}` : name,
  );
  let variables: GeometryVariable[] = [];
  if (!problems.diagnostics.some(isError)) {
    problems.attempt(() => checkSolvable(file, conductors, panels));
    variables = surfaces.annotations.flatMap(
      ({ statement, group }) =>
        problems.attempt(() =>
          readVariables(new Annotation(statement, emptyScope(file, problems)), group, surfaces, conductors),
        ) ?? [],
    );
  }
  return {
    file,
    files: [...files],
    conductors,
    panels,
    variables,
    diagnostics: problems.diagnostics.slice(0, MOST_DIAGNOSTICS),
  };
}

function checkSolvable(file: string, conductors: string[], panels: Panel[]): void {
  if (conductors.length === 0)
    throw new NetlistProblem(
      { file, line: 1 },
      'no-conductor',
      'There is no conductor. Add Q or T panels, or a C line that names a file of them.',
    );
  const where = ({ place }: Panel): string => `${place.file}:${place.line}`;
  const pair = touchingPanels(panels)?.sort((a, b) => b.conductor - a.conductor);
  if (pair) {
    const [later, earlier] = pair.map(({ conductor }) => conductors[conductor]);
    const message = `Conductor "${later}" touches "${earlier}" (its panel at ${where(pair[1])}). Move them apart, or give them one name if they are one.`;
    throw new NetlistProblem(pair[0].place, 'touching-conductors', message);
  }
  const seen = new Map<string, Panel>();
  for (const panel of panels) {
    const key = cornersOf(panel).map(String).sort().join();
    const twin = seen.get(key);
    if (twin)
      throw new NetlistProblem(
        panel.place,
        'duplicate-panel',
        `This panel lies on the one at ${where(twin)}. Remove one of them.`,
      );
    seen.set(key, panel);
  }
}

function readVariables(
  annotation: Annotation,
  group: string | undefined,
  surfaces: Surfaces,
  conductors: string[],
): GeometryVariable[] {
  if (annotation.keyword !== 'vary') {
    throw annotation.problem(
      'unknown-keyword',
      `A geometry takes only *@vary, not "*@${annotation.keyword}". Put *@hold and *@correlate in the netlist.`,
    );
  }
  const { patterns, distribution, width, clip, shared } = readVary(annotation);
  if (clip)
    throw annotation.problem(
      'bad-option',
      'A geometry cannot be clipped. Use "uniform tol=" for a bounded variation.',
      clip,
    );
  const boxes = panelsByConductor(surfaces.panels).map(boxOf);
  const targets = patterns.flatMap((pattern) => {
    const [, name, stretches, letter] = /^(.+)\.(w?)([xyz])$/.exec(pattern.text) ?? [];
    if (!name)
      throw annotation.problem(
        'unknown-target',
        'Name a conductor and what varies: .x, .y or .z for a shift, .wx, .wy or .wz for its extent.',
        pattern,
      );
    const axis = 'xyz'.indexOf(letter);
    return conductorsNamed(annotation, { ...pattern, text: name }, surfaces, group).map((conductor) => {
      const extent = stretches ? boxes[conductor].high[axis] - boxes[conductor].low[axis] : undefined;
      const target = {
        name: `${conductors[conductor].toLowerCase()}.${stretches}${letter}`,
        nominal: extent ?? 0,
        size: () => undefined,
      };
      if (extent === 0)
        throw annotation.problem(
          'bad-value',
          `"${conductors[conductor]}" is flat along ${letter}, so it has no extent to vary.`,
          pattern,
        );
      const move: Move = {
        conductor,
        axis,
        extent,
        width: widthFor(annotation, width, distribution, target),
      };
      return { ...target, move };
    });
  });
  const distinct = [...new Map(targets.map((target) => [target.name, target])).values()];
  return (shared ? [distinct] : distinct.map((target) => [target])).map((members) => {
    const [{ name, nominal, move }] = members;
    const sigma = distribution === 'uniform' ? move.width / Math.sqrt(3) : move.width;
    const sharedName = patterns.map(({ text }) => text).join('+');
    return {
      name: shared ? sharedName : name,
      distribution,
      nominal,
      sigma,
      width: move.width,
      place: annotation.place,
      moves: members.map((member) => member.move),
    };
  });
}

function conductorsNamed(
  annotation: Annotation,
  pattern: Token,
  { conductors }: Surfaces,
  only: string | undefined,
): number[] {
  const matches = pathMatcher(pattern.text);
  const found = conductors.flatMap(({ name, group }, index) =>
    (only ?? group) === group &&
    [name, `${name}%${group}`].some((candidate) => matches(candidate.toLowerCase()))
      ? [index]
      : [],
  );
  if (found.length > 0) return found;
  const hint = didYouMean(
    pattern.text,
    conductors.map(({ name }) => name.toLowerCase()),
  );
  throw annotation.problem('unknown-target', `No conductor matches "${pattern.text}".${hint}`, pattern);
}
