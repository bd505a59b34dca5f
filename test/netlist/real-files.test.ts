import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import iconv from 'iconv-lite';
import { beforeAll, expect, it, vi } from 'vitest';
import { loadStudy } from '../../server/study/load';
import { describeWith, ngspice, root } from '../support/components';
import { simulate, writeNetlist } from '../support/netlists';

const MODELS = readFileSync(join(root, 'examples/models/generic65.lib'), 'utf8');
const CLEAN = `Inverter
.include models/card.lib
.param wn=0.4u
vdd vdd 0 1
vin in 0 pwl(0 0
+ 20p 1)
mp out in vdd vdd pch w=0.8u l=65n
mn out in 0 0 nch w={wn} l=65n
r1 out load 1k
c1 load 0 0.002p
.tran 1p 60p
.meas tran td when v(load)=0.5
*@vary m*.delvto normal sigma={0.003u/sqrt(w*l)}
*@vary r1 normal sigma=5%
*@fail slow: td > 40p
.end
`;
const micro = (sign: string) => (text: string) => text.replace(/(\d)u\b/g, `$1${sign}`);
const encoded =
  (encoding: string, addBOM = false) =>
  (text: string) =>
    iconv.encode(micro('µ')(text).replaceAll('\n', '\r\n'), encoding, { addBOM });
const replacing = (from, to) => (text: string) => text.replace(from, to);

const VARIANTS = {
  CRLF: replacing(/\n/g, '\r\n'),
  'lone CR': replacing(/\n/g, '\r'),
  'UTF-8 with a mark': encoded('utf8', true),
  'UTF-16LE with a mark': encoded('utf16le', true),
  'UTF-16LE without one': encoded('utf16le'),
  'UTF-16BE without one': encoded('utf16be'),
  'Latin-1': encoded('latin1'),
  'Greek mu': micro('μ'),
  capitals: (text) => text.toUpperCase().replace('MODELS/CARD.LIB', 'models/card.lib'),
  'spaces around = and before %': (text) => text.replace(/=/g, ' = ').replace('%', ' %'),
  tabs: replacing(/ /g, '\t'),
  'no-break spaces': replacing(/ /g, '\u00a0'),
  'unit tails': (text) =>
    text
      .replace('1k', '1kOhm')
      .replace('0.002p', '0.002pF')
      .replace('40p', '40ps')
      .replace('vdd 0 1', 'vdd 0 1V'),
  '; remarks': replacing(/\n/g, ' ; a remark\n'),
  '$ remarks': replacing(/\n/g, ' $ a remark\n'),
  'comments between continuations': replacing(/\n\+/g, '\n* a comment\n\n+'),
  'no .end': replacing('.end\n', ''),
  '.backanno': replacing('.end\n', '.backanno\n.end\n'),
  'a quoted path': replacing('models/card.lib', '"models/card.lib"'),
  'a path with spaces': replacing('models/card.lib', "'my models/card.lib'"),
  backslashes: replacing('models/card.lib', '.\\models\\card.lib'),
  $PDK_ROOT: replacing('models/card.lib', '$PDK_ROOT/card.lib'),
  '~': replacing('models/card.lib', '~/card.lib'),
  'an include for a title': replacing('Inverter\n', ''),
  'KiCad nets': replacing(/\bin\b/g, 'Net-_U1-+_'),
  'several .control blocks': replacing(
    '.end\n',
    '.control\nrun\nplot v(out)\n.endc\n.control\nwrite out.raw\nquit\n.endc\n',
  ),
};

async function resultOf(change) {
  const file = writeNetlist('', {
    'test.cir': change(CLEAN),
    'models/card.lib': change(MODELS),
    'my models/card.lib': MODELS,
    'elsewhere/card.lib': MODELS,
  });
  for (const name of ['PDK_ROOT', 'HOME', 'USERPROFILE']) vi.stubEnv(name, join(dirname(file), 'elsewhere'));
  const { variables, diagnostics } = loadStudy(file);
  return {
    diagnostics,
    variables: variables.map(({ name, nominal, sigma }) => [name, nominal, sigma]),
    ...(await simulate(file, [[1, -2, 3]])),
  };
}

describeWith([ngspice], 'a netlist as people save it', () => {
  let clean;
  beforeAll(async () => {
    clean = await resultOf((text) => text);
    expect(clean.values[0][0]).toBeGreaterThan(0);
  });
  it.each(Object.keys(VARIANTS))('gives the same result with %s', async (name) =>
    expect(await resultOf(VARIANTS[name])).toEqual(clean),
  );
});
