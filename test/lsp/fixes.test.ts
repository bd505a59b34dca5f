import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import type { CodeAction, InlayHint } from 'vscode-languageserver';
import { logLinesOf } from '../../extension/log-lines';
import { describeWith, ngspice, root } from '../support/components';
import { COARSE_RC } from '../problems/circuits';
import { connect, eventually } from './client';
import { divider } from './divider';
import { EXPORTS } from './exports';
import { applied, positionOf } from './text';

type Client = Awaited<ReturnType<typeof connect>>;

const SPEC = '*@fail high: v(out) > 0.26';
const PDK = `.param mc_mm_switch=0
.subckt res a b mult=1
r0 a b {1k + mc_mm_switch*agauss(0,10,1)/sqrt(mult)}
.ends
`;

async function opened(text: string) {
  const client = await connect({ 'a.cir': text, 'pdk.inc': PDK });
  client.open('a.cir');
  return client;
}

function actionsAt(client: Client, text: string, from: string, to = from) {
  const range = { start: positionOf(text, from), end: positionOf(text, to) };
  return client.request<CodeAction[]>('codeAction', 'a.cir', { range, context: { diagnostics: [] } });
}

function take(client: Client, text: string, { edit }: CodeAction) {
  const fixed = applied(text, edit!.changes![client.uri('a.cir')]);
  client.edit('a.cir', fixed);
  return fixed;
}

const expectClean = (client: Client) => eventually(() => expect(client.diagnostics('a.cir')).toEqual([]));

async function hints(client: Client) {
  const range = { start: { line: 0, character: 0 }, end: { line: 99, character: 0 } };
  const found = await client.request<InlayHint[]>('inlayHint', 'a.cir', { range });
  return Object.fromEntries(found.map(({ position, label }) => [position.line + 1, label as string]));
}

describe('a quick fix', () => {
  it.each([
    ['*@vray rtop normal sigma=1%', '*@vary rtop normal sigma=1%'],
    ['*@vary RBotom normal sigma=1%', '*@vary rbottom normal sigma=1%'],
    ['*@vary rtop normal sgma=1%', '*@vary rtop normal sigma=1%'],
    ['*@vary rx.dtmp normal sigma=1\nrx in 0 1k dtemp=1', '*@vary rx.dtemp normal'],
    ['*@vary param:lod normal sigma=1%\n.param load=1k\nrx in 0 {load}', '*@vary param:load normal sigma=1%'],
    ['*@fail low: v(outt) < 0.2', '*@fail low: v(out) < 0.2'],
    ['.tran 2m uic', '.tran 10u 2m uic'],
    ['.tran 0 2m 1m', '.tran 10u 2m 1m'],
    ['.step param r\n+ list 1 2', '* .step param r\n* + list 1 2'],
    ['.lib C:\\LTspice\\lib\\cmp\\standard.dio', '* .lib C:'],
    ['*@estimate method=subst', '*@estimate method=subset'],
    ['rx in 0 {r2+rr1}\n.param r1=1 r2=2', 'rx in 0 {r2+r1}'],
    [
      '.param r={agauss(1k,10,1)}\nra in 0 {r}\nrb in 0 {r}',
      '.param r_draw={agauss(1k,10,1)}\n.param r=r_draw\n',
    ],
    ['.include pdk.inc\nx1 in 0 res', '.param mc_mm_switch=1\n.end'],
    ['.param MC_MM_SWITCH = 0\nrx in 0 {1+mc_mm_switch}', '.param MC_MM_SWITCH = 1\n'],
    ['x1 in 0 res m=4\n.include pdk.inc\n.param mc_mm_switch=1', 'x1 in 0 res m=4 mult=4\n'],
    [
      'x1 in 0 res m=4\nx2 in 0 res m=2\n.include pdk.inc\n.param mc_mm_switch=1',
      'm=4 mult=4\nx2 in 0 res m=2 mult=2\n',
    ],
    ['RX in 0 1k tol=5 tc1=0', 'RX in 0 1k tc1=0\n*@vary rx normal tol=5%\n'],
    ['cx in 0 1n Tol=10%', 'cx in 0 1n\n*@vary cx normal tol=10%\n'],
    [
      '.control\nrepeat 9\n  op\n  if 1\n  end\n  reset\nend\n.endc',
      '  *@begin\n  op\n  if 1\n  end\n  reset\n  *@end\nend',
    ],
  ])('mends %j', async (broken, mended) => {
    const text = divider(SPEC, broken);
    const client = await opened(text);
    await eventually(() => expect(client.diagnostics('a.cir')).toHaveLength(1));
    const { range } = client.diagnostics('a.cir')![0];
    const [fix] = await client.request<CodeAction[]>('codeAction', 'a.cir', {
      range,
      context: { diagnostics: [] },
    });
    expect(take(client, text, fix)).toContain(mended);
    await expectClean(client);
  });

  it('varies the selected devices, each as suits it, and none that varies already', async () => {
    const devices = [
      'c1 out 0 1p',
      'm1 out in 0 0 simple',
      'x1 out in cell',
      'd1 0 out junction',
      'l1 in far 1u',
    ];
    const models = ['.model simple nmos vto=0.5', '.model bsim nmos level=54', '.model junction d'];
    const text = divider(
      SPEC,
      ...devices,
      ...models,
      '.subckt cell a b',
      'm1 a b 0 0 bsim w=1u l=1u',
      '.ends',
    );
    const client = await opened(text);
    const [fix] = await actionsAt(client, text, 'rtop in', 'l1 in');
    expect(take(client, text, fix).replace(text.replace('.end\n', ''), '').split('\n')).toEqual([
      '*@vary c1 normal sigma=2%',
      '*@vary m1.vto normal sigma=10m',
      '*@vary x1.m1.delvto normal sigma={3n/sqrt(w*l)}',
      '*@vary d1.is lognormal sigma=5%',
      '.end',
      '',
    ]);
    await expectClean(client);
  });

  it('varies all devices where nothing varies, many by a glob', async () => {
    const ladder = Array.from({ length: 9 }, (_, i) => `r${i} out 0 1k`);
    const text = ['Ladder', 'i1 0 out 1m', ...ladder, '.op', SPEC].join('\n');
    const client = await opened(text);
    await eventually(() => expect(client.diagnostics('a.cir')).toMatchObject([{ code: 'no-variable' }]));
    const [fix] = await actionsAt(client, text, SPEC);
    expect(take(client, text, fix)).toBe(`${text}\n*@vary r* normal sigma=1%`);
    await expectClean(client);
  });
});

