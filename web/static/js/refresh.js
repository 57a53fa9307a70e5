// Replaces #results with its counterpart in another page of this site, so that the server's
// templates are the only ones.
import { every, one } from "./elements.js";

// Enough to hide a slow network, and too few for a dragged slider to swamp the server.
const MOST_AT_ONCE = 2;
const PATIENCE_MS = 15000;
const underWay = new Set();
let asked = 0;
let shown = 0;

/**
 * Resolves to the fetched document, or to null if a newer refresh overtook this one.
 * @param {URL | string} url
 */
export async function refresh(url) {
  const turn = ++asked;
  while (underWay.size >= MOST_AT_ONCE) await Promise.race(underWay);
  if (turn < asked) return null;
  /** @type {Promise<?Document>} */
  const fetching = pageAt(url).finally(() => underWay.delete(fetching));
  underWay.add(fetching);
  const fetched = await fetching;
  if (turn < shown) return null;
  one("#unreachable", HTMLElement).hidden = Boolean(fetched);
  if (!fetched) return null;
  shown = turn;
  show(fetched);
  return fetched;
}

/** @param {URL | string} url */
async function pageAt(url) {
  try {
    const answer = await fetch(url, { signal: AbortSignal.timeout(PATIENCE_MS) });
    const fetched = new DOMParser().parseFromString(await answer.text(), "text/html");
    return fetched.getElementById("results") && fetched;
  } catch {
    return null;
  }
}

/** @param {Document} fetched */
function show(fetched) {
  const stops = () => every("[data-result]", HTMLElement);
  const focused = stops().findIndex((stop) => stop === document.activeElement);
  const results = one("#results", HTMLElement, fetched);
  one("#results", HTMLElement).replaceWith(results);
  for (const part of fetched.querySelectorAll("[data-follows]")) {
    const old = document.getElementById(part.id);
    if (!old?.isEqualNode(part)) old?.replaceWith(part);
  }
  stops()[focused]?.focus();
  document.title = fetched.title;
  const summary = results.querySelector("[data-summary]")?.textContent ?? "";
  const announcer = one("#announcer", HTMLElement);
  if (announcer.textContent !== summary) announcer.textContent = summary;
}

/**
 * The address that submitting the form would open, without its empty fields.
 * @param {HTMLFormElement} form
 */
export function addressOf(form) {
  const url = new URL(form.action);
  const fields = [...new FormData(form)].filter(([, value]) => value !== "");
  url.search = String(new URLSearchParams(fields.map(([name, value]) => [name, String(value)])));
  return url;
}
