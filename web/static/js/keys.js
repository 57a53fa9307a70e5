// The keyboard: / or Ctrl-K for the query, arrows for the results, Escape to go back.
import { around, every, one } from "./elements.js";

const input = one(".searchbox input[name=q]", HTMLInputElement);

/** @param {number} by */
function step(by) {
  const stops = [input, ...every("[data-result]", HTMLElement)];
  const here = stops.findIndex((stop) => stop === document.activeElement);
  const next = here < 0 ? null : stops[here + by];
  next?.focus({ preventScroll: true });
  (next?.closest("li") ?? next)?.scrollIntoView({ block: "nearest" });
  return Boolean(next);
}

/** @param {?Element} [except] */
function closeMenus(except) {
  const open = every(".toolbar [open]", HTMLDetailsElement).filter((menu) => menu !== except);
  for (const menu of open) menu.open = false;
  return open[0];
}

function focusQuery() {
  input.focus();
  input.select();
  return true;
}

/** @param {KeyboardEvent} event */
function handle(event) {
  const { key, code, target, ctrlKey, metaKey, altKey, shiftKey } = event;
  // On a Russian or Arabic keyboard, the key in K's place gives another letter.
  if (ctrlKey || metaKey) return (/^[a-z]$/i.test(key) ? key === "k" : code === "KeyK") && focusQuery();
  if (key === "/") return !around(event, "input, select") && focusQuery();
  if (altKey || shiftKey) return false;
  if (key === "ArrowDown") return step(1);
  if (key === "ArrowUp") return step(-1);
  if (key === "Escape" && target !== input) (closeMenus()?.querySelector("summary") ?? input).focus();
  return false;
}

document.addEventListener("keydown", (event) => {
  if (!event.isComposing && handle(event)) event.preventDefault();
});
document.addEventListener("click", (event) => closeMenus(around(event, ".filter")));
