import * as vscode from 'vscode';
import { formatQuantity } from '../server/protocol/format';
import type { SpecOffer, SpecRequest } from '../server/protocol/messages';
import { addLines } from './documents';
import type { LanguageServer } from './language-server';
import type { NominalRuns } from './nominal-runs';

/** Writes a spec around a nominal value, simulating first if that is not known. */
export async function addSpec(
  { uri, expression }: SpecRequest,
  server: LanguageServer,
  nominal: NominalRuns,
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
  if (chosen) await addLines(chosen);
}

async function pickOffer(offers: SpecOffer[]): Promise<SpecOffer | undefined> {
  const items = offers.map((offer) => ({
    label: offer.expression,
    description: `${formatQuantity(offer.nominal, 4)} at nominal`,
    detail: offer.lines.join('   '),
    offer,
  }));
  const placeHolder = 'What must stay within limits? You can change them afterwards.';
  // It opens after a simulation, by when a panel or the walkthrough may be taking the focus.
  return (await vscode.window.showQuickPick(items, { placeHolder, ignoreFocusOut: true }))?.offer;
}
