// Keeps the address bar in step with what the page shows, so that it can be shared or come back to.

// Browsers refuse more than a few changes of address a second.
const PAUSE_MS = 300;
/** @type {?URL} */
let pending = null;
let shown = location.search;
// Back returns to the search that the page opened with, and not to each keystroke since.
let worthKeeping = new URLSearchParams(shown).has("q");

/** @param {URL} url */
export function showAddress(url) {
  if (!pending) setTimeout(flush, PAUSE_MS);
  pending = url;
}

function flush() {
  if (!pending) return;
  history[worthKeeping ? "pushState" : "replaceState"](null, "", pending);
  [pending, shown, worthKeeping] = [null, location.search, false];
}

document.addEventListener("click", flush);
document.addEventListener("submit", flush);
addEventListener("popstate", () => location.search === shown || location.reload());
