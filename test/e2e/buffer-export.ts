import { join } from 'node:path';
import { shared } from '../support/components';

/** A five-transistor buffer on sky130, in the shape that xschem exports. `sizes` are by target, as in `xm1.w`. */
export function bufferExport(sizes: Record<string, number> = {}) {
  const transistor = (name: string, nodes: string, kind: string, l: number) => {
    const [length, width] = [sizes[`${name}.l`] ?? l, sizes[`${name}.w`] ?? 4];
    return `${name.toUpperCase()} ${nodes} sky130_fd_pr__${kind}_01v8 L=${length} W=${width} nf=1 ad='W*0.29' as='W*0.29' pd='2*(W+0.29)'
+ ps='2*(W+0.29)' sa=0 sb=0 sd=0 mult=1 m=1`;
  };
  return `** sch_path: buffer.sch
**.subckt buffer
${transistor('xm1', 'a in tail GND', 'nfet', 0.5)}
${transistor('xm2', 'out out tail GND', 'nfet', 0.5)}
${transistor('xm3', 'a a vdd vdd', 'pfet', 1)}
${transistor('xm4', 'out a vdd vdd', 'pfet', 1)}
ITAIL tail GND 10u
VDD vdd GND 1.8
VIN in GND pwl(0 1 20n 1 22n 1.1)
CL out GND 1p m=1
**** begin user architecture code
.lib ${join(shared, 'models/sky130A/core.lib.spice')} tt_mm
.control
tran 4n 200n
meas tran settled find v(out) at=190n
meas tran rise when v(out)=1.05
plot v(in) v(out)
.endc
**** end user architecture code
**.ends
.GLOBAL GND
.end
`;
}
