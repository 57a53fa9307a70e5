// One export, open for reading: its pages, terms, vocabulary and texts.
// A location counts the words of all pages in a row.

import { Analyser, EXACT, termText } from "./analyser.js";
import { loadPiece, piecesOf, placeOf, remembered, runningSums } from "./pieces.js";

/**
 * @typedef {object} Manifest What web/static_site/export.py writes first.
 * @property {import("./analyser.js").Analysis} analysis
 * @property {import("./pieces.js").Table<string>} terms
 * @property {import("./pieces.js").Table<string>} words
 * @property {import("./pieces.js").Table<number>} texts
 * @property {import("./pieces.js").Table<string>} names
 * @property {string} facts
 * @property {Record<Setting, number> & {name: string, repair: string}} model
 * @property {{least: number, step: number}} scale
 * @property {number} indexedPages
 * @property {number} meanLength
 * @property {string[]} languages
 * @property {Record<"extents" | "lengths" | "factors" | "languages", number[]> & {groups: number[][]}} pages
 * @property {[query: string, page: number][]} pins
 * @property {[sources: string[], targets: string[]][]} synonyms
 *
 * @typedef {"exact" | "parts" | "coverage" | "slope" | "slope_growth" | "heading_match" | "title_match"
 *   | "proximity" | "synonym_weight" | "other_languages"} Setting
 *
 * @typedef {object} Term
 * @property {string} key
 * @property {number} df
 * @property {number[]} pages
 * @property {number[]} codes Twice the code of its weight in each page, plus 1 if a heading has it.
 * @property {number[]} headings The locations of the titles and headings that have it.
 * @property {number[]} headingLengths
 * @property {number} occurrences
 * @property {() => Promise<number[]>} locations
 *
 * @typedef {{form: string, letters: string, use: number, written: string}} Spelling
 * @typedef {[location: number, offset: number, name: string, isCall: number, remoteness: number]} Definition
 * @typedef {{id: string, url: string, title: string, version: ?string}} Reference
 * @typedef {Reference & {date: ?string, language: ?string, type: string, duplicates: Reference[]}} Card
 * @typedef {[location: number, heading: string, text: string, anchors: [offset: number, id: string][], isFirst: boolean]} Passage
 * @typedef {{location: number, card: Card, description: string, passages: Passage[]}} Chunk
 * @typedef {import("./analyser.js").QueryWord} QueryWord
 */

const RECORD_HEAD = 4;
const LAST = "\uffff";

/** @param {string} text */
export const lettersOf = (text) => text.replace(/[-_. ]/g, "");

export class Site {
  /** @param {string} base The export's address. @param {Manifest} manifest */
  constructor(base, manifest) {
    this.base = base;
    this.manifest = manifest;
    this.model = manifest.model;
    this.analyser = new Analyser(manifest.analysis);
    this.starts = runningSums([0, ...manifest.pages.extents]);
    this.pageCount = manifest.pages.extents.length;
  }

  #piece = remembered((name) => loadPiece(this.base, name));

  /** @param {number} code */
  weight = (code) => this.manifest.scale.least * this.manifest.scale.step ** code;

  /** @param {number} location */
  pageAt = (location) => placeOf(this.starts, location);

  /** A page that was read from a folder has its address from the export's. @param {string} address */
  resolve = (address) => (/^\.\.?\//.test(address) ? new URL(address, this.base).href : address);

  /** By key, a function that reads the term. */
  #terms = remembered(async (name) => {
    const { header, numbers } = await this.#piece(name);
    /** @type {Map<string, (key: string) => Term>} */
    const terms = new Map();
    let next = 0;
    for (const [count, located] of header.locations) {
      for (let row = 0, passed = 0; row < count; row++) {
        const [df, pages, headings, occurrences] = numbers.slice(next, next + RECORD_HEAD);
        const [edges, first] = [runningSums([next + RECORD_HEAD, pages, pages, headings, headings]), passed];
        const column = (/** @type {number} */ n) => numbers.slice(edges[n], edges[n + 1]);
        const locations = async () =>
          occurrences
            ? runningSums((await this.#piece(located)).numbers.slice(first, first + occurrences))
            : [];
        terms.set(header.keys[terms.size], (key) => ({
          key,
          df,
          occurrences,
          locations,
          pages: runningSums(column(0)),
          codes: column(1),
          headings: runningSums(column(2)),
          headingLengths: column(3),
        }));
        next = edges[4];
        passed += occurrences;
      }
    }
    return terms;
  });

  #term = remembered(async (key) => {
    const text = termText(key);
    const sortKey = `${text} ${key.slice(0, key.length - text.length)}`;
    const [name] = piecesOf(this.manifest.terms, sortKey);
    return name ? (await this.#terms(name)).get(sortKey)?.(key) : undefined;
  });

