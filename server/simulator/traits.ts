import type { Edition } from '../netlist/edition';
import { SimulatorError } from '../protocol/failure';
import { lastWords } from './complaints';
import type { Binning } from './decks/flat';
import { withCommands } from './decks/lines';
import { Pool } from './engines/pool';
import type { Engine } from './engines/worker';
import { texts } from './workloads';

/** Where versions of ngspice read one netlist differently. They are found by asking, not by version. */
export interface Traits extends Edition, Binning {
  version: string;
  /** How long a new process takes over next to nothing. */
  startSeconds: number;
}

export class TestCircuitFails extends SimulatorError {}

const QUESTIONS = `Traits
.model edge.1 nmos level=54 lmin=1u lmax=2u wmin=1u wmax=9u vth0=0.25
.model edge.2 nmos level=54 lmin=2u lmax=3u wmin=1u wmax=9u vth0=2
m1 on on 0 0 edge w=2u l=2u
von on 0 1
vatto atto 0 1a
vnegative negative 0 {agauss(0,-1,1)}
`;
const ANSWER_SECONDS = 120;
/** A live worker that takes this many times as long as a new process, and at least the floor, is taken not to answer. */
const LIVE_ANSWER = { factor: 30, floorSeconds: 5 };

/** Asks in a worker of its own, for an engine that has none of the user's settings. */
export async function findTraitsAlone(engine: Engine, signal?: AbortSignal): Promise<Traits> {
  const pool = new Pool(engine, 1, signal);
  return findTraits(pool, engine).finally(() => pool.close());
}

export async function findTraits(pool: Pool, engine: Engine): Promise<Traits> {
  const names = ['threshold', 'atto', 'negative'];
  const commands = [
    'op',
    'let threshold = @m1[vth]',
    ...names.map((name) => `print ${name}`),
    'version -s',
    'quit',
  ];
  const started = performance.now();
  const [outcome] = await pool.runEach([withCommands(QUESTIONS, commands)], texts(true, ANSWER_SECONDS));
  const output = typeof outcome === 'string' ? outcome : `${outcome.output}\n${outcome.message}.`;
  const [threshold, atto, negative] = names.map((name) =>
    Number(new RegExp(`^${name} = (\\S+)`, 'm').exec(output)?.[1]),
  );
  if (Number.isNaN(threshold + atto)) {
    throw new TestCircuitFails(
      `Cannot simulate a small test circuit with ${engine.name}. It said:\n${lastWords(output)}`,
    );
  }
  return {
    version: /ngspice-([\d.]*\d)/.exec(output)?.[1] ?? 'unknown',
    picksLastBin: threshold > 1,
    hasAtto: atto < 0.5,
    variesWhenNegative: negative !== 0,
    startSeconds: (performance.now() - started) / 1000,
  };
}

/** Why this build cannot be driven as a live worker, if it cannot. */
export async function objectionToLive(pool: Pool, { startSeconds }: Traits): Promise<string | undefined> {
  const seconds = Math.max(LIVE_ANSWER.floorSeconds, LIVE_ANSWER.factor * startSeconds);
  const [outcome] = await pool.runEach(
    ['*ng_script\n.control\necho is live\n.endc\n'],
    texts(false, seconds),
  );
  if (typeof outcome !== 'string') return outcome.message;
  return outcome.includes('is live') ? undefined : 'ngspice did not run what it was sent';
}
