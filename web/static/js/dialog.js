// @ts-check
// The search dialog for any page. It opens on Ctrl-K, Cmd-K, or a click on an element with the
// attribute data-linkvane-open. web/dialog.py joins this file and a source into one script.

/**
 * @typedef {object} Source Where results come from.
 * @property {(text: string, options: SearchOptions) => Promise<Answer | Refusal>} search
 *   Resolves to the JSON of `linkvane search`, and rejects if that cannot be loaded.
 * @property {(text: string, options: SearchOptions) => string} [resultsUrl] A page with all results.
 * @property {(hit: Hit) => string} [recordUrl] A page for a hit that has no web address.
 * @property {(text: string, options: SearchOptions) => void} [settled]
 *   Told once of a query that the visitor rests on or follows.
 * @property {(query: string, id: string, rank: number) => void} [opened] Told of each hit that is opened.
 *
 * @typedef {object} SearchOptions
 * @property {number} limit
 * @property {boolean} partial The last word may be unfinished.
 * @property {boolean} exact Take the words as typed.
 * @property {string} language The visitor's language, as a tag such as de-CH.
 * @property {string} [model]
 * @property {string} [site]
 * @property {string} [path]
 * @property {string} [lang]
 * @property {string} [type]
 *
 * @typedef {{error: string}} Refusal
 * @typedef {(text: string, exact: boolean) => void} SearchFor
 * @typedef {[start: number, end: number][]} Marks
 *
 * @typedef {object} Answer
 * @property {string} query
 * @property {number} total
 * @property {Hit[]} hits
 * @property {boolean} [has_more]
 * @property {?string} [corrected]
 * @property {?string} [suggestion]
 * @property {string[]} [also_searched]
 * @property {string[]} [unknown_words]
 *
 * @typedef {object} Hit
 * @property {string} id
 * @property {string} url
 * @property {string} title
 * @property {string} snippet
 * @property {Marks} [marks]
 * @property {Marks} [title_marks]
 * @property {{heading: string, url: string}[]} [sections]
 * @property {{url: string, version?: ?string}[]} [duplicates]
 * @property {?string} [date]
 * @property {?string} [language]
 * @property {string} [type]
 * @property {boolean} [pinned]
 *
 * @typedef {Partial<Record<Intl.LDMLPluralRule, string>>} Plurals
 * @typedef {"direction" | "search" | "close" | "next" | "results" | "allResults" | "prompt" | "unavailable" | "nothing"
 *   | "didYouMean" | "corrected" | "instead" | "alsoSearched" | "unknownWord" | "pinned" | "versions"} MessageName
 * @typedef {Record<MessageName, string> & {pages: Plurals, pagesFor: Plurals}} Catalogue
 * @typedef {Catalogue & {code: string, tag: string}} Messages
 *
 * @typedef {object} Setup
 * @property {Source} source
 * @property {Record<string, Catalogue>} catalogues By language. English must be among them.
 * @property {string} styles The dialog's CSS, with its colours.
 * @property {Record<string, string | undefined>} options The data attributes of the script's tag.
 */

const HITS = 8;
const MAX_UNKNOWN_WORDS = 3;
const SETTLED_MS = 2000;
const FILTERS = ["model", "site", "path", "lang", "type"];

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | null | undefined>} attributes
 * @param {(Node | string)[]} children
 */
function make(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes))
    if (value != null) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/**
 * The host page's language, or else the browser's, or else English.
 * @param {Setup["catalogues"]} catalogues
 * @returns {Messages}
 */
function chooseMessages(catalogues) {
  const tags = [document.documentElement.lang, ...navigator.languages].filter(Boolean);
  const codes = tags.map((tag) => tag.trim().toLowerCase().split(/[-_]/)[0]);
  const code = codes.find((each) => Object.hasOwn(catalogues, each)) ?? "en";
  return { ...catalogues[code], code, tag: tags[0] ?? code };
}

/**
 * A message with its %(name)s places filled in.
 * @param {string} message
 * @param {Record<string, Node | string>} values
 */
const filled = (message, values) =>
  message.split(/%\((\w+)\)s/).map((part, n) => (n % 2 ? values[part] : part));

