// One query, from its text to the JSON of `linkvane search`.

import { Presenter } from "./hits.js";
import { loadPiece, remembered } from "./pieces.js";
import { Places } from "./places.js";
import { languageCode, matcher, parse, withSynonyms } from "./query.js";
import { Occurrences, rank } from "./rank.js";
import { Repairs } from "./repair.js";
import { Site } from "./site.js";
import { queryVector } from "./vector.js";

/**
 * @typedef {object} Options
 * @property {number} [limit]
 * @property {number} [offset]
 * @property {boolean} [partial] The last word may be unfinished.
 * @property {boolean} [exact] Take the words as typed.
 * @property {string} [language] The visitor's, whose pages are preferred.
 * @typedef {Partial<Record<typeof FILTERS[number], string>>} Filters
 * @typedef {import("./query.js").Clause} Clause
 */

const FILTERS = /** @type {const} */ (["site", "path", "lang", "type", "after", "before"]);
const [MAX_WORDS, MAX_CHARACTERS] = [32, 1000];

/**
 * The search of one export.
 * @param {string} base Its address.
 * @param {string} manifest The name of its first piece.
 */
export function searchOf(base, manifest) {
  const open = remembered(async (name) => new Site(base, (await loadPiece(base, name)).header));
  return async (/** @type {string} */ text, /** @type {Options & Filters} */ options = {}) => {
    try {
      return await search(await open(manifest), String(text ?? ""), options);
    } catch (error) {
      // The browser's cache may hold the module of an export that has since been replaced.
      fetch(new URL("linkvane.js", base), { cache: "reload" }).catch(() => {});
      throw error;
    }
  };
}

/** @param {Site} site @param {string} query @param {Options & Filters} options */
async function search(site, query, options) {
  const { limit = 10, offset = 0, partial = false, exact = false, language = "" } = options;
  if (!(limit >= 0 && offset >= 0)) throw new RangeError("limit and offset take a number from 0 up.");
  const tokens = query.slice(0, MAX_CHARACTERS).match(/\S+/g) ?? [];
  const text = tokens.slice(0, MAX_WORDS).join(" ");
  const parsed = await parse(site, text);
  const typed = exact ? parsed : withSynonyms(site, parsed);
  const repairs = new Repairs(site, (partial && !/\s$/.test(query)) || query.endsWith("*"));
  const clauses = exact || site.model.repair === "none" ? typed : await repaired(typed, repairs);
  const corrected = clauses.some((clause, n) => clause.typed !== typed[n].typed)
    ? clauses
        .map((clause) => clause.typed)
        .filter(Boolean)
        .join(" ")
    : null;

  /** @type {Clause[]} */
  const filters = FILTERS.filter((name) => options[name]).map((name) => ({
    typed: "",
    sign: "",
    kind: "filter",
    name,
    text: String(options[name]),
  }));
  const [vector, matches, passes] = await Promise.all([
    queryVector(site, clauses, repairs.guesses),
    matcher(site, clauses),
    matcher(site, filters),
  ]);
  const sought = clauses
    .filter(({ kind, sign, typed }) => typed && kind !== "filter" && sign !== "-")
    .map((clause) => clause.text);
  const [found, places] = await Promise.all([
    Occurrences.of(site, vector),
    Places.of(site, vector, sought.join(" ")),
  ]);
  const ranked = rank(
    site,
    vector,
    found,
    (page, hasWord) => matches(page, hasWord) && passes(page, true),
    languageCode(language),
  );

  const pinned = pinsFor(site, [query, corrected ?? query]).filter((page) => passes(page, true));
  const all = [
    ...pinned.map((page) => ({ page, score: ranked[0]?.score ?? 1 })),
    ...ranked.filter(({ page }) => !pinned.includes(page)),
  ];
  const shown = collapsed(site, all, pinned);
  const presenter = new Presenter(site, vector, found, places);
  const hits = await Promise.all(
    shown.slice(offset, +offset + +limit).map(async ({ page, score }, n) => ({
      ...(await presenter.hit(page)),
      score,
      rank: +offset + n + 1,
      pinned: pinned.includes(page),
    })),
  );
  const isCut = tokens.length > MAX_WORDS || query.length > MAX_CHARACTERS;
  return {
    query,
    model: site.model.name,
    total: all.length,
    has_more: shown.length > +offset + +limit,
    notices: [
      ...noticesOf(corrected, repairs),
      ...(isCut ? ["The query is long, so only its start was searched for."] : []),
    ],
    corrected,
    also_searched: repairs.alsoSearched,
    unknown_words: repairs.unknownWords,
    suggestion: corrected,
    added_words: [],
    hits,
  };
}

/**
 * Phrases, filters, excluded words and words that have synonyms stay as they are.
 * @param {Clause[]} clauses
 * @param {Repairs} repairs
 */
async function repaired(clauses, repairs) {
  const done = [];
  for (const clause of clauses) {
    const isOpen = clause.kind === "words" && clause.sign !== "-" && !clause.weight;
    const typed = clause.text.replace(/(?<=[\p{L}\p{N}_])\*$/u, "");
    const text = isOpen ? await repairs.repaired(typed, clause === clauses.at(-1)) : typed;
    done.push(text === typed ? clause : { ...clause, text, typed: clause.sign + text });
  }
  return done;
}

/** @param {Site} site @param {string[]} queries */
function pinsFor({ analyser, manifest }, queries) {
  const keys = queries.map((query) => analyser.caseFold(query.normalize("NFKC")).trim().replace(/\s+/g, " "));
  return [...new Set(manifest.pins.filter(([key]) => keys.includes(key)).map(([, page]) => page))];
}

/**
 * Each group of near-duplicates is shown by its best page alone.
 * @param {Site} site
 * @param {import("./rank.js").Scored[]} ranked
 * @param {number[]} pinned
 */
function collapsed({ manifest }, ranked, pinned) {
  const groupOf = new Map(manifest.pages.groups.flatMap((group) => group.map((page) => [page, group[0]])));
  const seen = new Set();
  return ranked.filter(({ page }) => {
    const group = groupOf.get(page) ?? page;
    return (!seen.has(group) || pinned.includes(page)) && seen.add(group);
  });
}

/** @param {?string} corrected @param {Repairs} repairs */
function noticesOf(corrected, { alsoSearched, unknownWords }) {
  const quoted = (/** @type {string} */ text) => `\u201c${text}\u201d`;
  return [
    ...(corrected ? [`Showing results for ${quoted(corrected)}.`] : []),
    ...(alsoSearched.length ? [`Also searched for ${alsoSearched.map(quoted).join(", ")}.`] : []),
    ...unknownWords.map((word) => `This site does not have the word ${quoted(word)}.`),
  ];
}
