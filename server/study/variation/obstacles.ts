// Why a value of a device cannot be varied, and what can be instead. Each reason follows the device's name in a sentence.
import { parametersOf, type Device } from '../../netlist/circuit';
import { BEHAVIOURAL } from '../../netlist/values/functions';
import { mainValueField } from './knobs';
import { familyOf, levelOf } from './parameter-defaults';
import { namesOnLine } from './parameter-names';

const BY_PARAMETER = 'give the number a .param and vary that, as in "param:NAME"';
/** The BSIM3 versions that take neither `delvto` nor `mulu0`. */
const EARLY_BSIM3 = /^3\.[01]/;

export function whyNoMainValue({ name: [letter], fields, nodes }: Device): string {
  if ('vi'.includes(letter)) {
    const hasWaveform = fields
      .slice(nodes.length)
      .some(({ text }) => /^(pulse|sine?|pwl|exp|sffm|am)$/.test(text ?? ''));
    return hasWaveform
      ? `has a waveform and no DC value: to vary a level of it, ${BY_PARAMETER}`
      : 'has no DC value: write one, as in "dc 0"';
  }
  if ('befgh'.includes(letter))
    return `is a POLY, table or behavioural source, which has no one gain: to vary a term of it, ${BY_PARAMETER}`;
  if ('rclk'.includes(letter)) return 'has no value that can be read: write it as a plain number, as in 4.7k';
  return `has no main value: name a parameter, as in "${letter === 'm' ? 'm1.delvto' : `${letter}1.PARAMETER`}"`;
}

/** Undefined unless ngspice is known to refuse the parameter on this device, or to pass it over. */
export function whyIgnored(device: Device, parameter: string): string | undefined {
  const [name] = namesOnLine(device, parameter);
  return device.name[0] === 'm' ? ofTransistor(device, name) : ofPassive(device, name);
}

function ofTransistor({ model }: Device, parameter: string): string | undefined {
  const card = model?.cards[0];
  if (!card || !/^(delvto|mulu0|nf)$/.test(parameter)) return undefined;
  const family = familyOf(card);
  const instead = (bsim: string, others: string): string =>
    `has a ${family === 'vdmos' ? 'VDMOS' : `level ${levelOf(card)}`} model, for which ngspice has no "${parameter}": vary "${family === 'bsim' ? bsim : others}" instead`;
  const version = parametersOf(card).findLast(({ key }) => key === 'version')?.text ?? '';
  const isPlain = /^(mos[123]|vdmos)$/.test(family ?? '');
  if (parameter === 'nf') return isPlain ? instead('w', 'm') : undefined;
  if (!isPlain && !(family === 'bsim' && EARLY_BSIM3.test(version))) return undefined;
  if (parameter === 'mulu0') return instead('u0', 'kp');
  return family === 'mos3' ? undefined : instead('vth0', 'vto');
}

function ofPassive(device: Device, parameter: string): string | undefined {
  const [letter] = device.name;
  const main = 'rcl'.includes(letter) ? mainValueField(device) : undefined;
  if (!main) return undefined;
  // Only the expression, its temperature coefficients and `m` go into the B source that ngspice makes of it.
  const isSource = BEHAVIOURAL.test(main.token?.text.replace(/\btemper\b/g, '') ?? '');
  if (isSource && /^(scale|dtemp)$/.test(parameter))
    return `is behavioural, so ngspice drops its "${parameter}": vary its value instead`;
  if (letter !== 'l' && /^(w|l|rsh|cj|cjsw|narrow|short)$/.test(parameter))
    return `has its value on its line, so ngspice does not work it out from "${parameter}": vary the value instead`;
  return undefined;
}
