// What is read of a long netlist at each keystroke, so that an answer does not wait for its thousands of parasitics.
import { inclusionsOf } from '../../netlist/text/includes';
import { Sources } from '../../netlist/text/sources';
import type { Diagnostic } from '../../protocol/diagnostic';
import { loadStudy } from '../../study/load';
import type { Study } from '../../study/study';
import { isDeviceLine } from '../documents/statements-at';
import { ThinnedFile } from './thinned-file';

/** With fewer device lines, reading them all is not felt. */
const LEAST_LINES = 3000;
/** A name may hold what elsewhere is an operator, so a line is cut up in each way. */
const WORDS = [/[^\s(),={}'"]+/g, /[\w#.:<>]+/g, /[\w#.*?]+/g];

export class Excerpt {
  private readonly sources: Sources;

  private constructor(
    private readonly file: string,
    /** All that the netlist depended on. */
    private readonly files: string[],
    private readonly thinned: Map<string, ThinnedFile>,
    private readonly whole: Sources,
  ) {
    this.sources = new Sources((wanted) => thinned.get(wanted)?.text, whole);
  }

  /** Undefined for a netlist that is short enough to be read whole. */
  static of({ file, files, design, diagnostics }: Study, whole: Sources): Excerpt | undefined {
    if (!design) return undefined;
    const { root, companion } = design.netlist;
    const included = inclusionsOf(root).flatMap(({ inclusion, isInLibrary }) =>
      isInLibrary ? [] : inclusion.source,
    );
    const own = [...new Set([...included, ...(companion ? [companion] : [])])];
    const statements = own.flatMap((source) => source.statements);
    if (statements.filter(isDeviceLine).length < LEAST_LINES) return undefined;

    const thinned = new Map(own.map((source) => [source.file, new ThinnedFile(source)]));
    const excerpt = new Excerpt(file, files, thinned, whole);
    for (const statement of statements)
      if (!isDeviceLine(statement) && !/^\.(subckt|model|para|func)/.test(statement.keyword))
        excerpt.showNamesIn(statement.text);
    excerpt.showPlacesOf(diagnostics);
    return excerpt;
  }

  /** The netlist as it now stands; undefined if that is made of other files, or much of it is new. */
  read(): Study | undefined {
    for (const [file, thinned] of this.thinned) {
      const source = this.whole.read(file, file === this.file);
      if (typeof source === 'string') return undefined;
      const changed = thinned.update(source.text);
      if (changed.length >= LEAST_LINES) return undefined;
      for (const line of changed) this.showNamesIn(line.toLowerCase(), /^\s*\*@/.test(line));
    }
    const study = loadStudy(this.file, this.sources);
    const isOfOthers =
      study.design &&
      inclusionsOf(study.design.netlist.root).some(
        ({ inclusion }) => !this.files.includes(inclusion.source.file),
      );
    return isOfOthers ? undefined : study;
  }

  /** Lines that were found at fault stay in view, so that their marks do not come and go. */
  showPlacesOf(diagnostics: Diagnostic[]): void {
    for (const { file, line } of diagnostics.flatMap((first) => [first, ...(first.others ?? [])]))
      this.thinned.get(file)?.showLine(line);
  }

  /** With `isBeingTyped`, names that only begin so are shown too, for completion to offer. */
  private showNamesIn(line: string, isBeingTyped = false): void {
    const names = new Set(WORDS.flatMap((pattern) => line.match(pattern) ?? []).flatMap(piecesOf));
    for (const thinned of this.thinned.values()) {
      for (const name of names) {
        thinned.showName(name);
        if (isBeingTyped && /^\w+$/.test(name)) thinned.showName(`${name}*`);
      }
    }
  }
}

/** A dot may part a path, or stand within one name. */
function piecesOf(word: string): string[] {
  const parts = word.split('.').filter((part) => /\w/.test(part));
  return parts.flatMap((_, from) =>
    parts.slice(from).map((_, count) => parts.slice(from, from + count + 1).join('.')),
  );
}
