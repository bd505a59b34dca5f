import * as vscode from 'vscode';
import { formatQuantity } from '../server/protocol/format';
import type { SpecOffer, SpecRequest } from '../server/protocol/messages';
import { addLines } from './documents';
import type { LanguageServer } from './language-server';
import type { NominalRuns } from './nominal-runs';
import type { RunController } from './run-controller';

/** Enough for a sigma within about a tenth. */
const SAMPLES = 80;

/** Shows how a measurement spreads. The panel then offers limits against that. */
export async function addSpec(
  { uri, expression }: SpecRequest,
  { server, nominal, runs }: { server: LanguageServer; nominal: NominalRuns; runs: RunController },
): Promise<void> {
  const offers = async (): Promise<SpecOffer[]> =>
    (await server.ask('sigmalens/specOffers', { uri })).filter(
      (offer) => offer.expression === (expression ?? offer.expression),
    );
  if ((await offers()).length === 0 && !(await nominal.run(uri))) return;
  const choices = await offers();
  if (choices.length === 0) {
    const message = `The nominal run did not measure ${expression ?? 'anything'}, so there is no limit to suggest. Check the analysis and its .meas lines.`;
    if (await vscode.window.showWarningMessage(message, 'Show ngspice Output'))
      await vscode.commands.executeCommand('sigmalens.showLog');
    return;
  }
  const chosen = expression ? choices[0] : await pickOffer(choices);
  if (!chosen) return;
  for (const addition of chosen.additions) await addLines(addition);
  await runs.start({ uri, kind: 'distribution', metric: chosen.expression, options: { samples: SAMPLES } });
}

async function pickOffer(offers: SpecOffer[]): Promise<SpecOffer | undefined> {
  const items = offers.map((offer) => {
    const lines = offer.additions.flatMap((addition) => addition.lines);
    return {
      label: offer.expression,
      description: `${formatQuantity(offer.nominal, 4)} at nominal`,
      detail: lines.length > 0 ? `Adds ${lines.join('   ')}` : undefined,
      offer,
    };
  });
  const placeHolder = 'What must stay within limits? A small sample then shows its spread.';
  // It opens after a simulation, by when a panel or the walkthrough may be taking the focus.
  return (await vscode.window.showQuickPick(items, { placeHolder, ignoreFocusOut: true }))?.offer;
}
