// FastCap's two text formats: panel files (Q, T and N lines) and list files (C, D and G lines).
import { dirname } from 'node:path';
import { NetlistProblem, type Problems } from '../netlist/problems';
import type { Sources } from '../netlist/text/sources';
import { splitLines, type Statement } from '../netlist/text/statements';
import type { Place } from '../protocol/diagnostic';
import type { Panel } from './geometry';
import { cornersOf, dot, flawOf, minus, normalOf, type Triple } from './shapes';
import { fullPath } from '../protocol/paths';

export interface Surfaces {
  /** Each conductor's own name, and the group of list lines that it is in. */
  conductors: { name: string; group: string }[];
  panels: Panel[];
  /** With the group whose conductors they mean, if they stand in a listed file. */
  annotations: { statement: Statement; group?: string }[];
}

interface Line {
  letter: string;
  words: string[];
  place: Place;
}

interface NamedPanel {
  name: string;
  corners: number[];
  place: Place;
}

const MOST_PANELS = 2_000_000;

export class FastCapReader {
  readonly surfaces: Surfaces = { conductors: [], panels: [], annotations: [] };

  constructor(
    private readonly sources: Sources,
    private readonly problems: Problems,
    private readonly files: Set<string>,
  ) {}

  /** Either kind of file; its lines tell which. */
  read(file: string, from: Place): void {
    const lines = this.linesOf(file, from);
    if (lines.some(({ letter }) => 'cd'.includes(letter))) this.readList(lines);
    else this.addConductors(this.readPanels(lines), '', 1, [0, 0, 0]);
  }

  private linesOf(file: string, from: Place, group?: string): Line[] {
    this.files.add(file);
    const source = this.sources.read(file, false);
    if (typeof source === 'string')
      throw new NetlistProblem(from, 'missing-include', `Cannot read ${file}: ${source}.`);
    const texts = splitLines(source.text);
    if (/^\s*25\s+0\s+0\s/.test(texts[0])) {
      throw new NetlistProblem(
        { file, line: 1 },
        'unsupported-format',
        'This is a PATRAN neutral file. Write the panels as Q and T lines.',
      );
    }
    const { annotations } = this.surfaces;
    const isNew = !annotations.some((known) => known.statement.file === file && known.group === group);
    if (isNew)
      annotations.push(
        ...source.statements
          .filter(({ kind }) => kind === 'annotation')
          .map((statement) => ({ statement, group })),
      );
    return texts.flatMap((text, index) => {
      const [first, ...words] = text.trim().match(/"[^"]*"|\S+/g) ?? [];
      const isRemark = first === undefined || '*%#'.includes(first[0]) || (index === 0 && first[0] === '0');
      return isRemark ? [] : [{ letter: first.toLowerCase(), words, place: { file, line: index + 1 } }];
    });
  }

  private readPanels(lines: Line[]): NamedPanel[] {
    const panels: NamedPanel[] = [];
    const renames: Line[] = [];
    for (const line of lines) {
      this.problems.attempt(() => {
        if (line.letter === 'q' || line.letter === 't') panels.push(readPanel(line));
        else if (line.letter === 'n') renames.push(line);
        else throw unknownLine(line, 'Q, T and N');
      });
    }
    for (const { words, place } of renames) {
      const renamed = panels.filter(({ name }) => name === words[0]);
      if (words.length !== 2)
        this.problems.error(place, 'bad-line', 'Write "N OLD NEW" to rename a conductor.');
      else if (renamed.length === 0)
        this.problems.error(place, 'unknown-target', `No conductor of this file is named "${words[0]}".`);
      else for (const panel of renamed) panel.name = words[1];
    }
    return panels;
  }

  private readList(lines: Line[]): void {
    let groups = 1;
    let group = 'GROUP1';
    for (const line of lines) {
      const { letter, words, place } = line;
      const panelsIn = (name: string, ofGroup?: string): NamedPanel[] =>
        this.readPanels(
          this.linesOf(
            fullPath(dirname(place.file), name.replaceAll('"', '').replaceAll('\\', '/')),
            place,
            ofGroup,
          ),
        );
      this.problems.attempt(() => {
        if (letter === 'g' && words.length === 1) {
          group = words[0];
        } else if (letter === 'c') {
          const isJoined = words.at(-1) === '+';
          const [outer, ...offset] = numbersIn(
            line,
            words.slice(1, isJoined ? -1 : undefined),
            4,
            'C FILE PERMITTIVITY X Y Z [+]',
          );
          this.addConductors(panelsIn(words[0], group), group, positive(outer, line), offset);
          if (!isJoined) group = `GROUP${++groups}`;
        } else if (letter === 'd') {
          const isInside = words.at(-1) === '-';
          const [outer, inner, ...rest] = numbersIn(
            line,
            words.slice(1, isInside ? -1 : undefined),
            8,
            'D FILE OUTER INNER X Y Z XREF YREF ZREF [-]',
          );
          const [near, far] = (isInside ? [inner, outer] : [outer, inner]).map((permittivity) =>
            positive(permittivity, line),
          );
          this.addInterface(panelsIn(words[0]), near, far, rest.slice(0, 3), rest.slice(3) as Triple, line);
          // FastCap gives an interface a group of its own, which also ends a chain.
          group = `GROUP${++groups}`;
        } else {
          throw unknownLine(line, 'C, D and G');
        }
      });
    }
  }

