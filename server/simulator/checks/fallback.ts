// Where ngspice finds no operating point, it takes the end of a short transient for one, and goes on as if all were well.
import type { Warning } from '../../protocol/estimate';
import type { Design } from '../../study/study';

/** From all that a new ngspice printed. One who switches the other methods off has asked for that transient. */
export function usedFallback(output: string, { testbench }: Design): boolean {
  const isAskedFor = [...testbench.startup, ...testbench.own].some(({ text }) =>
    /^optran +0 +0 +0 /.test(text),
  );
  return !isAskedFor && /Transient op (started|finished)/.test(output);
}

export function describeFallback(output: string, { circuit }: Design): Warning {
  const [said, node] = /singular matrix: +check nodes? +(\S+)/.exec(output) ?? [];
  const device = circuit.devices.find(({ name, nodes }) => nodes.includes(node) || node === `${name}#branch`);
  const cause = said ? ` It says: "${said.replace(/\s+/g, ' ')}".` : '';
  const remedy = !said
    ? 'Start it nearer with .nodeset.'
    : node.endsWith('#branch')
      ? 'Put a small resistor into the loop of sources and inductors.'
      : 'Give the node a path to ground, or add ".option rshunt=1e12".';
  return {
    code: 'unsettled-operating-point',
    message: `ngspice found no operating point, and took the end of a short transient for one, in which the circuit need not have settled.${cause} ${remedy}`,
    place: device?.place,
    withholdsVerdict: true,
  };
}
