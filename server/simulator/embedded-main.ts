// The child process of an embedded worker: a deck comes in, and what ngspice printed goes back.
import { Simulation } from 'eecircuit-engine';

const simulation = new Simulation();

async function simulate(deck: string): Promise<void> {
  simulation.setNetList(deck);
  await simulation.runSim();
  // The engine issues a "run" of its own after the deck's commands have removed the circuit.
  process.send!(simulation.getInfo().replace("Error: there aren't any circuits loaded.", ''));
}

let last = Promise.resolve();
process.on('message', (deck: string) => void (last = last.then(() => simulate(deck))));
process.on('disconnect', () => process.exit());