it('snippets are valid as inserted', async () => {
  const snippets = JSON.parse(readFileSync(join(root, 'snippets/spice.json'), 'utf8'));
  const lines = Object.values<{ body: string[] }>(snippets)
    .flatMap(({ body }) => body)
    .map((line) => line.replace(/\$\{\d:([^}]*)\}|\$\{\d\|([^,]*)[^}]*\}/g, '$1$2'));
  const circuit = [
    '.param vsupply=1',
    '.param width={agauss(0,0.01,1)}',
    'v1 in 0 {vsupply}',
    'r1 in out 1k',
    'r2 out 0 1k',
    'r3 out 0 {1k*(1+width)}',
    '*@vary r2 normal sigma=1%',
  ];
  const transistor = ['m1 out in 0 0 n w=1u l=1u', '.model n nmos level=54', '.op', '.tran 1n 9n'];
  await expectClean(await opened(['Snippets', ...circuit, ...transistor, ...lines].join('\n')));
});

describeWith([ngspice], 'the first minute', () => {
  const lowpass = (analysis: string) =>
    `Low-pass\nv1 in 0 dc 1 ac 1\nr1 in out 1k\nr2 out 0 1k\nc1 out 0 1n\n${analysis}\n`;

  it.each([
    ['a KiCad export', EXPORTS.kicad, 'v(/out)', 0.25],
    ['an LTspice export', EXPORTS.ltspice, 'out_peak', 1 - Math.exp(-1)],
    ['an xschem export', EXPORTS.xschem, 'drain', 1.3],
    ['a netlist with no analysis', lowpass('.end'), 'v(out)', 0.5],
    ['a frequency sweep', lowpass('.ac dec 2 1 1meg'), 'out_peak', 0.5],
    ['a sweep in .control', lowpass('.control\ndc v1 0 2 1\nplot v(out)\n.endc'), 'out_peak', 1],
    ['a PDK with mismatch off', 'PDK\n.include pdk.inc\ni1 0 a 1m\nx1 a 0 res\n.op\n.end\n', 'v(a)', 1],
  ])('takes %s to a result', async (_, text, expression, truth) => {
    const client = await opened(text);
    expect((await client.lenses('a.cir'))[0].command?.command).toBe('sigmalens.addSpec');
    const { measures, specs } = await client.run('a.cir', { kind: 'nominal' }).nominal();
    expect([measures.map(({ name }) => name), specs]).toEqual([[expression], []]);
    const [offer] = await client.ask('sigmalens/specOffers', { uri: client.uri('a.cir') });
    expect(offer).toMatchObject({ expression, nominal: expect.closeTo(truth, 3) });

    const texts = new Map([[client.uri('a.cir'), text]]);
    const add = ({ uri, edits }) => {
      const [name, isOpen] = [basename(uri), texts.has(uri)];
      texts.set(uri, applied(texts.get(uri) ?? '', edits));
      if (isOpen) client.edit(name, texts.get(uri));
      else client.open(name, texts.get(uri));
    };
    offer.additions.forEach(add);
    const { mean, sigma } = await client.run('a.cir', { kind: 'distribution', metric: expression }).result();
    const condition = `outside ${mean - 4 * sigma} ${mean + 4 * sigma}`;
    add(await client.ask('sigmalens/specAddition', { uri: client.uri('a.cir'), expression, condition }));
    expect(texts.get(client.uri('a.cir')) === text).toBe(Object.values(EXPORTS).includes(text));
    const [{ command }] = await client.lenses('a.cir');
    const run = client.run('a.cir', { ...command!.arguments![0], options: { guidance: false } });
    const { status, unmeasured, probability, warnings } = await run.result();
    // The low-pass's capacitor gets a tolerance too, and has no effect at DC.
    const idle = text.startsWith('Low-pass')
      ? [{ code: 'idle-variable', message: expect.stringContaining('Moving c1 ') }]
      : [];
    expect({ status, unmeasured, warnings }).toMatchObject({
      status: 'converged',
      unmeasured: 0,
      warnings: idle,
    });
    expect(probability).toBeLessThan(0.05);
    await eventually(() => expect(client.diagnostics('a.cir')).toMatchObject(idle));
  });

  it("offers a spec for a measure, and shows its nominal value until the circuit's next change", async () => {
    const text = EXPORTS.xschem;
    const client = await opened(text);
    const [fix] = await actionsAt(client, text, 'let drain');
    expect(fix.command?.arguments).toEqual([{ uri: client.uri('a.cir'), expression: 'drain' }]);
    await client.run('a.cir', { kind: 'nominal' }).nominal();
    client.edit('a.cir', text.replace('.end\n', '*@fail drain > 2\n.end\n'));
    expect(await hints(client)).toEqual({ 14: 'nominal 1.3', 20: 'nominal 1.3' });
    client.edit('a.cir', text.replace('10k', '11k'));
    expect(await hints(client)).toEqual({});
  });

  it("shows each device's share after a run, while the run is current", async () => {
    const text = divider(SPEC).replace(
      'rtop rbottom normal sigma=2%',
      'rtop normal sigma=1%\n*@vary rbottom normal sigma=2%',
    );
    const client = await opened(text);
    await client.run('a.cir').result();
    // The ratio is equally sensitive to both, so the variances share it 1 to 4.
    const { 3: top, 4: bottom } = await hints(client);
    expect(Math.abs(parseFloat(top) - 20)).toBeLessThan(10);
    expect(Math.abs(parseFloat(bottom) - 80)).toBeLessThan(10);
    client.edit('a.cir', text.replace('0.26', '0.27'));
    expect(await hints(client)).toEqual({});
  });

  it('puts the blame after the name on a long line, where it is in view', async () => {
    const client = await opened(
      divider(SPEC).replace(/^rtop.*/m, '$& m=1 scale=1 dtemp=0 tc1=0 tc2=0 noisy=0'),
    );
    await client.run('a.cir').result();
    const range = { start: { line: 2, character: 0 }, end: { line: 2, character: 99 } };
    expect(await client.request('inlayHint', 'a.cir', { range })).toMatchObject([
      { position: { character: 4 } },
    ]);
  });

  it.each(['estimate', 'nominal'] as const)(
    'marks a spec that fails at nominal, after a run of kind %s',
    async (kind) => {
      const client = await opened(divider('*@fail high: v(out) > 0.1'));
      client.run('a.cir', { kind });
      await eventually(() =>
        expect(client.diagnostics('a.cir')).toMatchObject([
          { code: 'fails-at-nominal', range: { start: { line: 6 } } },
        ]),
      );
    },
  );

  it('offers the step that cures a coarse simulation, and keeps the remark', async () => {
    const text = `RC\n${COARSE_RC}\n.end\n`;
    const client = await opened(text);
    await client.run('a.cir').result();
    await eventually(() =>
      expect(client.diagnostics('a.cir')).toMatchObject([{ code: 'coarse-simulation' }]),
    );
    const [cure] = await actionsAt(client, text, '.tran');
    expect(take(client, text, cure)).toMatch(/\n\.tran 100n 5u 0 [\d.]+n ; the edge\n/);
    await expectClean(client);
  });

  it("logs ngspice's words with the user's line", async () => {
    const client = await opened(EXPORTS.ltspice.replace('.backanno', '.meas tran never when v(out)=5'));
    const run = client.run('a.cir', { kind: 'nominal' });
    await run.nominal();
    const log = run.events.flatMap(logLinesOf).join('\n');
    expect(log).toMatch(/a\.cir:6: .*never/);
    expect(log).toContain('never = not measured');
  });
});
