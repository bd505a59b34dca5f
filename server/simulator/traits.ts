import { SimulatorError } from '../protocol/failure';
import { lastWords } from './complaints';
import { withCommands } from './deck';
import type { Pool } from './pool';

/** Where versions of ngspice read one netlist differently. They are found by asking, not by version. */
export interface Traits {
  version: string;
  /** Of the bins that share an edge it takes the last written, not the first. */
  picksLastBin: boolean;
  /** A subcircuit's `m=` reaches its behavioural current sources. */
  multipliesBehavioural: boolean;
}

const QUESTIONS = `Traits
.model edge.1 nmos level=54 lmin=1u lmax=2u wmin=1u wmax=9u vth0=0.25
.model edge.2 nmos level=54 lmin=2u lmax=3u wmin=1u wmax=9u vth0=2
m1 on on 0 0 edge w=2u l=2u
von on 0 1
.subckt source out
b1 0 out i=1
.ends
x1 load source m=2
r1 load 0 1
`;

export async function findTraits(pool: Pool): Promise<Traits> {
  const commands = [
    'op',
    'let threshold = @m1[vth]',
    'print threshold',
    'print load',
    'version -s',
    'remcirc',
    'destroy all',
  ];
  const output = await pool.run(withCommands(QUESTIONS, commands), 60);
  const [threshold, load] = ['threshold', 'load'].map((name) =>
    Number(new RegExp(`^${name} = (\\S+)`, 'm').exec(output)?.[1]),
  );
  if (Number.isNaN(threshold + load)) {
    throw new SimulatorError(
      `ngspice starts but cannot simulate a small test circuit. It said:\n${lastWords(output)}`,
    );
  }
  return {
    version: /ngspice-([\d.]*\d)/.exec(output)?.[1] ?? 'unknown',
    picksLastBin: threshold > 1,
    multipliesBehavioural: load > 1.5,
  };
}
