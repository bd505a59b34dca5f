// What the editor offers in a FastCap file.
import { existsSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import type { CodeLens } from 'vscode-languageserver';
import type { Geometry } from '../../geometry/geometry';
import type { Diagnostic, Place } from '../../protocol/diagnostic';
import { EXTRACT_COMMAND, type RunTarget } from '../../protocol/messages';
import { fullPath } from '../../protocol/paths';
import { rangeOf } from './positions';

export interface OpenGeometry {
  file: string;
  lines: string[];
  geometry: Geometry;
  /** What the last extraction objected to, until the text changes. */
  runDiagnostics: Diagnostic[];
}

/** A listed file is judged as part of its list: alone, a dielectric interface would pass for conductors. */
export function isListed({ file }: OpenGeometry, geometries: OpenGeometry[]): boolean {
  return listsOf(file, geometries).length > 0;
}

/** A panel file also offers the open lists that name it, since they hold its permittivity. */
export function geometryLenses(
  { file }: OpenGeometry,
  geometries: OpenGeometry[],
  uriOf: (file: string) => string,
): CodeLens[] {
  return [file, ...listsOf(file, geometries).map((list) => list.file)].map((target) => ({
    range: rangeOf({ file, line: 1 }),
    command: {
      title: `Extract capacitance${target === file ? '' : ` in ${basename(target)}`}`,
      command: EXTRACT_COMMAND,
      arguments: [{ uri: uriOf(target) } satisfies RunTarget],
    },
  }));
}

/** The file of each C and D line. */
export function listedFiles({ file, lines }: OpenGeometry): { place: Place; target: string }[] {
  return lines.flatMap((text, index) => {
    const [, head, name] = /^(\s*[cd]\s+)("[^"]+"|\S+)/i.exec(text) ?? [];
    if (!name) return [];
    const target = fullPath(dirname(file), name.replaceAll('"', '').replaceAll('\\', '/'));
    const column = head.length + 1;
    const place = { file, line: index + 1, column, endColumn: column + name.length };
    return existsSync(target) ? [{ place, target }] : [];
  });
}

function listsOf(file: string, geometries: OpenGeometry[]): OpenGeometry[] {
  return geometries.filter((other) => other.file !== file && other.geometry.files.includes(file));
}
