// The two ways to simulate a sample: load its whole deck, or alter the one that a live ngspice has loaded.
import { modelsOf, type Circuit, type Device, type Field } from '../netlist/circuit';
import {
  drawsOf,
  isDeferred,
  NOMINAL,
  printValue,
  type Deviations,
  type Value,
} from '../netlist/values/value';
import { transientsOf } from '../study/control/refinement';
import type { Design } from '../study/study';
import { mainValueField } from '../study/variation/knobs';
import { cardsInUse, type Binning } from './decks/flat';
import { render, withCommands, type Deck } from './decks/lines';
import type { Workload } from './engines/pool';
import { AND } from './engines/scratch';
import { isAmong, kindOf } from './proved/coverage';
import { ranToItsEnd, splitSamples } from './scripts/readings';
import type { Script } from './scripts/script';

/** A sample's whole netlist, with the commands that simulate it and then end ngspice or leave it as it was. */
export function sampleDeck(circuit: string, script: Script, isFresh: boolean): string {
  const ending = isFresh ? ['quit'] : ['remcirc', 'destroy all', ...script.undoing];
  return withCommands(circuit + script.cards, [...script.commands, ...ending]);
}

/** Netlists that are ready to run. */
export function texts(isFresh: boolean, timeoutSeconds: number): Workload<string> {
  return {
    isBatched: false,
    isFresh,
    request: ([text]) => text,
    split: (output) => ({ outputs: [output], isSpoilt: false }),
    timeoutSeconds,
  };
}

export function loading(
  deck: Deck,
  script: Script,
  isFresh: boolean,
  timeoutSeconds: number,
): Workload<Deviations> {
  return {
    ...texts(isFresh, timeoutSeconds),
    request: ([sample]) => sampleDeck(render(deck, sample), script, isFresh),
  };
}

/** The start of a command, and the value that ends it. */
export type Alteration = [command: string, value: Value];

export function altering(
  alterations: Alteration[],
  deck: Deck,
  script: Script,
  timeoutSeconds: number,
): Workload<Deviations> {
  const commands = `${[...script.commands, 'destroy all', ...script.undoing].join('\n')}\n`;
  const commandsFor = (sample: Deviations): string =>
    `${alterations.map(([command, value]) => command + printValue(value, sample)).join(AND)}\n${commands}`;
  const renewing = script.renewing.map((command) => `${command}\n`).join('');
  return {
    prelude: `${render(deck, NOMINAL)}${script.cards}.end\n`,
    isBatched: true,
    request: (samples) => `*ng_script\n.control\n${renewing}${samples.map(commandsFor).join('')}.endc\n`,
    split(output, count) {
      const outputs = splitSamples(output, count);
      // An analysis that gave up may leave the circuit in any state.
      const failed = outputs.findIndex((printed) => !ranToItsEnd(printed));
      return failed < 0
        ? { outputs, isSpoilt: false }
        : { outputs: outputs.slice(0, failed + 1), isSpoilt: true };
    },
    timeoutSeconds,
  };
}

/**
 * Rough microseconds on ngspice 39; `npm run bench -- alter` shows how well they choose. The choice goes by these and not by
 * timing the run at hand, so that a busy machine cannot change how a sample is simulated.
 */
const COST = { alter: 5, refreshPerDevice: 7, load: 250, loadPerLine: 12, loadPerModelParameter: 2.5 };

/** The commands that make the nominal circuit into a sample, if that is possible. */
export function planAlterations(circuit: Circuit, deck: Deck, binning: Binning): Alteration[] | undefined {
  const alterations = alterationsOf(circuit, binning);
  const slots = deck.reduce((count, { parts }) => count + (parts.length - 1) / 2, 0);
  if (
    alterations.length < slots ||
    alterations.some(([command, value]) => isDeferred(value) || !/^[\w .:=]+$/.test(command))
  )
    return undefined;
  return alterations;
}

export function isCheaperToAlter(design: Design, deck: Deck, binning: Binning): boolean {
  const { circuit } = design;
  const alterations = planAlterations(circuit, deck, binning);
  if (!alterations) return false;
  const modelParameters = modelsOf(circuit)
    .flatMap((model) => cardsInUse(model, binning))
    .reduce((count, { fields }) => count + fields.length, 0);
  // After a transient, each `altermod` has ngspice work out every device's parameters again.
  const refreshes =
    transientsOf(design).length > 0
      ? alterations.filter(([command]) => command.startsWith('altermod')).length
      : 0;
  const toAlter =
    alterations.length * COST.alter + refreshes * COST.refreshPerDevice * circuit.devices.length;
  return toAlter < COST.load + COST.loadPerLine * deck.length + COST.loadPerModelParameter * modelParameters;
}

/** Only what is on the lists, so not a waveform's numbers or a size that picks a bin. Nor a choice of bins. */
function alterationsOf(circuit: Circuit, binning: Binning): Alteration[] {
  const varies = (field: Field): boolean => field.text === undefined && drawsOf(field.value ?? 0).length > 0;
  const parameterOf = (device: Device, field: Field): string | undefined => {
    const { value, alter } = kindOf(device) ?? {};
    if (field === mainValueField(device)) return value;
    return isAmong(field.key, alter) ? field.key : undefined;
  };
  const ofDevices = circuit.devices.flatMap((device) =>
    device.fields.filter(varies).flatMap((field): Alteration[] => {
      const parameter = parameterOf(device, field);
      return parameter ? [[`alter ${device.name} ${parameter}=`, field.value!]] : [];
    }),
  );
  const users = new Map(
    circuit.devices.flatMap((device) => (device.model?.singleSize ? [[device.model, device]] : [])),
  );
  const ofModels = [...users].flatMap(([model, user]) =>
    cardsInUse(model, binning)[0]
      .fields.filter((field) => varies(field) && isAmong(field.key, kindOf(user)?.altermod))
      .map((field): Alteration => [`altermod ${model.name} ${field.key}=`, field.value!]),
  );
  return [...ofDevices, ...ofModels];
}
