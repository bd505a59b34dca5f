import { basename, join } from 'node:path';
import type { TextDocuments } from 'vscode-languageserver';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import { URI } from 'vscode-uri';
import { GEOMETRY_FILE } from '../../geometry/geometry';
import { readGeometry } from '../../geometry/read';
import { companionOf, netlistOf } from '../../netlist/text/companion';
import { Sources } from '../../netlist/text/sources';
import { splitLines } from '../../netlist/text/statements';
import { isFastCap } from '../../protocol/list-files';
import { GEOMETRY_LANGUAGE_ID, LANGUAGE_ID } from '../../protocol/messages';
import { Reader } from '../long-netlists/reader';
import type { OpenGeometry } from './open-geometry';
import type { NominalValues, OpenNetlist } from './open-netlist';

/** The open documents as netlists and geometries, each read when first asked for and kept until a file of it changes. */
export class Workspace {
  readonly sources = new Sources((file) => this.documentAt(file)?.getText() ?? this.otherUnsaved.get(file));
  private otherUnsaved = new Map<string, string>();
  private readonly loaded = new Map<string, OpenNetlist>();
  private readonly readers = new Map<string, Reader>();
  private readonly loadedGeometries = new Map<string, OpenGeometry | undefined>();
  private readonly nominals = new Map<string, { of: string; files: string[]; values: NominalValues }>();

  constructor(
    private readonly documents: TextDocuments<TextDocument>,
    /** Where untitled documents are taken to lie, and so where their includes are looked for. */
    public untitledFolder: string,
    /** Called when diagnostics have changed with no change to any text. */
    private readonly onCorrection: () => void,
  ) {}

  /** With the netlist of an open companion, open or not. */
  netlists(): OpenNetlist[] {
    const open = this.documents.all().map(({ uri }) => this.pathOf(uri));
    const files = new Set([...open, ...open.map((file) => netlistOf(file, this.sources))]);
    return [...files].flatMap((file) => this.netlistAt(file) ?? []);
  }

  netlistAt(file: string): OpenNetlist | undefined {
    const document = this.documentAt(file);
    if (document)
      return this.isGeometry(document)
        ? undefined
        : this.load(file, document.languageId, () => document.getText());
    const source = this.documentAt(companionOf(file)) && this.sources.read(file, true);
    return typeof source === 'object' ? this.load(file, LANGUAGE_ID, () => source.text) : undefined;
  }

  /** For what asks about every device: from now until the next edit, no netlist that reads this file is an excerpt. */
  readWhole(file: string): void {
    for (const netlist of this.netlists())
      if (netlist.isExcerpt && netlist.study.files.includes(file))
        Object.assign(netlist, this.readers.get(netlist.file)!.whole());
  }

  /** The netlist that a command in this document is about. */
  subjectOf(uri: string): string {
    return netlistOf(this.pathOf(uri), this.sources);
  }

  geometries(): OpenGeometry[] {
    return this.documents.all().flatMap(({ uri }) => this.geometryAt(this.pathOf(uri)) ?? []);
  }

  geometryAt(file: string): OpenGeometry | undefined {
    const document = this.documentAt(file);
    if (!document || !this.isGeometry(document)) return undefined;
    if (!this.loadedGeometries.has(file)) {
      const lines = splitLines(document.getText());
      const open = isFastCap(file, lines)
        ? { file, lines, geometry: readGeometry(file, this.sources), runDiagnostics: [] }
        : undefined;
      this.loadedGeometries.set(file, open);
    }
    return this.loadedGeometries.get(file);
  }

  /** Every file that an open document depends on. */
  files(): string[] {
    return [
      ...this.netlists().flatMap(({ study }) => study.files),
      ...this.geometries().flatMap(({ geometry }) => geometry.files),
    ];
  }

  /** The text of every open document, by path. */
  texts(): Record<string, string> {
    const open = this.documents.all().map((open) => [this.pathOf(open.uri), open.getText()] as const);
    return Object.fromEntries([...this.otherUnsaved, ...open]);
  }

  /** Takes the edited documents that LSP does not follow, and returns the URIs of those that differ. */
  setOtherUnsaved(texts: Record<string, string>): string[] {
    const before = this.otherUnsaved;
    const after = new Map(Object.entries(texts).map(([uri, text]) => [this.pathOf(uri), text]));
    this.otherUnsaved = after;
    return [...new Set([...before.keys(), ...after.keys()])]
      .filter((file) => before.get(file) !== after.get(file))
      .map((file) => this.uriOf(file));
  }

  /** Keeps what a nominal run measured of a netlist, which may have been edited since the run began. */
  setNominal({ file, lines, study }: OpenNetlist, values: NominalValues): void {
    this.nominals.set(file, { of: circuitText(lines), files: study.files, values });
    const current = this.loaded.get(file);
    if (current) current.nominal = this.nominalOf(file, current.lines);
  }

  invalidate(uri: string): void {
    const changed = this.pathOf(uri);
    for (const [file, { files }] of this.nominals)
      if (file !== changed && files.includes(changed)) this.nominals.delete(file);
    for (const [file, open] of this.loadedGeometries)
      if (file === changed || open?.geometry.files.includes(changed)) this.loadedGeometries.delete(file);
    for (const { file, study } of this.loaded.values()) {
      // The changed file may be the very one that was missing.
      const lacksFile = study.diagnostics.some(({ code }) => code === 'missing-include');
      if (file !== changed && !study.files.includes(changed) && !lacksFile) continue;
      this.loaded.delete(file);
      this.readers.get(file)!.stop();
    }
    for (const file of this.readers.keys())
      if (!this.loaded.has(file) && !this.documentAt(file) && !this.documentAt(companionOf(file)))
        this.readers.delete(file);
  }

  pathOf(uri: string): string {
    const { scheme, fsPath } = URI.parse(uri);
    return scheme === 'file' ? fsPath : join(this.untitledFolder, basename(fsPath));
  }

  uriOf(file: string): string {
    return this.documentAt(file)?.uri ?? URI.file(file).toString();
  }

  private documentAt(file: string): TextDocument | undefined {
    return this.documents.all().find(({ uri }) => this.pathOf(uri) === file);
  }

  private isGeometry({ uri, languageId }: TextDocument): boolean {
    return languageId === GEOMETRY_LANGUAGE_ID || GEOMETRY_FILE.test(this.pathOf(uri));
  }

  private load(file: string, languageId: string, text: () => string): OpenNetlist {
    const known = this.loaded.get(file);
    if (known) return known;
    const lines = splitLines(text());
    const reader = this.readers.get(file) ?? new Reader(file, this.sources, () => this.texts());
    const reading = reader.quick((diagnostics) => {
      netlist.study = { ...netlist.study, diagnostics };
      this.onCorrection();
    });
    const netlist: OpenNetlist = {
      file,
      languageId,
      lines,
      nominal: this.nominalOf(file, lines),
      ...reading,
      runDiagnostics: [],
    };
    this.readers.set(file, reader);
    this.loaded.set(file, netlist);
    return netlist;
  }

  private nominalOf(file: string, lines: string[]): NominalValues | undefined {
    const known = this.nominals.get(file);
    return known && known.of === circuitText(lines) ? known.values : undefined;
  }
}

/** The lines that bear on the nominal point. Of the comments, a few choose its commands or its corner. */
function circuitText(lines: string[]): string {
  return lines.filter((line) => !/^\s*(\*(?!#|@(begin|end|corner|estimate))|$)/i.test(line)).join('\n');
}
