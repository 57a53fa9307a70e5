// Keeps the address bar in step with what the page shows, so that it can be shared or come back to.

// Browsers refuse more than a few changes of address a second.
const PAUSE_MS = 300;
let pending = null;

export function showAddress(url) {
  if (!pending) setTimeout(flush, PAUSE_MS);
  pending = url;
}

function flush() {
  if (pending) history.replaceState(null, "", pending);
  pending = null;
}

document.addEventListener("click", flush);
document.addEventListener("submit", flush);
