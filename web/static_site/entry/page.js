// @ts-check
// The search page of a static export. It shows the dialog's hits, and keeps its query in the address.

const PAGE_HITS = 10;
const PAGE_STYLES = `
body { max-width: 760px; margin: 0 auto; padding: 16px; background: var(--page); color: var(--ink); font: 15px/1.5 var(--sans); overflow-wrap: anywhere; }
h1 { margin: 16px 12px; font-size: 22px; }
form { border: 1px solid var(--line-strong); border-radius: 12px; background: var(--surface); }
[role="status"] { padding: 12px 12px 4px; }
main > p:not(:empty) { padding-inline: 12px; }
a { border-radius: 9px; color: inherit; text-decoration: none; }
a:hover { background: var(--accent-wash); }
.page strong { color: var(--accent); font-size: 17px; }
.page strong, .page span { display: block; white-space: normal; }
main > button { margin: 16px 12px; padding: 8px 14px; border: 1px solid var(--line-strong); border-radius: 8px; background: var(--surface); color: var(--accent); font: inherit; }
`;

/** @param {Setup} setup */
function mountPage({ source, catalogues, styles }) {
  const given = new URLSearchParams(location.search);
  document.documentElement.lang = given.get("ui") ?? "";
  const messages = chooseMessages(catalogues);
  Object.assign(document.documentElement, { lang: messages.code, dir: messages.direction });
  const heading = make("h1", {}, document.title || messages.search);
  document.title ||= messages.search;
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(styles + PAGE_STYLES);
  document.adoptedStyleSheets = [sheet];

  const input = make("input", {
    type: "search",
    name: "q",
    dir: "auto",
    autocomplete: "off",
    "aria-label": messages.search,
  });
  const form = make("form", { role: "search" }, input, make("button", {}, messages.search));
  const status = make("p", { role: "status" });
  const notice = make("p");
  const list = make("div");
  const more = make("button", { type: "button", hidden: "" }, messages.next);
  document.body.append(make("main", {}, heading, form, status, notice, list, more));

  const filters = Object.fromEntries([...given].filter(([name]) => FILTERS.includes(name)));
  let how = { exact: given.has("exact"), partial: given.has("partial"), limit: PAGE_HITS };
  let asked = 0;

  /** @param {Hit} hit @param {Hit[]} hits */
  function linksTo(hit, hits) {
    const group = hitGroup(hit, hits, messages, source);
    for (const link of group.querySelectorAll("a"))
      for (const name of ["role", "tabindex"]) link.removeAttribute(name);
    return group;
  }

  /** @param {string} text @param {boolean} exact */
  function searchFor(text, exact) {
    input.value = text;
    return search({ exact, partial: false });
  }

  /** @param {Partial<typeof how>} changes */
  async function search(changes) {
    const turn = ++asked;
    const typed = input.value;
    how = { ...how, limit: PAGE_HITS, ...changes };
    const options = { ...filters, ...how, language: messages.tag };
    history.replaceState(null, "", new URL(source.resultsUrl?.(typed, options) ?? location.href).search);
    const answer = typed.trim() ? await source.search(typed, options).catch(() => ({ error: "" })) : null;
    if (turn < asked) return;
    const found = answer && !("error" in answer) ? answer : null;
    status.replaceChildren(
      ...(found ? summaryOf(found, typed, messages) : [answer ? messages.unavailable : messages.prompt]),
    );
    notice.replaceChildren(...(found ? adviceOn(found, typed, messages, searchFor) : []));
    list.replaceChildren(...(found?.hits.map((hit) => linksTo(hit, found.hits)) ?? []));
    more.hidden = !found?.has_more;
  }

  input.addEventListener("input", () => search({ exact: false, partial: true }));
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    searchFor(input.value, false);
  });
  more.addEventListener("click", async () => {
    const shown = list.children.length;
    await search({ limit: shown + PAGE_HITS });
    list.children[shown]?.querySelector("a")?.focus();
  });
  input.value = given.get("q") ?? "";
  if (!input.value) input.focus();
  search({});
}
