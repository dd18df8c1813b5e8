// The parts of the page that the other modules fill.

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 * @returns {T}
 */
export function typed(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`the page has no ${id}`);
  return found;
}

/** @type {(id: string) => HTMLElement} */
export const element = (id) => typed(id, HTMLElement);

export const dialog = typed("detail", HTMLDialogElement);

/** Each of these boxes holds the filter that has its id for a name. */
export const filterBoxes = ["particle", "topology", "graphs"].map((id) => typed(id, HTMLInputElement));

/**
 * Replaces the message. The large view covers the header, so it has a place of its own for one.
 * @param {...(string | Node)} parts
 */
export function say(...parts) {
  element(dialog.open ? "message" : "detail-message").replaceChildren();
  element(dialog.open ? "detail-message" : "message").replaceChildren(...parts);
}