/** @param {string} text */
const isolated = (text) => make("bdi", {}, text);

/** @param {{url: string}} page */
const hasWebAddress = ({ url }) => /^https?:\/\//i.test(url);

/**
 * dir="auto" goes by the first letter, which in Arabic prose is often that of a Latin name.
 * @param {string} text
 */
function directionOf(text) {
  const rightToLeft = text.match(/[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]/g)?.length ?? 0;
  return 3 * rightToLeft > (text.match(/\p{L}/gu)?.length ?? 0) ? "rtl" : "ltr";
}

/**
 * Marks count code points, and JavaScript's strings count UTF-16 units.
 * @param {string} text
 * @param {Marks} marks
 */
function highlighted(text, marks = []) {
  const letters = [...text];
  const parts = [];
  let done = 0;
  for (const [start, end] of marks) {
    parts.push(letters.slice(done, start).join(""), make("mark", {}, letters.slice(start, end).join("")));
    done = end;
  }
  return [...parts, letters.slice(done).join("")];
}

/** @param {string} code @param {string} reader */
function languageName(code, reader) {
  try {
    return new Intl.DisplayNames(reader, { type: "language" }).of(code) ?? code;
  } catch {
    return code;
  }
}

/**
 * What sets a hit apart from the others, as on the results page.
 * @param {Hit} hit
 * @param {Hit[]} hits
 * @param {Messages} messages
 */
function factsOf(hit, hits, { code, pinned }) {
  const day = hit.date?.slice(0, 10);
  const facts = hit.pinned ? [pinned] : [];
  if (hit.type && !["html", "record"].includes(hit.type)) facts.push(hit.type.toUpperCase());
  if (
    hit.language &&
    hit.language !== code &&
    hits.some((other) => other.language && other.language !== hit.language)
  ) {
    facts.push(languageName(hit.language, code));
  }
  if (day && (hits.length === 1 || hits.some((other) => !other.date?.startsWith(day)))) {
    facts.push(new Date(day).toLocaleDateString(code, { dateStyle: "long", timeZone: "UTC" }));
  }
  return facts;
}

/**
 * A page, with its matching sections and its other versions below it.
 * @param {Hit} hit @param {Hit[]} hits @param {Messages} messages @param {Source} source
 */
function hitGroup(hit, hits, messages, source) {
  /** @param {string} kind @param {string | undefined} href @param {(Node | string)[]} children */
  const option = (kind, href, ...children) =>
    make("a", { class: kind, role: "option", tabindex: "-1", href }, ...children);
  const title = hit.title || hit.id;
  const lang = hit.language ?? "";
  const page = option(
    "page",
    hasWebAddress(hit) ? hit.url : source.recordUrl?.(hit),
    make("strong", { lang, dir: directionOf(title) }, ...highlighted(title, hit.title_marks)),
    make("small", {}, ...factsOf(hit, hits, messages).map(isolated)),
    make("span", { lang, dir: directionOf(hit.snippet) }, ...highlighted(hit.snippet, hit.marks)),
  );
  const sections = (hit.sections ?? [])
    .filter(hasWebAddress)
    .map(({ heading, url }) => option("section", url, make("bdi", { lang }, heading)));
  const versions = (hit.duplicates ?? []).filter(hasWebAddress).flatMap(({ url, version }) => {
    if (!version) return [];
    const link = option("version", url, version);
    link.setAttribute("aria-label", `${messages.versions}: ${version}`);
    return [link];
  });
  const label = versions.length
    ? [make("span", { class: "versions", "aria-hidden": "true" }, messages.versions)]
    : [];
  const dir = directionOf(title + hit.snippet);
  return make("div", { role: "group", "aria-label": title, dir }, page, ...sections, ...label, ...versions);
}

/** @param {Answer} answer @param {string} typed @param {Messages} messages */
function summaryOf({ query, total, corrected }, typed, messages) {
  if (!total) return filled(messages.nothing, { query: isolated(query) });
  const forms = corrected || query.trim() === typed.trim() ? messages.pages : messages.pagesFor;
  const form = forms[new Intl.PluralRules(messages.code).select(total)] ?? forms.other ?? "";
  return filled(form, { count: total.toLocaleString(messages.code), query: isolated(query) });
}

