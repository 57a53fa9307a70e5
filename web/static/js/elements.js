// Finds the elements that the templates promise, each with its type.

/**
 * @template {Element} Kind
 * @param {string} selector
 * @param {new () => Kind} kind
 * @param {ParentNode} within
 */
export function one(selector, kind, within = document) {
  const element = within.querySelector(selector);
  if (!(element instanceof kind)) throw new TypeError(`The page has no ${selector}.`);
  return element;
}

/** @template {Element} Kind @param {string} selector @param {new () => Kind} kind */
export const every = (selector, kind) =>
  [...document.querySelectorAll(selector)].flatMap((element) => (element instanceof kind ? [element] : []));

/** The element of this sort in which an event took place. @param {Event} event @param {string} selector */
export const around = ({ target }, selector) =>
  /** @type {?HTMLElement} */ (target instanceof Element ? target.closest(selector) : null);
