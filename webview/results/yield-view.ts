import type { Estimate } from '../../server/protocol/estimate';
import { element, section } from '../dom';
import { describeYield, readCells } from '../wording';

const DEFAULT_CELLS = 1024;

/** The yield of an array of any size. What the user has typed outlasts updates. */
export class YieldView {
  private readonly cells = element('input', '');
  private readonly answer = element('output', '');
  private estimate: Estimate | undefined;
  private edited = false;

  readonly element = section(
    'yield',
    'Yield of an array',
    element('div', 'controls', element('label', 'controls', 'Cells', this.cells), this.answer),
  );

  constructor() {
    this.cells.addEventListener('input', () => {
      this.edited = true;
      this.update();
    });
  }

  show(estimate: Estimate): void {
    this.estimate = estimate;
    this.element.hidden = estimate.relativeError === null && estimate.probability >= 1;
    if (!this.edited) this.cells.value = String(estimate.guidance.arrays.at(0)?.cells ?? DEFAULT_CELLS);
    this.update();
  }

  private update(): void {
    const cells = readCells(this.cells.value);
    this.cells.ariaInvalid = String(cells === undefined);
    this.answer.textContent =
      cells && this.estimate
        ? describeYield(cells, this.estimate)
        : 'Give a whole number, such as 4096, 64k or 1M.';
  }
}
