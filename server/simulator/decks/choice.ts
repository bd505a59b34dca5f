// Which deck a run starts with. ngspice reads the user's own lines, unless flattening them pays and is safe.
import { modelsOf, valuesOf, type Circuit, type Field } from '../../netlist/circuit';
import { drawsOf, isDeferred } from '../../netlist/values/value';
import type { Design } from '../../study/study';
import { BEHAVIOURAL } from '../../netlist/values/functions';
import { isProved } from '../proved/coverage';

/** The other modes translate lines before they are read. */
const PLAIN_BEHAVIOR = /^(hs|a)*$/;

export function prefersFlat(design: Design): boolean {
  return pays(design) && canFlatten(design);
}

/** Whether we know each place where a draw acts, and `alter` can name it. Models have other names in the written deck. */
export function mayAlterWritten({ circuit, testbench, parameterChanges, draws }: Design): boolean {
  const isUnderstood = circuit.doubts.length === 0 && !circuit.top.context.translates;
  const isOnDevicesAlone = parameterChanges.size === 0 && draws.every(({ origins }) => !origins);
  return (
    (isUnderstood || isOnDevicesAlone) &&
    testbench.draws.length === 0 &&
    !hasVaryingModel(circuit) &&
    circuit.devices.every(({ multiplier = 0 }) => drawsOf(multiplier).length === 0)
  );
}

function hasVaryingModel(circuit: Circuit): boolean {
  return modelsOf(circuit).some(({ cards }) => cards.some(({ fields }) => fields.some(varies)));
}

function varies({ value = 0 }: Field): boolean {
  return drawsOf(value).length > 0;
}

/** A PDK's bins are pruned, and subcircuits and models need not be copied for each instance that varies. */
function pays({ circuit, draws, parameterChanges }: Design): boolean {
  return (
    circuit.devices.some(({ scope, fields }) => scope.parent && fields.some(varies)) ||
    modelsOf(circuit).some(({ cards }) => cards[0].suffix !== '') ||
    hasVaryingModel(circuit) ||
    draws.some(({ origins }) => origins?.some(({ path }) => path !== '')) ||
    [...parameterChanges.keys()].some((name) => !name.startsWith('param:'))
  );
}

/** Every line is of a kind that we read as ngspice does, and no command can change what is pruned. */
function canFlatten(design: Design): boolean {
  const { netlist, circuit, testbench } = design;
  return (
    isProved('flat', design) &&
    circuit.doubts.length === 0 &&
    PLAIN_BEHAVIOR.test(netlist.init.behavior) &&
    !netlist.init.variables.has('no_auto_gnd') &&
    testbench.liveParameters.size === 0 &&
    !testbench.changesModels &&
    testbench.draws.length === 0 &&
    !circuit.directives.some(({ statement }) => /\bpar *\(/.test(statement.text)) &&
    hasOnlyNumbers(circuit)
  );
}

function hasOnlyNumbers(circuit: Circuit): boolean {
  return (
    !circuit.devices.some(({ fields }) =>
      fields.some(({ token, text }) => text === undefined && BEHAVIOURAL.test(token?.text ?? '')),
    ) && !valuesOf({ ...circuit, directives: [] }).some(isDeferred)
  );
}