/** @param {Answer} answer @param {string} typed @param {Messages} messages @param {SearchFor} searchFor */
function adviceOn(answer, typed, messages, searchFor) {
  const { also_searched: added = [], unknown_words: unknown = [] } = answer;
  const lines = [
    spellingAdvice(answer, typed, messages, searchFor),
    added.length ? filled(messages.alsoSearched, { words: isolated(added.join(", ")) }) : [],
    ...unknown
      .slice(0, MAX_UNKNOWN_WORDS)
      .map((word) => filled(messages.unknownWord, { word: make("b", {}, isolated(word)) })),
  ];
  return lines.filter((line) => line.length).map((line) => make("span", {}, ...line));
}

/** @param {Answer} answer @param {string} typed @param {Messages} messages @param {SearchFor} searchFor */
function spellingAdvice({ corrected, suggestion, query }, typed, messages, searchFor) {
  /** @param {string} text @param {boolean} exact @param {(Node | string)[]} label */
  function searchButton(text, exact, ...label) {
    const button = make("button", { type: "button" }, ...label);
    button.addEventListener("click", () => searchFor(text, exact));
    return button;
  }

  if (corrected) {
    const instead = searchButton(typed, true, ...filled(messages.instead, { query: isolated(typed) }));
    return [...filled(messages.corrected, { query: make("b", {}, isolated(corrected)) }), " ", instead];
  }
  if (!suggestion || suggestion === query) return [];
  return filled(messages.didYouMean, { query: searchButton(suggestion, false, isolated(suggestion)) });
}

