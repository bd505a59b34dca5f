import { parse } from 'node:path';
import type { Extraction } from '../protocol/extraction';

/** The nominal matrix as SPICE capacitors: one for each pair of conductors, and one from each to ground. */
export function subcircuit({ file, conductors, capacitance }: Extraction): string[] {
  const name = spiceName(parse(file).name);
  const ports = portNames(conductors);
  const capacitors = capacitance.flatMap((row, i) => [
    { label: `${i + 1}_0`, nodes: `${ports[i]} 0`, farads: row.reduce((sum, value) => sum + value) },
    ...row
      .map((value, j) => ({ label: `${i + 1}_${j + 1}`, nodes: `${ports[i]} ${ports[j]}`, farads: -value }))
      .slice(i + 1),
  ]);
  return [
    `* Nominal capacitances of ${parse(file).base}`,
    `.subckt ${name} ${ports.join(' ')}`,
    // A shielded pair can come out just below zero, and a negative capacitor can make a circuit unstable.
    ...capacitors
      .filter(({ farads }) => farads > 0)
      .map(({ label, nodes, farads }) => `c${label} ${nodes} ${farads.toExponential(5)}`),
    `.ends ${name}`,
  ];
}

/** SPICE ignores case, and takes `0` and `gnd` for ground even as ports. */
function portNames(conductors: string[]): string[] {
  const taken = new Set(['0', 'gnd']);
  return conductors.map((conductor) => {
    let port = spiceName(conductor);
    while (taken.has(port)) port += '_';
    taken.add(port);
    return port;
  });
}

function spiceName(text: string): string {
  return text.toLowerCase().replace(/\W/g, '_');
}
