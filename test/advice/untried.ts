// What has no row in the tables, and why. Anything new needs a row, or a reason here.
const STATES_FACT = 'It says what is so, and gives no remedy.';
const ASKS = 'It opens a dialogue, which lsp/fixes.test.ts follows to a result.';
const OWN_FAULT = 'It reports a difference between SigmaLens and ngspice, which no edit is known to cure.';

export const UNTRIED_CODES: Record<string, string> = {
  'as-written': OWN_FAULT,
  circular: STATES_FACT,
  'idle-hold': STATES_FACT,
  'idle-variable': STATES_FACT,
  'no-shortcuts': OWN_FAULT,
  'nominal-mismatch': OWN_FAULT,
  'open-condition': STATES_FACT,
  'port-count': STATES_FACT,
  'process-per-sample': OWN_FAULT,
  'set-in-corner': STATES_FACT,
  'start-outside-range': STATES_FACT,
  'too-large': 'Its remedy is another, smaller circuit.',
  unreadable: STATES_FACT,
};

export const UNTRIED_FIXES: Record<string, string> = {
  'Add a spec': ASKS,
  'Add a spec for': ASKS,
};

/** By the keywords that they stand on. */
export const UNTRIED_DIALECTS: Record<string, string> = {
  '^\\.hdl$': 'Its remedy needs a Verilog-A compiler.',
  '^simulator$': "Its remedy is another of the PDK's files.",
};
