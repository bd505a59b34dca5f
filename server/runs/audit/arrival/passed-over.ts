// Requests that ngspice holds, or reads, and yet does not simulate with.
import { modelsOf } from '../../../netlist/circuit';
import { isOwnFile } from '../../../netlist/netlist';
import { Problems } from '../../../netlist/problems';
import { buildBlocks, type Block } from '../../../netlist/text/blocks';
import { expandIncludes, type Inclusion } from '../../../netlist/text/includes';
import type { Held } from '../../../simulator/checks/read-back';
import { ANALYSES } from '../../../study/control/commands';
import type { Design } from '../../../study/study';
import { isLevelOfWaveform, sweeps, WAVEFORM } from '../../../study/variation/landings';
import type { Plan } from '../../prepare';
import type { Loss } from './losses';
import type { Request } from './requests';

export function passedOver(request: Request, measured: Held[], { design }: Plan): Loss[] {
  const loss =
    unusedParameter(request, design) ??
    shadowedSection(request, design) ??
    levelInTransient(request, measured) ??
    swept(request, measured, design);
  return loss ? [{ request, ...loss }] : [];
}

type Cause = Omit<Loss, 'request'> | undefined;

function unusedParameter({ parameter, landings }: Request, { circuit }: Design): Cause {
  if (parameter === undefined || landings.length > 0 || circuit.top.usedValues.has(parameter))
    return undefined;
  // ngspice may find a use in a line that we leave to it.
  const isNamed = [...circuit.devices, ...circuit.directives].some(({ fields }) =>
    fields.some(({ text }) => text?.split(/\W+/).includes(parameter)),
  );
  if (isNamed) return undefined;
  const owner = circuit.instances.find(({ scope }) => scope.usedValues.has(parameter))?.scope.block;
  return owner
    ? {
        line: owner.parameters.get(parameter)!.statement,
        why: `gives "${owner.name}" a "${parameter}" of its own. Remove that, or hand the value down on the X line.`,
      }
    : {
        why: `Nothing in the circuit uses "${parameter}". Use it, as in "{${parameter}}", or do not set it.`,
      };
}

/** ngspice keeps the last `.param` of a name and the first `.model`, whichever library they are from. */
function shadowedSection({ kind, other, landings }: Request, { netlist, circuit }: Design): Cause {
  if (kind !== 'section' || !other || !('study' in other)) return undefined;
  const usual = [...other.study.design.netlist.root.children.values()];
  for (const [i, chosen] of [...netlist.root.children.values()].entries()) {
    if (chosen.section === usual[i].section) continue;
    const [ours, theirs] = [chosen, usual[i]].map(definitionsIn);
    const parameters = [...ours.parameters].flatMap(([name, { statement, token }]) => {
      const kept = netlist.top.parameters.get(name)?.statement;
      const matters =
        circuit.top.usedValues.has(name) && token.text !== theirs.parameters.get(name)?.token.text;
      // To override a part of a library in one's own netlist is usual.
      const isOverride = kept && isOwnFile(kept.file, netlist) && landings.length > 0;
      return kept && kept !== statement && matters && !isOverride ? [{ name, kept }] : [];
    });
    const models = modelsOf(circuit).flatMap(({ family, owner, cards: [{ statement: kept }] }) => {
      const cards = owner.parent ? undefined : ours.models.get(family);
      return cards && !cards.some(({ statement }) => statement === kept) ? [{ name: family, kept }] : [];
    });
    for (const { name, kept } of [...parameters, ...models])
      return {
        line: kept,
        why: `defines "${name}" too, and ngspice takes it in place of the section's. Remove it.`,
      };
  }
  return undefined;
}

function definitionsIn(section: Inclusion): Block {
  return buildBlocks(expandIncludes(section), new Problems()).top;
}

function levelInTransient({ landings }: Request, measured: Held[]): Cause {
  const followed = new Set(
    landings.flatMap(({ landing }) => (landing.parameter === WAVEFORM ? landing.devices : [])),
  );
  const level = landings.find(
    ({ landing }) => isLevelOfWaveform(landing) && !followed.has(landing.devices[0]),
  );
  if (!level || !measured.some(({ kinds }) => kinds.includes('tran'))) return undefined;
  return {
    line: level.landing.devices[0].statement,
    why: 'has a waveform, which a transient follows in place of the DC value. Put a .param into the waveform, and vary or set that.',
  };
}

function swept({ landings }: Request, measured: Held[], { circuit, testbench }: Design): Cause {
  const lines = circuit.directives
    .filter(({ keyword }) => ANALYSES.has(keyword.slice(1)))
    .map((own) => own.statement);
  const sweep = measured
    .filter(({ kinds }) => kinds.includes('dc'))
    .flatMap(({ command }) =>
      command?.keyword === 'dc' ? [command] : lines.filter(({ keyword }) => keyword === '.dc'),
    )
    .find((line) => landings.length > 0 && landings.every(({ landing }) => sweeps(line, landing)));
  if (!sweep) return undefined;
  const analyses = [
    ...lines,
    ...testbench.commands.filter(({ keyword }) => ANALYSES.has(keyword) && keyword !== 'run'),
  ];
  const isMeant = analyses.some(
    (line) => !/^\.?dc$/.test(line.keyword) || !landings.every(({ landing }) => sweeps(line, landing)),
  );
  const remedy = isMeant
    ? 'It acts only in the other analyses.'
    : 'Leave it out, or put a second source in series for it.';
  return { line: sweep, why: `sweeps it over values of its own. ${remedy}`, isMeant };
}