/** @param {Setup} setup */
function mountDialog({ source, catalogues, styles, options }) {
  const filters = Object.fromEntries(FILTERS.filter((key) => options[key]).map((key) => [key, options[key]]));
  const input = make("input", {
    role: "combobox",
    dir: "auto",
    autocomplete: "off",
    autocapitalize: "none",
    spellcheck: "false",
    enterkeyhint: "go",
    "aria-autocomplete": "list",
    "aria-controls": "hits",
    "aria-expanded": "false",
  });
  const close = make("button", { type: "button", "aria-keyshortcuts": "Escape" });
  const form = make("form", {}, input, close);
  const notice = make("p", { "aria-live": "polite" });
  const list = make("div", { id: "hits", role: "listbox", tabindex: "-1" });
  const status = make("span", { role: "status" });
  const all = make("a", { hidden: "" });
  const dialog = make("dialog", { part: "dialog" }, form, notice, list, make("footer", {}, status, all));
  const host = document.createElement("linkvane-dialog");
  const root = host.attachShadow({ mode: "open" });
  // A content security policy that forbids <style> allows a constructed sheet.
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(styles);
  root.adoptedStyleSheets = [sheet];
  root.append(dialog);
  document.documentElement.append(host);

  let messages = chooseMessages(catalogues);
  let asked = 0;
  let shown = 0;
  let searching = Promise.resolve();
  let settling = 0;
  /** @type {?[string, SearchOptions]} */
  let unsettled = null;
  /** @type {?Answer} */
  let onShow = null;
  /** @type {HTMLAnchorElement | undefined} The row that the arrow keys have reached since the last letter. */
  let reached;

  const rows = () => [...list.querySelectorAll("a")];
  const selected = () => rows().find((row) => row.ariaSelected === "true");

  /** @param {Element | undefined} chosen */
  function select(chosen) {
    for (const row of rows()) row.setAttribute("aria-selected", String(row === chosen));
    if (chosen) input.setAttribute("aria-activedescendant", chosen.id);
    else input.removeAttribute("aria-activedescendant");
  }

  /** @param {(Node | string)[]} summary @param {Hit[]} hits @param {(Node | string)[]} advice */
  function show(summary, hits = [], advice = []) {
    list.replaceChildren(...hits.map((hit) => hitGroup(hit, hits, messages, source)));
    // A screen reader announces the first hit only if its id is a new one.
    for (const [number, row] of rows().entries()) row.id = `option-${shown}-${number}`;
    list.scrollTop = 0;
    // An answer that comes late must not take the visitor's choice away.
    const kept = rows().find((row) => row.href === reached?.href && row.className === reached.className);
    select(kept ?? rows()[0]);
    kept?.scrollIntoView({ block: "nearest" });
    input.setAttribute("aria-expanded", String(hits.length > 0));
    notice.replaceChildren(...advice);
    status.replaceChildren(...summary);
    all.hidden = !(hits.length && source.resultsUrl);
  }

  /** @type {SearchFor} */
  function searchFor(text, exact) {
    input.value = text;
    input.focus();
    searching = search(exact);
  }

  async function search(exact = false) {
    const turn = ++asked;
    const typed = input.value;
    const how = { ...filters, limit: HITS, partial: !exact, exact, language: messages.tag };
    clearTimeout(settling);
    unsettled = null;
    reached = undefined;
    const answer = typed.trim() ? await source.search(typed, how).catch(() => ({ error: "" })) : null;
    if (turn < shown) return;
    shown = turn;
    if (!answer) return show([messages.prompt]);
    if ("error" in answer)
      return show([messages.unavailable, " ", make("bdi", { lang: "en" }, answer.error)]);
    onShow = answer;
    show(summaryOf(answer, typed, messages), answer.hits, adviceOn(answer, typed, messages, searchFor));
    if (source.resultsUrl) all.href = source.resultsUrl(typed, how);
    if (turn < asked) return;
    unsettled = [typed, how];
    settling = setTimeout(settle, SETTLED_MS);
  }

  function settle() {
    if (unsettled) source.settled?.(...unsettled);
    unsettled = null;
  }

  /** @param {Event} event A click on one of a hit's links. */
  function report(event) {
    settle();
    const row = [...list.children].findIndex((group) => event.composedPath().includes(group));
    if (onShow) source.opened?.(onShow.query, onShow.hits[row].id, row + 1);
  }

  /** The language is chosen anew, because a page can change its own without loading. @param {Event} event */
  function open(event) {
    event.preventDefault();
    const before = messages.code;
    messages = chooseMessages(catalogues);
    const label = options.placeholder ?? messages.search;
    Object.assign(dialog, { lang: messages.code, dir: messages.direction, ariaLabel: label });
    Object.assign(input, { placeholder: label, ariaLabel: label });
    list.ariaLabel = messages.results;
    close.textContent = messages.close;
    all.textContent = messages.allResults;
    if (!input.value || before !== messages.code) searching = search();
    if (!host.isConnected) document.documentElement.append(host);
    if (!dialog.open) dialog.showModal();
    input.focus();
    input.select();
  }

  /** @param {Event} event @param {string} selector */
  const within = ({ target }, selector) =>
    (target instanceof Element && target.closest(selector)) || undefined;

  input.addEventListener("input", () => (searching = search()));
  input.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step || event.isComposing) return;
    event.preventDefault();
    const choices = rows();
    reached = choices.at((choices.findIndex((row) => row.ariaSelected === "true") + step) % choices.length);
    select(reached);
    reached?.scrollIntoView({ block: "nearest" });
  });
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    await searching;
    selected()?.click();
  });
  list.addEventListener("pointermove", (event) => select(within(event, "a") ?? selected()));
  list.addEventListener(
    "auxclick",
    (event) => event.button === 1 && within(event, "a[href]") && report(event),
  );
  list.addEventListener("click", (event) => {
    if (!within(event, "a[href]")) return;
    report(event);
    if (!event.ctrlKey && !event.metaKey) dialog.close();
  });
  close.addEventListener("click", () => dialog.close());
  dialog.addEventListener("click", (event) => event.target === dialog && dialog.close());
  // The page's own shortcuts must not fire while somebody types here.
  // Focus can stay inside for a moment after the dialog has closed.
  for (const type of ["keydown", "keypress", "keyup"]) {
    dialog.addEventListener(type, (event) => dialog.open && event.stopPropagation());
  }
  document.addEventListener("keydown", (event) => {
    // On a Russian or Arabic keyboard, the key in K's place gives another letter.
    const isK = /^[a-z]$/i.test(event.key) ? event.key === "k" : event.code === "KeyK";
    if ((event.ctrlKey || event.metaKey) && isK) open(event);
  });
  document.addEventListener("click", (event) => within(event, "[data-linkvane-open]") && open(event));
}
