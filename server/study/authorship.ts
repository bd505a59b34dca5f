// Which of a netlist's files the user wrote, and which are somebody else's library.
import { basename, dirname, sep } from 'node:path';
import { isOwnFile, type Netlist } from '../netlist/netlist';
import { inclusionsOf } from '../netlist/text/includes';
import { placeOf } from '../netlist/text/statements';
import type { Place } from '../protocol/diagnostic';

export class Authorship {
  private readonly projectFiles: Set<string>;

  constructor(private readonly netlist: Netlist) {
    this.projectFiles = new Set(
      inclusionsOf(netlist.root)
        .flatMap(({ inclusion, isInLibrary }) => (isInLibrary ? [] : inclusion.source.file))
        .filter((file) => file.startsWith(dirname(netlist.file) + sep)),
    );
  }

  /** The netlist itself or its companion. */
  isOwn(file: string): boolean {
    return isOwnFile(file, this.netlist);
  }

  /** Also what it includes from its own folder, other than through a library's section. */
  isInProject(file: string): boolean {
    return this.isOwn(file) || this.projectFiles.has(file);
  }

  /** A warning about a library stands at the user's line that loads it. */
  inOwnFile(place: Place): Place {
    if (this.isOwn(place.file)) return place;
    const loading = [...this.netlist.root.children].findLast(([, child]) =>
      inclusionsOf(child).some(({ inclusion }) => inclusion.source.file === place.file),
    );
    return loading ? placeOf(loading[0]) : place;
  }
}

/** As a message names a line. */
export function lineName({ file, line }: Place): string {
  return `${basename(file)}:${line}`;
}
