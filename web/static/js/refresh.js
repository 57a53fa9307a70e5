// Replaces #results with its counterpart in another page of this site, so that the server's
// templates are the only ones.

let latest = null;

/** Resolves to the fetched document, or to null if a newer refresh overtook this one. */
export async function refresh(url) {
  latest?.abort();
  const { signal } = (latest = new AbortController());
  let html;
  try {
    html = await (await fetch(url, { signal })).text();
  } catch {
    if (!signal.aborted) announce("The server cannot be reached.");
    return null;
  }
  const fetched = new DOMParser().parseFromString(html, "text/html");
  const results = fetched.getElementById("results");
  if (signal.aborted || !results) return null;
  document.getElementById("results").replaceWith(results);
  for (const part of fetched.querySelectorAll("[data-follows]")) {
    document.getElementById(part.id)?.replaceWith(part);
  }
  document.title = fetched.title;
  announce(results.querySelector("[data-summary]")?.textContent ?? "");
  return fetched;
}

function announce(text) {
  const status = document.getElementById("announcer");
  if (status.textContent !== text) status.textContent = text;
}

/** The address that submitting the form would open, without its empty fields. */
export function addressOf(form) {
  const url = new URL(form.action);
  url.search = new URLSearchParams([...new FormData(form)].filter(([, value]) => value !== ""));
  return url;
}
