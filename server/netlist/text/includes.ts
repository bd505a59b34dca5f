import { homedir } from 'node:os';
import { dirname } from 'node:path';
import { LIMITS } from '../screening/limits';
import { LimitExceeded, NetlistProblem, type Problems } from '../problems';
import type { Source, Sources } from './sources';
import { asReadAmongCommands, placeOf, splitCommands, type Statement } from './statements';
import { fullPath } from '../../protocol/paths';

/** A file, or one `.lib` section of it, with what it includes in turn. */
export interface Inclusion {
  source: Source;
  section?: string;
  statements: Statement[];
  children: Map<Statement, Inclusion>;
  /** Its length in statements with all includes in place. */
  size: number;
}

export interface IncludeContext {
  sources: Sources;
  sourcePath: string[];
  problems: Problems;
  /** Gains every file that is read. */
  files: Set<string>;
  sections?: Map<Statement, string>;
}

export function resolveIncludes(
  source: Source,
  companion: Source | undefined,
  context: IncludeContext,
): Inclusion {
  const done = new Map<string, Inclusion>();
  const open: string[] = [];
  const folders = [dirname(source.file), ...context.sourcePath];

  function include(
    from: Source,
    section: string | undefined,
    statements: Statement[],
    isInControl = false,
  ): Inclusion {
    const children = new Map<Statement, Inclusion>();
    const inclusion = {
      source: from,
      section,
      statements,
      children,
      size: statements.length,
    };
    context.files.add(from.file);
    open.push(keyOf(from.file, section));
    for (const statement of statements) {
      if (/^\.(control|endc)/.test(statement.keyword)) isInControl = statement.keyword[1] === 'c';
      const target = includeTarget(statement);
      const child =
        target &&
        context.problems.attempt(() =>
          follow(
            statement,
            { ...target, section: context.sections?.get(statement) ?? target.section },
            isInControl,
          ),
        );
      if (!target || !child) continue;
      children.set(statement, child);
      inclusion.size += child.size;
      if (inclusion.size > LIMITS.statements) {
        const message = `The includes expand to more than ${LIMITS.statements} statements. Include each file once.`;
        throw new LimitExceeded(placeOf(statement), 'too-large', message);
      }
    }
    open.pop();
    return inclusion;
  }

  function follow(statement: Statement, target: IncludeTarget, holdsCommands: boolean): Inclusion {
    const place = placeOf(statement, target);
    const path = expandPath(target.path);
    const candidates = [dirname(statement.file), ...folders].map((folder) => fullPath(folder, path));
    const file = candidates.find((candidate) => context.sources.exists(candidate)) ?? candidates[0];
    const key = keyOf(file, target.section);
    if (open.includes(key)) {
      throw new NetlistProblem(place, 'include-cycle', `"${target.path}" includes itself. Remove this line.`);
    }
    if (open.length > LIMITS.includeDepth) {
      throw new LimitExceeded(place, 'too-large', `Includes nest more than ${LIMITS.includeDepth} deep.`);
    }
    const known = !holdsCommands && done.get(key);
    if (known) return known;

    context.files.add(file);
    const included = context.sources.read(file, file === source.file);
    if (typeof included === 'string') {
      const unset = /\$\{?(\w+)/.exec(path);
      const isLtspices = /standard\.\w+$|ltspice|ltc\w*\.lib$|universalopamp/i.test(path);
      const remedy = isLtspices
        ? "It is one of LTspice's own libraries. Copy the models that you use into a file beside the netlist, or remove this line."
        : unset
          ? `Set the environment variable ${unset[1]}.`
          : `It was looked for at ${file}.`;
      throw new NetlistProblem(
        place,
        'missing-include',
        `Cannot include "${target.path}": ${included}. ${remedy}`,
      );
    }
    const statements = sectionsOf(included).get(target.section);
    if (!statements) {
      const names = sectionNames(included).slice(0, 30).join(', ') || 'none';
      const message = `"${target.path}" has no section "${target.section}". Its sections: ${names}.`;
      throw new NetlistProblem(place, 'missing-section', message);
    }
    if (holdsCommands) return include(included, target.section, asCommands(included, statements), true);
    done.set(key, include(included, target.section, statements));
    return done.get(key)!;
  }

  const own = [source, ...(companion ? [companion] : [])];
  return include(
    source,
    undefined,
    own.flatMap((file) => sectionsOf(file).get(undefined)!),
  );
}

/** Each once, the root first. What a `.lib` section brings in is a library's. */
export function inclusionsOf(root: Inclusion): { inclusion: Inclusion; isInLibrary: boolean }[] {
  const found = new Map([[root, false]]);
  for (const [{ children }, isInLibrary] of found)
    for (const child of children.values())
      if (!found.has(child)) found.set(child, isInLibrary || child.section !== undefined);
  return [...found].map(([inclusion, isInLibrary]) => ({ inclusion, isInLibrary }));
}

/** A section of a file that is included among commands, whose lines are then commands too. */
function asCommands({ file, text }: Source, section: Statement[]): Statement[] {
  const lines = new Set(section.map(({ line }) => line));
  return splitCommands(file, text)
    .filter(({ line }) => lines.has(line))
    .map(asReadAmongCommands);
}

/** The statements in order, with each include replaced by what it includes. */
export function expandIncludes(inclusion: Inclusion, into: Statement[] = []): Statement[] {
  for (const statement of inclusion.statements) {
    const child = inclusion.children.get(statement);
    if (child) expandIncludes(child, into);
    else if (!includeTarget(statement)) into.push(statement);
  }
  return into;
}

export interface IncludeTarget {
  path: string;
  section?: string;
  start: number;
  end: number;
}

/** What an `.include` or `.lib` line refers to. */
export function includeTarget(statement: Statement): IncludeTarget | undefined {
  const { kind, keyword, written } = statement;
  const isLibrary = keyword === '.lib';
  if (kind !== 'card' || !(isLibrary || keyword.startsWith('.inc')) || sectionName(statement))
    return undefined;
  const rest = written.slice(keyword.length).trimStart();
  const start = written.length - rest.length;
  const quoted = /^(["'])(.*?)\1\s*(\S*)/.exec(rest);
  const bare = isLibrary ? /^(.*\S)\s+([^\s/\\.]+)$/.exec(rest) : null;
  const path = quoted?.[2] ?? bare?.[1] ?? rest;
  const section = isLibrary ? (quoted?.[3] ?? bare?.[2])?.replace(/["']/g, '').toLowerCase() : undefined;
  return { path, section: section || undefined, start, end: start + path.length + (quoted ? 2 : 0) };
}

/** The name on a `.lib NAME` line that opens a section. */
function sectionName({ keyword, text }: Statement): string | undefined {
  return keyword === '.lib' ? /^\.lib +([^\s/\\."']+)$/.exec(text)?.[1] : undefined;
}

export function sectionNames(source: Source): string[] {
  return [...sectionsOf(source).keys()].filter((name) => name !== undefined);
}

const sectionCache = new WeakMap<Source, Map<string | undefined, Statement[]>>();

/** A file's statements by section; those outside any stand under `undefined`. */
function sectionsOf(source: Source): Map<string | undefined, Statement[]> {
  const cached = sectionCache.get(source);
  if (cached) return cached;
  const outside: Statement[] = [];
  const sections = new Map<string | undefined, Statement[]>([[undefined, outside]]);
  let current = outside;
  for (const statement of source.statements) {
    const name = sectionName(statement);
    if (name) {
      current = [];
      if (!sections.has(name)) sections.set(name, current);
    } else if (statement.keyword === '.endl') {
      current = outside;
    } else {
      current.push(statement);
    }
  }
  sectionCache.set(source, sections);
  return sections;
}

export function expandPath(path: string): string {
  return path
    .replace(/^~(?=[/\\])/, homedir)
    .replace(
      /\$(?:\{(\w+)\}|(\w+))/g,
      (whole, braced?: string, bare?: string) => process.env[braced ?? bare!] ?? whole,
    )
    .replaceAll('\\', '/');
}

function keyOf(file: string, section: string | undefined): string {
  return `${file}\n${section ?? ''}`;
}
