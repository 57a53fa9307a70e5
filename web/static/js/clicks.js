// Tells the query log which result was opened. The link itself leads straight to its page.

function report({ target, button }) {
  const hit = target.closest("a[href]:not(.actions *)")?.closest("[data-hit]");
  const isQuiet = new URLSearchParams(location.search).get("log") === "0";
  if (!hit || button > 1 || isQuiet) return;
  const { clicks, query } = document.getElementById("results").dataset;
  const body = new URLSearchParams({ q: query, id: hit.dataset.hit, rank: hit.dataset.rank });
  if (clicks) fetch(clicks, { method: "POST", body, keepalive: true }).catch(() => {});
}

document.addEventListener("click", report);
document.addEventListener("auxclick", report);
