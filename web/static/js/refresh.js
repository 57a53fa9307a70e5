// Replaces #results with its counterpart in another page of this site, so that the server's
// templates are the only ones.

// Enough to hide a slow network, and too few for a dragged slider to swamp the server.
const MOST_AT_ONCE = 2;
const PATIENCE_MS = 15000;
const underWay = new Set();
let asked = 0;
let shown = 0;

/** Resolves to the fetched document, or to null if a newer refresh overtook this one. */
export async function refresh(url) {
  const turn = ++asked;
  while (underWay.size >= MOST_AT_ONCE) await Promise.race(underWay);
  if (turn < asked) return null;
  const fetching = pageAt(url).finally(() => underWay.delete(fetching));
  underWay.add(fetching);
  const fetched = await fetching;
  if (turn < shown) return null;
  document.getElementById("unreachable").hidden = Boolean(fetched);
  if (!fetched) return null;
  shown = turn;
  show(fetched);
  return fetched;
}

async function pageAt(url) {
  try {
    const answer = await fetch(url, { signal: AbortSignal.timeout(PATIENCE_MS) });
    const fetched = new DOMParser().parseFromString(await answer.text(), "text/html");
    return fetched.getElementById("results") && fetched;
  } catch {
    return null;
  }
}

function show(fetched) {
  const stops = () => [...document.querySelectorAll("[data-result]")];
  const focused = stops().indexOf(document.activeElement);
  const results = fetched.getElementById("results");
  document.getElementById("results").replaceWith(results);
  for (const part of fetched.querySelectorAll("[data-follows]")) {
    const old = document.getElementById(part.id);
    if (!old?.isEqualNode(part)) old?.replaceWith(part);
  }
  stops()[focused]?.focus();
  document.title = fetched.title;
  const summary = results.querySelector("[data-summary]")?.textContent ?? "";
  const announcer = document.getElementById("announcer");
  if (announcer.textContent !== summary) announcer.textContent = summary;
}

/** The address that submitting the form would open, without its empty fields. */
export function addressOf(form) {
  const url = new URL(form.action);
  url.search = new URLSearchParams([...new FormData(form)].filter(([, value]) => value !== ""));
  return url;
}
