// Reads a query's phrases, signs and filters, and says which pages they allow.

/**
 * @typedef {import("./site.js").Site} Site
 * @typedef {object} Clause
 * @property {string} typed
 * @property {"" | "+" | "-"} sign
 * @property {"words" | "phrase" | "filter"} kind
 * @property {string} text
 * @property {string} [name] A filter's.
 * @property {number} [weight] Below 1 for a synonym.
 */

const CLAUSES =
  /(?<sign>[-+](?=["\u201c\u201e\p{L}\p{N}_]))?(?:["\u201c\u201e](?<phrase>[^"\u201c\u201d]+)["\u201c\u201d]|(?<name>site|path|lang|type|date|after|before):(?<value>[^\s:]\S*)|\S+)/gu;
/** @type {Record<string, string | undefined>} */
const TYPES = { htm: "html", txt: "text", md: "markdown", word: "docx", excel: "xlsx", powerpoint: "pptx" };

/** Plain words in a row are one clause. @param {Site} site @param {string} query */
export async function parse(site, query) {
  /** @type {Clause[]} */
  const clauses = [];
  const found = [...query.matchAll(CLAUSES)];
  for (const { 0: typed, groups: { sign: written = "", phrase, name, value } = {} } of found) {
    const isPlain = !phrase && !name;
    // `-Wall` and the `-m` of `python -m` are options, and exclude nothing.
    const isOption =
      isPlain &&
      written === "-" &&
      (found.length === 1 || typed.length === 2 || (await site.spelling(site.analyser.fold(typed))));
    const sign = /** @type {Clause["sign"]} */ (isOption ? "" : written);
    const last = clauses.at(-1);
    if (name) clauses.push({ typed, sign, kind: "filter", name, text: value });
    else if (phrase) clauses.push({ typed, sign, kind: "phrase", text: phrase });
    else if (!sign && last?.kind === "words" && !last.sign) last.typed = last.text += ` ${typed}`;
    else clauses.push({ typed, sign, kind: "words", text: typed.slice(sign.length) });
  }
  return clauses;
}

/**
 * Cuts out each run of words that has synonyms, which is then never repaired.
 * @param {Site} site
 * @param {Clause[]} clauses
 */
export function withSynonyms({ analyser, manifest, model }, clauses) {
  const signature = (/** @type {string} */ text) =>
    analyser
      .words(text)
      .map(({ keys }) => keys[0])
      .join(" ");
  const rules = manifest.synonyms.flatMap(([sources, targets]) =>
    sources.map((source) => ({ source: signature(source), targets })),
  );
  const longest = rules.reduce((most, { source }) => Math.max(most, source.split(" ").length), 0);
  /** @param {string} text @returns {Clause} */
  const plain = (text) => ({ typed: text, sign: "", kind: "words", text });

  /** @param {string[]} tokens @returns {Clause[]} */
  function expanded(tokens) {
    for (let start = 0; start < tokens.length; start++) {
      for (let end = Math.min(start + longest, tokens.length); end > start; end--) {
        const typed = tokens.slice(start, end).join(" ");
        const own = signature(typed);
        const targets = own
          ? rules.filter(({ source }) => source === own).flatMap((rule) => rule.targets)
          : [];
        if (!targets.length) continue;
        const others = targets.filter((target) => signature(target) !== own);
        const isKept = others.length < targets.length;
        /** @type {Clause[]} */
        const added = others.map((text) => ({
          typed: "",
          sign: "",
          kind: "phrase",
          text,
          weight: isKept ? model.synonym_weight : 1,
        }));
        const kept = { ...plain(typed), text: isKept ? typed : "", weight: 1 };
        return [plain(tokens.slice(0, start).join(" ")), kept, ...added, ...expanded(tokens.slice(end))];
      }
    }
    return [plain(tokens.join(" "))];
  }

  const parts = clauses.flatMap((clause) =>
    clause.kind === "words" && !clause.sign ? expanded(clause.text.split(" ")) : [clause],
  );
  return parts.filter(({ typed, text }) => typed || text);
}

/**
 * Whether a page passes the signs and filters. Without a `+`, it must have a phrase or a plain word.
 * @param {Site} site @param {Clause[]} clauses @returns {Promise<(page: number, hasWord: boolean) => boolean>}
 */
export async function matcher(site, clauses) {
  const tested = clauses.filter(({ kind, sign }) => sign || kind !== "words");
  const tests = await Promise.all(
    tested.map(async (clause) => {
      if (clause.kind === "filter")
        return { ...clause, passes: await filter(site, clause.name ?? "", clause.text) };
      const pages = await site.pagesWith(clause.text);
      return { ...clause, passes: (/** @type {number} */ page) => pages.has(page) };
    }),
  );
  const excluded = tests.filter(({ sign }) => sign === "-");
  const filters = tests.filter(({ sign, kind }) => sign !== "-" && kind === "filter");
  const [required, phrases] = ["+", ""].map((wanted) =>
    tests.filter(({ sign, kind }) => sign === wanted && kind !== "filter"),
  );
  const onlyFilters =
    filters.length > 0 && clauses.every(({ sign, kind }) => sign === "-" || kind === "filter");
  return (page, hasWord) =>
    (required.length
      ? required.every(({ passes }) => passes(page))
      : hasWord || onlyFilters || phrases.some(({ passes }) => passes(page))) &&
    !excluded.some(({ passes }) => passes(page)) &&
    filters.every(({ name }) => filters.some((other) => other.name === name && other.passes(page)));
}

/** @param {string} tag */
export const languageCode = (tag) =>
  tag
    .trim()
    .toLowerCase()
    .split(/[-_]/)[0]
    .replace(/^n[bn]$/, "no");

/**
 * @param {Site} site
 * @param {string} name
 * @param {string} value
 * @returns {Promise<(page: number) => boolean>}
 */
async function filter(site, name, value) {
  const { languages, pages } = site.manifest;
  if (name === "lang") return (page) => languages[pages.languages[page]] === languageCode(value);
  const { urls, types, dates } = await site.facts();
  const type = value.toLowerCase().replace(/^\./, "");
  if (name === "type") return (page) => types[page] === (TYPES[type] ?? type);
  if (name === "site" || name === "path")
    return addressFilter(urls.map(site.resolve), name === "path" ? `/${value}` : value);
  const [year, month, day] = value.split(/[-/]/).map(Number);
  const start = Date.UTC(year, (month || 1) - 1, day || 1) / 1000;
  const end = (day ? Date.UTC(year, month - 1, day + 1) : Date.UTC(year, month || 12)) / 1000;
  const [from, until] =
    name === "date" ? [start, end] : name === "after" ? [start, Infinity] : [-Infinity, start];
  return (page) => (dates[page] ?? NaN) >= from && (dates[page] ?? NaN) < until;
}

/**
 * A path counts from the host's root, or else from the folder that all pages share.
 * @param {string[]} urls
 * @param {string} wanted
 */
function addressFilter(urls, wanted) {
  /** @param {string} address */
  function parts(address) {
    const [, host = "", path = ""] = /^(?:[a-z]+:\/\/)?([^/]*)\/*([^?]*)/i.exec(address) ?? [];
    return { host: host.toLowerCase(), path: `/${path.replace(/(?:%[0-9a-f]{2})+/gi, decoded)}` };
  }
  const { host, path } = parts(wanted.replace(/\*$/, "").replace(/^\*\./, ""));
  const pages = urls.map(parts);
  const shared = pages.reduce(
    (folder, page) => {
      while (!page.path.startsWith(folder)) folder = folder.replace(/[^/]*\/$/, "");
      return folder;
    },
    pages[0]?.path.replace(/[^/]*$/, "") ?? "/",
  );
  const starts = [path, shared + path.slice(1)].flatMap((start) =>
    wanted.endsWith("*") ? [start] : [start.replace(/\/*$/, "/"), start],
  );
  const start = starts.find((each) => pages.some((page) => `${page.path}/`.startsWith(each))) ?? path;
  const isOnHost = (/** @type {string} */ own) =>
    !host || [own, own.replace(/:\d+$/, "")].some((name) => `.${name}`.endsWith(`.${host}`));
  return (/** @type {number} */ page) =>
    isOnHost(pages[page].host) && `${pages[page].path}/`.startsWith(start);
}

/** @param {string} escapes */
const decoded = (escapes) =>
  new TextDecoder().decode(Uint8Array.from(escapes.split("%").slice(1), (hex) => parseInt(hex, 16)));