  private addConductors(panels: NamedPanel[], group: string, outer: number, offset: number[]): void {
    const { conductors } = this.surfaces;
    const indices = new Map(
      conductors.flatMap((known, index) => (known.group === group ? [[known.name, index]] : [])),
    );
    for (const { name, corners, place } of panels) {
      if (!indices.has(name)) indices.set(name, conductors.push({ name, group }) - 1);
      this.add({
        corners: moved(corners, offset),
        conductor: indices.get(name)!,
        outer,
        inner: outer,
        place,
      });
    }
  }

  /** `near` is the permittivity on the reference point's side. */
  private addInterface(
    panels: NamedPanel[],
    near: number,
    far: number,
    offset: number[],
    reference: Triple,
    line: Line,
  ): void {
    for (const panel of panels) {
      const corners = moved(panel.corners, offset);
      const points = cornersOf({ corners });
      const [normal, toReference] = [normalOf(points), minus(reference, points[0])];
      const side = dot(normal, toReference);
      if (Math.abs(side) <= 1e-9 * Math.hypot(...normal) * Math.hypot(...toReference)) {
        const message = `The reference point lies in the plane of the panel at line ${panel.place.line}, so it does not tell the sides apart. Move it.`;
        throw new NetlistProblem(line.place, 'bad-reference', message);
      }
      const [outer, inner] = side > 0 ? [near, far] : [far, near];
      if (outer !== inner) this.add({ corners, conductor: -1, outer, inner, place: panel.place });
    }
  }

  private add(panel: Panel): void {
    if (this.surfaces.panels.push(panel) > MOST_PANELS) {
      throw new NetlistProblem(
        panel.place,
        'too-large',
        `There are more than ${MOST_PANELS} panels. Use a coarser mesh.`,
      );
    }
  }
}

function readPanel(line: Line): NamedPanel {
  const count = line.letter === 'q' ? 4 : 3;
  const numbers = numbersIn(
    line,
    line.words.slice(1),
    3 * count,
    `${line.letter.toUpperCase()} CONDUCTOR and x y z of ${count} corners`,
  );
  // Mesh generators write a triangle as a quadrilateral with one corner twice.
  const corners = cornersOf({ corners: numbers }).filter((corner, i, all) =>
    corner.some((x, axis) => x !== all[(i + 1) % all.length][axis]),
  );
  const flaw = flawOf(corners.length < 3 ? cornersOf({ corners: numbers }) : corners);
  if (flaw) throw new NetlistProblem(line.place, 'degenerate-panel', `This is no panel: ${flaw}.`);
  return { name: line.words[0], corners: corners.flat(), place: line.place };
}

function numbersIn({ place }: Line, words: string[], count: number, form: string): number[] {
  const bad = words.find(
    (word) => !/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(word) || !Number.isFinite(Number(word)),
  );
  if (bad !== undefined) {
    const remedy = /\d,\d/.test(bad)
      ? 'It has a decimal comma; write a point.'
      : 'FastCap takes plain real numbers, lengths in metres, as in 1.5e-6.';
    throw new NetlistProblem(place, 'bad-value', `"${bad}" is not a number. ${remedy}`);
  }
  if (words.length !== count)
    throw new NetlistProblem(
      place,
      'bad-line',
      `This line needs ${count} numbers, got ${words.length}. Write ${form}.`,
    );
  return words.map(Number);
}

function positive(permittivity: number, { place }: Line): number {
  if (permittivity > 0) return permittivity;
  throw new NetlistProblem(
    place,
    'bad-value',
    `A relative permittivity must be positive, got ${permittivity}.`,
  );
}

function moved(corners: number[], offset: number[]): number[] {
  return corners.map((coordinate, i) => coordinate + offset[i % 3]);
}

const UNREAD: [RegExp, string][] = [
  [
    /^b$/,
    'B lines (a thin conductor on an interface) are not read. Give the conductor a thickness, and use C and D lines.',
  ],
  [/^s$/, "This is FasterCap's 2D format. Extrude the segments into Q panels."],
  [/^(file|end)$/, "FasterCap's single-file form is not read. Put each File section in a file of its own."],
  [
    /^(solid|facet|\$meshformat|ply|off|v)$/,
    'Meshes in STL, Gmsh and the like are not read. Write the triangles as T lines.',
  ],
  [
    /^[qtn]$/,
    'Panels cannot stand in a list file. Put them in a file of their own, and name it on a C line.',
  ],
  [/^[cd]$/, 'A list file cannot name another list file. Copy its lines into the first.'],
];

function unknownLine({ letter, place }: Line, known: string): NetlistProblem {
  const unread = UNREAD.find(([pattern]) => pattern.test(letter))?.[1];
  return new NetlistProblem(
    place,
    unread ? 'unsupported-format' : 'bad-line',
    unread ?? `This file takes ${known} lines. Start a comment with "*", and a title with "0".`,
  );
}