  /** The terms that the site has of these. @param {string[]} keys */
  terms = async (keys) => (await Promise.all(keys.map(this.#term))).filter((term) => term !== undefined);

  /** Where a word stands, with any ending, in ascending order. @param {Term[]} terms */
  locations = async (terms) =>
    Float64Array.from((await Promise.all(terms.map((term) => term.locations()))).flat()).sort();

  /**
   * The pages that have the words of a text in a row.
   * @param {string} text
   * @returns {Promise<Set<number>>}
   */
  async pagesWith(text) {
    const all = this.analyser.queryWords(text);
    const words = all.filter(({ role }) => role === "word");
    if (words.length < 2)
      return new Set((await this.terms((words[0] ?? all[0])?.keys ?? [])).flatMap((term) => term.pages));
    const terms = await Promise.all(
      words.map((word) => this.terms(word.keys.filter((key) => key[0] !== EXACT))),
    );
    if (terms.some((own) => !own.length)) return new Set();
    const found = await Promise.all(terms.map(this.locations));
    /** @param {number} start @param {number} n */
    const follows = (start, n) => {
      const wanted = start + words[n].position - words[0].position;
      return found[n][placeOf(found[n], wanted)] === wanted;
    };
    return new Set(found[0].filter((start) => words.every((_, n) => follows(start, n))).map(this.pageAt));
  }

  #spellings = remembered(async (name) => {
    /** @type {{forms: string[], uses: number[], written: [string, string][]}} */
    const { forms, uses, written } = (await this.#piece(name)).header;
    const accented = new Map(written);
    return forms.map((form, n) => ({
      form,
      letters: lettersOf(form),
      use: uses[n],
      written: accented.get(form) ?? form,
    }));
  });

  /**
   * The words and names that have these letters, whatever their separators.
   * @param {string} text
   * @returns {Promise<Spelling[]>}
   */
  async spellings(text, { orMore = false } = {}) {
    const wanted = lettersOf(text);
    const names = wanted ? piecesOf(this.manifest.words, wanted, orMore ? wanted + LAST : wanted) : [];
    const pieces = await Promise.all(names.map(this.#spellings));
    return pieces.flatMap((piece) =>
      piece.filter(({ letters }) => (orMore ? letters.startsWith(wanted) : letters === wanted)),
    );
  }

  /** The word or name that the site writes just so. @param {string} form */
  spelling = async (form) => (await this.spellings(form)).find((each) => each.form === form);

  /**
   * Where pages define a name, whatever its case and separators.
   * @param {string} name
   * @returns {Promise<Definition[]>}
   */
  async definitions(name) {
    const key = name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
    const [piece] = key ? piecesOf(this.manifest.names, key) : [];
    const table = piece ? (await this.#piece(piece)).header : {};
    return Object.hasOwn(table, key) ? table[key] : [];
  }

  /** The stretch of a page that holds a location. @param {number} location @returns {Promise<Chunk>} */
  async chunkAt(location) {
    /** @type {Chunk[]} */
    const chunks = (await this.#piece(piecesOf(this.manifest.texts, location)[0])).header;
    return chunks[
      placeOf(
        chunks.map((chunk) => chunk.location),
        location,
      )
    ];
  }

  /** @returns {Promise<{urls: string[], types: string[], dates: (?number)[]}>} */
  facts = async () => (await this.#piece(this.manifest.facts)).header;
}
