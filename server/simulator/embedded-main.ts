// The child process of an embedded worker: a deck comes in, and what ngspice printed goes back.
import { Simulation } from 'eecircuit-engine';

const simulation = new Simulation();

// After an error in an expression ngspice asks whether to run anyway, for ever, and the engine has no
// way to answer. Its debugging hook is the only place that sees the question; the errors are out already.
Object.assign(simulation, {
  log_debug: (line: unknown) => String(line).includes('Run Spice anyway?') && process.exit(1),
});

async function simulate(deck: string): Promise<void> {
  simulation.setNetList(deck);
  await simulation.runSim();
  // The engine issues a "run" of its own after the deck's commands have removed the circuit.
  process.send!(simulation.getInfo().replace("Error: there aren't any circuits loaded.", ''));
}

let last = Promise.resolve();
process.on('message', (deck: string) => void (last = last.then(() => simulate(deck))));
process.on('disconnect', () => process.exit());
