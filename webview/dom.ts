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
  parent.replaceChildren(...children.filter((child) => child !== false && child !== undefined));
}

/** Short facts in a row, which wraps between them and not inside one. */
export function facts(className: string, items: string[]): HTMLElement {
  const parts = items.map((item, index) =>
    element('span', 'fact', index < items.length - 1 ? `${item} ·` : item),
  );
  return element('p', className, ...parts.flatMap((part) => [part, ' ']));
}
