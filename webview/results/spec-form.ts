import type { Distribution } from '../../server/protocol/distribution';
import { formatSigma, spiceNumber } from '../../server/protocol/format';
import { parseNumber } from '../../server/protocol/numbers';
import { element, fill, section } from '../dom';
import type { Actions } from './actions';

export type Limits = Distribution['limits'];

/** A rate of 1e-6 takes 4.9 sigmas on each of two sides, and a small sample's sigma may be a tenth too low. */
const PROPOSED = { sigmas: 5.5, max: '1e-6' };
const RATE = /^[\d.]+(e-?\d+)? *(sigma|%|ppm|ppb)?$/i;

/** Limits and `max=` for a measurement that has no spec, set against its spread. What the user has typed outlasts updates. */
export class SpecForm {
  private readonly inputs = {
    below: element('input', ''),
    above: element('input', ''),
    max: element('input', ''),
  };
  private readonly notes = {
    below: element('span', 'detail'),
    above: element('span', 'detail'),
    max: element('span', 'detail'),
  };
  private readonly line = element('p', 'name');
  private readonly submit = element('div', 'controls');
  private shown: Distribution | undefined;
  private key = '';

  readonly element = section(
    'spec-form',
    'Set its limits',
    ...(['below', 'above', 'max'] as const).map((name) =>
      element(
        'div',
        'controls',
        element(
          'label',
          'controls',
          element('span', '', name === 'max' ? 'Allowed rate' : `Fails ${name}`),
          this.inputs[name],
        ),
        this.notes[name],
      ),
    ),
    this.line,
    this.submit,
    element(
      'p',
      'note',
      `The proposal is ${PROPOSED.sigmas} sigmas either side of the mean. Put in what your design must meet, and leave a side empty if it has no limit.`,
    ),
  );

  constructor(onChange: () => void) {
    this.element.addEventListener('input', () => {
      this.update();
      onChange();
    });
  }

  /** Those that are typed so far. */
  get limits(): Limits {
    if (this.element.hidden) return [];
    return (['below', 'above'] as const).flatMap((side) => {
      const limit = parseNumber(this.typed(side).toLowerCase());
      return limit === undefined ? [] : [{ spec: '', side, limit }];
    });
  }

  show(distribution: Distribution, { addSpec, button }: Actions): void {
    const { metric, mean, sigma, limits, status } = distribution;
    this.element.hidden = !addSpec || limits.length > 0 || status !== 'done' || !(sigma > 0);
    this.shown = distribution;
    if (this.element.hidden || this.key === (this.key = [metric, mean, sigma].join())) return;
    const grid = 10 ** Math.floor(Math.log10(sigma / 2));
    const end = (side: number, round: (value: number) => number): string =>
      spiceNumber(grid * round((mean + side * PROPOSED.sigmas * sigma) / grid), 10);
    [this.inputs.below.value, this.inputs.above.value] = [end(-1, Math.floor), end(1, Math.ceil)];
    this.inputs.max.value = PROPOSED.max;
    fill(
      this.submit,
      button?.('Add spec and estimate', 'primary', () => this.condition && addSpec!(metric, this.condition)),
    );
    this.update();
  }

  /** Undefined while something is wrong with it. */
  private get condition(): string | undefined {
    if (this.element.querySelector('[aria-invalid=true]')) return undefined;
    const [low, high, max] = [this.typed('below'), this.typed('above'), this.typed('max')];
    const limits = low && high ? `outside ${low} ${high}` : low ? `< ${low}` : `> ${high}`;
    return max ? `${limits} max=${max}` : limits;
  }

  private typed(name: keyof SpecForm['inputs']): string {
    return this.inputs[name].value.trim().replace(/[µμ]/, 'u');
  }

  private update(): void {
    const { mean, sigma, metric } = this.shown!;
    const { limits } = this;
    const say = (name: keyof SpecForm['inputs'], problem: string | false, remark = ''): void => {
      this.inputs[name].ariaInvalid = String(problem !== false);
      this.notes[name].textContent = problem || remark;
    };
    for (const side of ['below', 'above'] as const) {
      const limit = limits.find((own) => own.side === side)?.limit;
      if (limit === undefined) {
        say(
          side,
          (this.typed(side) !== '' || limits.length === 0) && 'Give a number, such as 25m.',
          'No limit',
        );
        continue;
      }
      const sigmas = ((side === 'below' ? 1 : -1) * (mean - limit)) / sigma;
      const isCrossed = limits.length === 2 && limits[0].limit >= limits[1].limit;
      say(
        side,
        isCrossed && 'The low limit must be below the high one.',
        sigmas > 0 ? `${formatSigma(sigmas)} ${side} the mean` : 'Most circuits would fail',
      );
    }
    const max = this.typed('max');
    const isRate = RATE.test(max) && parseFloat(max) > 0 && (/[a-z%]$/i.test(max) || parseFloat(max) < 1);
    say(
      'max',
      max !== '' && !isRate && 'Give a rate, such as 1e-6, 100ppm or 4.5sigma.',
      max ? '' : 'No verdict',
    );
    const { condition } = this;
    this.line.textContent = condition ? `*@fail ${metric} ${condition}` : '';
    this.submit.firstElementChild?.toggleAttribute('disabled', !condition);
  }
}
