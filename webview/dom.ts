/** `false` and `undefined` are left out, so that a part can be written `condition && part`. */
export type Child = Node | string | false | undefined;

/** Makes an element. Strings become text nodes, so a netlist's words can never become markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (className) made.className = className;
  fill(made, ...children);
  return made;
}

export function fill(parent: HTMLElement, ...children: Child[]): void {
  parent.replaceChildren(
    ...children.filter((child) => child !== false && child !== undefined).map(withWholeNumbers),
  );
}

/** Browsers break a line after a hyphen, which would leave "1.39e-" on one line and "4" on the next. */
function withWholeNumbers(child: Node | string): Node | string {
  const parts = typeof child === 'string' ? child.split(/\b(\d\.\d+e-\d+)/) : [];
  if (parts.length < 2) return child;
  const text = document.createElement('span');
  for (const [index, textContent] of parts.entries()) {
    text.append(
      index % 2
        ? Object.assign(document.createElement('span'), { className: 'whole', textContent })
        : textContent,
    );
  }
  return text;
}

/** Short facts in a row, which wraps between them and not inside one. */
export function facts(className: string, items: string[]): HTMLElement {
  const parts = items.map((item, index) =>
    element('span', 'fact', index < items.length - 1 ? `${item} ·` : item),
  );
  return element('p', className, ...parts.flatMap((part) => [part, ' ']));
}

/** A button that reads as a link. Without anything to do, as in a report, it is plain text. */
export function link(label: string, onClick: (() => void) | undefined, title = ''): HTMLElement {
  if (!onClick) return element('span', '', label);
  const made = element('button', 'link', label);
  made.title = title;
  made.addEventListener('click', onClick);
  return made;
}

export function section(className: string, heading: string, ...children: Child[]): HTMLElement {
  return element('section', className, element('h2', '', heading), ...children);
}

/** A table whose first column names the row. In a narrow panel each cell shows its own heading, unless all are short. */
export function table(headings: string[], rows: Child[][], isShort = headings.length <= 3): HTMLElement {
  const head = element('tr', '', ...headings.map((heading) => element('th', '', heading)));
  const body = rows.map((cells) =>
    element(
      'tr',
      '',
      ...cells.map((content, column) => {
        const cell = element('td', '', content);
        cell.dataset.heading = headings[column];
        return cell;
      }),
    ),
  );
  return element('table', isShort ? '' : 'wide', element('thead', '', head), element('tbody', '', ...body));
}

/** A part of a page that is rebuilt only when its data change, so that focus and selection outlast updates. */
export class Slot {
  readonly element: HTMLElement;
  private shown: string | undefined;

  constructor(className: string) {
    this.element = element('div', className);
  }

  show(data: unknown, render: () => Child[]): void {
    const content = JSON.stringify([data]);
    if (content === this.shown) return;
    this.shown = content;
    fill(this.element, ...render());
  }
}
