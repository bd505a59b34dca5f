import { expect, it } from 'vitest';
import { parseMeasure } from '../../server/study/measurements/measure-syntax';

const crossing = (signal, level, rest = {}) => ({ kind: 'crossing', signal, level, ...rest });
const edge = (direction, count) => ({ edge: { direction, count } });

it.each([
  ['when v(a)=0.5', { kind: 'when', instant: crossing('v(a)', '0.5') }],
  [
    'when v(a) = v(b, c) rise = 2 last td={t0 + 1n}',
    { kind: 'when', instant: crossing('v(a)', 'v(b, c)', { ...edge('cross', 'last'), td: '{t0 + 1n}' }) },
  ],
  [
    "find par('v(a)*(2)') at=1n",
    { kind: 'find', signal: "par('v(a)*(2)')", instant: { kind: 'at', at: '1n' } },
  ],
  [
    'find i(v1) when a=$&half fall=1',
    { kind: 'find', signal: 'i(v1)', instant: crossing('a', '$&half', edge('fall', '1')) },
  ],
  [
    "trig at=1n targ v(b) val='vdd / 2' cross=3",
    {
      kind: 'delay',
      trig: { kind: 'at', at: '1n' },
      targ: crossing('v(b)', "'vdd / 2'", edge('cross', '3')),
    },
  ],
  [
    'max_at @m1[id] to=1n from=0 to=2n',
    { kind: 'window', statistic: 'max_at', signal: '@m1[id]', from: '0', to: '2n' },
  ],
  ["param = 'a / b'", { kind: 'param', expression: "'a / b'" }],
])('reads .meas tran y %s', (body, form) => {
  expect(parseMeasure(`.meas tran y ${body}`)).toEqual({ analysis: 'tran', name: 'y', body, form });
});

it.each([
  'deriv v(a) at=1n',
  'integral v(a) to=1n',
  'when v(a)=0.5 first',
  'when v(a)=0.5 $mode',
  'when v(a)=0.5 rise=$n',
  'when v(a)=0.5 val=1',
  'when v(a)',
  'when v(a=1',
  'find v(a) at=1n td=1n',
  'find v(a)',
  'max v(a) to=1n last',
  'max attenuated to=1n',
  'max',
  'trig v(a) val=1 rise=1',
  'trig v(a) rise=1 targ v(b) val=1 rise=1',
  "param='a'",
])('does not claim to know meas tran y %s', (body) => {
  expect(parseMeasure(`meas tran y ${body}`)).toMatchObject({ name: 'y', form: { kind: 'unknown' } });
});

it.each(['let y = 1', '.meas tran', 'meas'])('finds no measure in %s', (text) => {
  expect(parseMeasure(text)).toBeUndefined();
});
