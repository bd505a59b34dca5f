// ngspice has several names for many a parameter. In each list the first is one that every version knows.
import { parametersOf, type Card, type Device, type Field } from '../../netlist/circuit';
import { familyOf } from './parameter-defaults';

type Aliases = Record<string, string | undefined>;

const THRESHOLD_AND_MOBILITY = 'vto vt0, u0 uo';
const OF_MODEL: Aliases = {
  resistor: 'r res, defw w, narrow dw, short dlr, tc1 tc1r, tc2 tc2r',
  capacitor: 'cj cox, cjsw capsw, defw w, defl l',
  diode:
    'is js, jsw isw, cjo cj0 cj, cjp cjsw, vj pb, php vjsw, m mj, bv vb vrb var, ibv ib, nbv nz, ikf ik, tnom tref, trs trs1, tcv tbv1, cta ctc, tpb tvj',
  bipolar:
    'vaf va, var vb, ikf ik, ise c2, isc c4, nkf nk, vje pe, vjc pc, vjs ps, mje me, mjc mc, mjs ms, cjs csub ccs, tnom tref, trb1 trb, trc1 trc, tre1 tre',
  vbic: 'cbeo cbe0, cbco cbc0, qco qc0, vo v0, xvo xv0, xrbx xrb, xrcx xrc, tnom tref',
  jfet: 'vto vt0',
  jfet2: 'vto vt0',
  mesfet: 'vto vt0',
  mos1: THRESHOLD_AND_MOBILITY,
  mos2: THRESHOLD_AND_MOBILITY,
  mos3: `${THRESHOLD_AND_MOBILITY}, delvto delvt0`,
  bsim: 'vth0 vtho, lvth0 lvtho, wvth0 wvtho, pvth0 pvtho',
  vdmos: 'vto vth0, mu bex, tcvth vtotc',
};
const OF_LINE: Aliases = {
  r: 'r resistance, tc1 tc',
  c: 'c capacitance cap',
  l: 'l inductance',
  k: 'k coefficient',
  d: 'pj perim',
  m: 'delvto delvt0',
};

export function namesInModel(card: Card, parameter: string): string[] {
  return namesIn(OF_MODEL[familyOf(card) ?? ''], parameter);
}

export function namesOnLine({ name }: Device, parameter: string): string[] {
  return namesIn(OF_LINE[name[0]], parameter);
}

/** The field that ngspice takes a model's parameter from, under any of its names. */
export function modelField(card: Card, parameter: string): Field | undefined {
  return lastNamed(parametersOf(card), namesInModel(card, parameter));
}

export function lineField(device: Device, parameter: string): Field | undefined {
  return lastNamed(device.fields, namesOnLine(device, parameter));
}

function lastNamed(fields: Field[], names: string[]): Field | undefined {
  return fields.findLast(({ key }) => key !== undefined && names.includes(key));
}

function namesIn(aliases: string | undefined, parameter: string): string[] {
  const lists = aliases?.split(', ').map((list) => list.split(' '));
  return lists?.find((names) => names.includes(parameter)) ?? [parameter];
}
