// Building and updating elements. Data only ever becomes text nodes and attribute values.

export const byID = (id) => document.getElementById(id);

/** Makes an element. Attributes named on… are listeners; false and null ones are left out. */
export function el(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value === true) node.setAttribute(name, "");
    else if (value !== false && value != null) node.setAttribute(name, value);
  }
  node.append(...children.flat(Infinity).filter(Boolean));
  return node;
}

export const uniqueID = () => `id-${crypto.randomUUID()}`;

/** Leaves equal text alone, so that a screen reader does not announce it again. */
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

const drawn = new WeakMap();

/**
 * Makes parent's children match items, and touches no node whose item is unchanged.
 * key names an item; look is what it must keep for its node to stay; build gets the
 * node that it replaces, if any; update runs on every node, old or new.
 */
export function reconcile(parent, items, { key, look = (item) => item, build, update }) {
  const old = new Map([...parent.children].map((node) => [drawn.get(node)?.key, node]));
  const nodes = items.map((item, index) => {
    const mark = { key: key(item, index), look: JSON.stringify(look(item)) };
    let node = old.get(mark.key);
    old.delete(mark.key);
    if (!node || drawn.get(node).look !== mark.look) {
      node = build(item, node);
      drawn.set(node, mark);
    }
    update?.(node, item);
    return node;
  });
  const wanted = new Set(nodes);
  for (const node of [...parent.children]) if (!wanted.has(node)) node.remove();
  let next = parent.firstElementChild;
  for (const node of nodes) {
    if (node === next) next = next.nextElementSibling;
    else parent.insertBefore(node, next);
  }
}

const fields = "dialog :is(input, select, textarea)";

/**
 * Runs change. If that replaced the focused control, its successor gets the focus, the text and the caret.
 * If the control has gone, the focus goes to what held it: never to another button, which a second Enter would press.
 */
export function keepingFocus(change) {
  const active = document.activeElement;
  const ancestors = [];
  for (let node = active?.parentElement; node; node = node.parentElement) ancestors.push(node);
  const fieldsBefore = new Set([...document.querySelectorAll(fields)].map((node) => node.dataset.focus));
  const { value, selectionStart, selectionEnd, selectionDirection } = active ?? {};
  change();
  if (!active || active === document.activeElement || document.activeElement !== document.body) return;

  const home = ancestors.find((node) => node.isConnected);
  const successor = successorOf(active, home);
  if (successor) {
    successor.focus({ preventScroll: true });
    if (selectionStart != null && successor.selectionStart != null) {
      const wasSearching = successor.value !== value;
      successor.value = value;
      if (wasSearching) successor.dispatchEvent(new Event("input"));
      successor.setSelectionRange(selectionStart, selectionEnd, selectionDirection);
    }
    return;
  }
  const revealed = [...home.querySelectorAll(fields)].find((node) => !fieldsBefore.has(node.dataset.focus));
  if (revealed) revealed.focus();
  else home.closest("[tabindex]")?.focus({ preventScroll: true });
}

/** Finds the control that now stands for one that had the focus: itself, or the one in container with the same data-focus. */
function successorOf(control, container) {
  if (control.isConnected) return control;
  if (!control.dataset.focus) return null;
  return container.querySelector(`[data-focus="${CSS.escape(control.dataset.focus)}"]`);
}

export const timeOfDay = (date) => date.toLocaleTimeString("en-GB", { hour: "2-digit", minute: "2-digit" });
