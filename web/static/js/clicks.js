// Tells the query log which result was opened. The link itself leads straight to its page.
import { around, one } from "./elements.js";

/** @param {MouseEvent} event */
function report(event) {
  const hit = around(event, "a[href]:not(.actions *)") && around(event, "[data-hit]");
  const isQuiet = new URLSearchParams(location.search).get("log") === "0";
  if (!hit || event.button > 1 || isQuiet) return;
  const { clicks, query = "" } = one("#results", HTMLElement).dataset;
  const body = new URLSearchParams({ q: query, id: hit.dataset.hit ?? "", rank: hit.dataset.rank ?? "" });
  if (clicks) fetch(clicks, { method: "POST", body, keepalive: true }).catch(() => {});
}

document.addEventListener("click", report);
document.addEventListener("auxclick", report);
