/** What the editor says of each annotation: its form, and what it does. */
export const ANNOTATIONS = new Map<string, [form: string, meaning: string]>([
  ['vary', ['*@vary TARGET... DISTRIBUTION [shared]', 'Gives each target its own random draw.']],
  ['fail', ['*@fail NAME: EXPR > X [max=RATE]', 'Says when the circuit fails, with `<`, `>` or `outside`.']],
  ['corner', ['*@corner NAME: PARAM=X temp=T lib=SECTION', 'Names a set of operating conditions.']],
  [
    'tune',
    [
      '*@tune [NAME:] TARGET... LOW HIGH [step=S]',
      'A value that sizing may change. All its targets take it.',
    ],
  ],
  ['minimize', ['*@minimize EXPR', 'What sizing makes least while every `max=` holds.']],
  ['estimate', ['*@estimate OPTION=VALUE...', 'Sets the method, seed, error target and budget.']],
  ['correlate', ['*@correlate A B RHO', 'Correlates the draws of two variables.']],
  ['global', ['*@global param:PATTERN...', 'Draws each matching random `.param` once for the die.']],
  ['hold', ['*@hold PATTERN...', 'Keeps matching variables at nominal.']],
  [
    'extract',
    ['*@extract FILE CONDUCTOR=NODE...', 'Adds the capacitances of a FastCap geometry to the circuit.'],
  ],
  ['begin', ['*@begin', "In `.control`, starts one sample's commands."]],
  ['end', ['*@end', "In `.control`, ends one sample's commands."]],
]);
