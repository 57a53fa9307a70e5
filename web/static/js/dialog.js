// A search dialog for any page:  <script src="https://search.example.org/dialog.js" defer></script>
// It opens on Ctrl-K, Cmd-K, or a click on an element with the attribute data-linkvane-open.
(() => {
  const server = new URL(".", document.currentScript.src);
  const options = document.currentScript.dataset;
  const filters = Object.fromEntries(
    ["model", "site", "path", "lang", "type"].filter((key) => options[key]).map((key) => [key, options[key]]),
  );
  const label = options.placeholder ?? "Search";
  const SETTLED_MS = 2000;
  let asked = 0;
  let shown = 0;
  let unlogged = null;
  let settling = 0;

  function make(tag, attributes = {}, ...children) {
    const element = document.createElement(tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.append(...children);
    return element;
  }

  function address(path, parameters) {
    const url = new URL(path, server);
    url.search = new URLSearchParams({ q: input.value, partial: 1, ...filters, ...parameters });
    return url;
  }

  const input = make("input", {
    role: "combobox", dir: "auto", autocomplete: "off", spellcheck: "false", placeholder: label,
    "aria-label": label, "aria-controls": "hits", "aria-expanded": "false",
  });
  const close = make("button", { type: "button", "aria-label": "Close (Esc)" }, "Esc");
  const form = make("form", {}, input, close);
  const list = make("div", { id: "hits", role: "listbox", "aria-label": "Results" });
  const status = make("span", { role: "status" }, "Type to search");
  const all = make("a", { hidden: "" }, "All results");
  const dialog = make("dialog", { "aria-label": label }, form, list, make("footer", {}, status, all));
  const host = make("linkvane-dialog");
  const sheets = ["theme", "dialog"].map((name) =>
    make("link", { rel: "stylesheet", href: new URL(`static/css/${name}.css`, server) }),
  );
  host.attachShadow({ mode: "open" }).append(...sheets, dialog);
  document.documentElement.append(host);

  // Marks count code points, and JavaScript's strings count UTF-16 units.
  function highlighted(tag, text, marks) {
    const letters = [...text];
    const element = make(tag, { dir: "auto" });
    let done = 0;
    for (const [start, end] of marks) {
      element.append(letters.slice(done, start).join(""), make("mark", {}, letters.slice(start, end).join("")));
      done = end;
    }
    element.append(letters.slice(done).join(""));
    return element;
  }

  function option(hit, number) {
    const href = /^https?:\/\//i.test(hit.url) ? hit.url : new URL(`page?${new URLSearchParams({ id: hit.id })}`, server);
    const title = highlighted("strong", hit.title || hit.id, hit.title_marks);
    const section = hit.sections.find(({ url }) => url === hit.url);
    if (section) title.append(make("bdi", {}, section.heading));
    return make("a", { id: `hit${number}`, role: "option", tabindex: -1, href }, title, highlighted("span", hit.snippet, hit.marks));
  }

  function select(chosen) {
    for (const row of list.children) row.setAttribute("aria-selected", row === chosen);
    input.setAttribute("aria-activedescendant", chosen?.id ?? "");
  }

  function show(hits, message) {
    list.replaceChildren(...hits.map(option));
    list.scrollTop = 0;
    select(list.firstChild);
    input.setAttribute("aria-expanded", hits.length > 0);
    status.textContent = message;
    all.hidden = !hits.length;
    all.href = address(".");
  }

  function summary({ error, query, total, suggestion }) {
    if (error) return error;
    const found = total ? `${total.toLocaleString("en")} ${total === 1 ? "page" : "pages"}` : "No page matches";
    if (query !== input.value) return `${found} for “${query}”`;
    return suggestion ? `${found}. Did you mean “${suggestion}”?` : found;
  }

  async function search() {
    const turn = ++asked;
    clearTimeout(settling);
    unlogged = null;
    const answer = input.value.trim() ? await ask() : { error: "Type to search" };
    if (turn < shown) return;
    shown = turn;
    show(answer.hits ?? [], summary(answer));
    if (turn < asked || answer.error) return;
    unlogged = address("api/search", { limit: 1 });
    settling = setTimeout(logQuery, SETTLED_MS);
  }

  async function ask() {
    try {
      return await (await fetch(address("api/search", { limit: 8, log: 0 }))).json();
    } catch {
      return { error: `Search is not available. Does the server allow the origin ${location.origin}?` };
    }
  }

  function logQuery() {
    if (unlogged) fetch(unlogged, { keepalive: true }).catch(() => {});
    unlogged = null;
  }

  function open(event) {
    event.preventDefault();
    if (!dialog.open) dialog.showModal();
    input.select();
  }

  const selected = () => list.querySelector("[aria-selected=true]");
  let searching = null;

  input.addEventListener("input", () => (searching = search()));
  input.addEventListener("keydown", (event) => {
    const next = { ArrowDown: selected()?.nextSibling, ArrowUp: selected()?.previousSibling }[event.key];
    if (!next || event.isComposing) return;
    event.preventDefault();
    select(next);
    next.scrollIntoView({ block: "nearest" });
  });
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    await searching;
    selected()?.click();
  });
  list.addEventListener("pointermove", (event) => select(event.target.closest("a") ?? selected()));
  list.addEventListener("click", () => {
    logQuery();
    dialog.close();
  });
  close.addEventListener("click", () => dialog.close());
  dialog.addEventListener("click", (event) => event.target === dialog && dialog.close());
  // The page's own shortcuts must not fire while somebody types here.
  // Focus can stay inside for a moment after the dialog has closed.
  dialog.addEventListener("keydown", (event) => dialog.open && event.stopPropagation());
  document.addEventListener("keydown", (event) => (event.ctrlKey || event.metaKey) && event.key === "k" && open(event));
  document.addEventListener("click", (event) => event.target.closest?.("[data-linkvane-open]") && open(event));
})();
