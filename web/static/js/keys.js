// The keyboard: / or Ctrl-K for the query, arrows for the results, Escape to go back.

const input = document.querySelector(".searchbox input[name=q]");

function step(by) {
  const stops = [input, ...document.querySelectorAll("[data-result]")];
  const here = stops.indexOf(document.activeElement);
  const next = here < 0 ? null : stops[here + by];
  next?.focus({ preventScroll: true });
  (next?.closest("li") ?? next)?.scrollIntoView({ block: "nearest" });
  return Boolean(next);
}

function closeMenus(except) {
  const open = [...document.querySelectorAll(".toolbar [open]")].filter((menu) => menu !== except);
  for (const menu of open) menu.open = false;
  return open[0];
}

function focusQuery() {
  input.focus();
  input.select();
  return true;
}

function handle({ key, code, target, ctrlKey, metaKey, altKey, shiftKey }) {
  // On a Russian or Arabic keyboard, the key in K's place gives another letter.
  if (ctrlKey || metaKey) return (/^[a-z]$/i.test(key) ? key === "k" : code === "KeyK") && focusQuery();
  if (key === "/") return !target.matches("input, select") && focusQuery();
  if (altKey || shiftKey) return false;
  if (key === "ArrowDown") return step(1);
  if (key === "ArrowUp") return step(-1);
  if (key === "Escape" && target !== input) (closeMenus()?.firstElementChild ?? input).focus();
  return false;
}

document.addEventListener("keydown", (event) => {
  if (!event.isComposing && handle(event)) event.preventDefault();
});
document.addEventListener("click", (event) => closeMenus(event.target.closest(".filter")));
