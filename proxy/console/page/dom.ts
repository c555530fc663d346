export type Child = Node | string | false | null | undefined | readonly Child[];

type Attributes = Readonly<Record<string, string | boolean | undefined>>;

const isShown = (child: Child) => child !== false && child !== null && child !== undefined;
const flatten = (child: Child): (Node | string)[] =>
  Array.isArray(child) ? child.flatMap(flatten) : isShown(child) ? [child as Node | string] : [];

/** The Content-Security-Policy allows styles through the object model, and not as attributes. */
function setAttribute(element: HTMLElement, name: string, value: string): void {
  if (name === 'style') element.style.cssText = value;
  else element.setAttribute(name, value);
}

/** Makes an element. A string among its children is always text. */
export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes | string = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  const given = typeof attributes === 'string' ? { class: attributes || undefined } : attributes;
  for (const [name, value] of Object.entries(given))
    if (value !== undefined && value !== false) setAttribute(element, name, value === true ? '' : value);
  element.append(...flatten(children));
  return element;
}

const keyOf = (node: Node) => (node instanceof HTMLElement && node.dataset.key) || node.nodeName;

/**
 * Gives `parent` these children by changing those that it has, so that focus, selection and scrolling outlive a
 * refresh. Nodes are paired by `data-key`, or else in order. Listeners are not carried over: put them on `parent`.
 */
export function patch(parent: Node, ...children: Child[]): void {
  const spare = new Map<string, ChildNode[]>();
  for (const node of parent.childNodes) spare.set(keyOf(node), [...(spare.get(keyOf(node)) ?? []), node]);
  const nodes = flatten(children).map((child) => {
    const wanted = typeof child === 'string' ? document.createTextNode(child) : child;
    const old = spare.get(keyOf(wanted))?.shift();
    if (old) update(old, wanted);
    return old ?? wanted;
  });
  for (const node of [...spare.values()].flat()) node.remove();
  for (const [index, node] of nodes.entries())
    if (parent.childNodes[index] !== node) parent.insertBefore(node, parent.childNodes[index] ?? null);
}

function update(old: Node, wanted: Node): void {
  if (old.isEqualNode(wanted)) return;
  if (!(old instanceof HTMLElement && wanted instanceof HTMLElement)) {
    old.nodeValue = wanted.nodeValue;
    return;
  }
  for (const name of old.getAttributeNames()) if (!wanted.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of wanted.attributes) if (old.getAttribute(name) !== value) setAttribute(old, name, value);
  patch(old, [...wanted.childNodes]);
}
