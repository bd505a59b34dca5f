import type { Diagnostic } from '../../protocol/diagnostic';
import type { SpecList } from '../../protocol/messages';
import type { Study } from '../../study/study';
import { isDeviceLine } from './statements-at';

/** What a nominal run measured, by expression in lower case. Null stands for no measurement. */
export type NominalValues = Map<string, number | null>;

/** An open document, read as a top-level netlist. Every editor feature is a function of these. */
export interface OpenNetlist {
  file: string;
  languageId: string;
  lines: string[];
  study: Study;
  /** The study lacks most device lines, which say nothing of what was typed. */
  isExcerpt: boolean;
  /** What the last run objected to, until the text changes. */
  runDiagnostics: Diagnostic[];
  /** From the last nominal run, until more than comments and annotations change. */
  nominal?: NominalValues;
}

const LIBRARY_NAME = /\.(lib|inc|sigma)$/i;
const TESTBENCH_LINE = /^\s*\.(end|control|op|dc|ac|tran|noise)\b/i;

/** Whether the user means this netlist for SigmaLens. Its specs may all lie in included files. */
export function isStudied({ study }: OpenNetlist): boolean {
  return study.annotated || study.specs.length > 0;
}

/** Even one that is half typed, or broken. It wants mending, and not another. */
export function hasAnnotation({ design }: Study, keyword: string): boolean {
  return design?.circuit.annotations.some(({ statement }) => statement.keyword === keyword) ?? false;
}

/** The other open netlists that read this file. */
export function includersOf(file: string, netlists: OpenNetlist[]): OpenNetlist[] {
  return netlists.filter((other) => other.file !== file && other.study.files.includes(file));
}

/** The netlists in whose terms an open file is understood: the testbenches that include it, or else itself. */
export function readersOf(file: string, netlists: OpenNetlist[]): OpenNetlist[] {
  const includers = includersOf(file, netlists).filter((includer) => !isFragment(includer, netlists));
  return includers.length > 0 ? includers : netlists.filter((netlist) => netlist.file === file);
}

/** Whether a file is only part of a circuit, so that what it lacks on its own is no fault. */
export function isFragment({ file, lines, study }: OpenNetlist, netlists: OpenNetlist[]): boolean {
  if (LIBRARY_NAME.test(file)) return true;
  // Files that include each other must not both pass for the other's part, or neither would report it.
  if (includersOf(file, netlists).some((includer) => !study.files.includes(includer.file))) return true;
  if (study.specs.length > 0) return false;
  // Libraries often close with `.end`, and a file of stimuli may be nothing but `.control`.
  const isEmpty = study.design?.netlist.top.items.every(({ statement }) => !isDeviceLine(statement));
  return isEmpty === true || !lines.some((line) => TESTBENCH_LINE.test(line));
}

export function specLists(netlists: OpenNetlist[], uriOf: (file: string) => string): SpecList[] {
  return netlists
    .filter((netlist) => netlist.study.specs.length > 0 && !isFragment(netlist, netlists))
    .map(({ file, study }) => ({
      uri: uriOf(file),
      specs: study.specs.map(({ name, text, place }) => ({ name, condition: text, place })),
      corners: study.corners.map(({ name, conditions }) => ({ name, conditions })),
    }));
}
