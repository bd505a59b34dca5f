// `NAME.sigma` beside a netlist holds lines that outlive a schematic tool's next export.
import { extname } from 'node:path';
import type { Sources } from './sources';

const SUFFIX = '.sigma';
const NETLIST_SUFFIXES = ['.spice', '.cir', '.sp', '.net', '.ckt', '.spi', '.cdl', ''];

export function isCompanion(file: string): boolean {
  return extname(file).toLowerCase() === SUFFIX;
}

export function companionOf(netlist: string): string {
  return stemOf(netlist) + SUFFIX;
}

/** A companion stands for the netlist beside it, if there is one, and any other file for itself. */
export function netlistOf(file: string, sources: Sources): string {
  if (!isCompanion(file)) return file;
  const suffixes = NETLIST_SUFFIXES.flatMap((suffix) => [suffix, suffix.toUpperCase()]);
  return suffixes.map((suffix) => stemOf(file) + suffix).find((path) => sources.exists(path)) ?? file;
}

function stemOf(file: string): string {
  return file.slice(0, file.length - extname(file).length);
}
