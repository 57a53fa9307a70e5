// The query as a vector: its words, and the terms through which each scores.
// ranker/vectors/query_vector.py makes the same one.

import { EXACT, PART, STEM, STOP, distinct } from "./analyser.js";

/**
 * @typedef {import("./site.js").Site} Site
 * @typedef {import("./site.js").Term} Term
 * @typedef {import("./query.js").Clause} Clause
 * @typedef {{term: Term, factor: number}} Scoring The factor is the layer's weight times its idf.
 * @typedef {{terms: Scoring[], identity: string, idf: number, chance: number}} Dimension
 * @typedef {Dimension & {boost: number, count: number, share: number, matches: boolean}} Word
 * @typedef {{terms: Term[], word?: Word}} Step A word as typed: its terms that have locations.
 * @typedef {{words: Word[], steps: Step[], typedWords: number}} Vector
 *
 * @typedef {object} Entry
 * @property {import("./analyser.js").QueryWord} word
 * @property {number} weight Lower for a piece of a name.
 * @property {Term[]} located
 * @property {?Dimension} dimension
 * @property {?Dimension} amongStopWords In a query that has no other words.
 */

const PLACED_GUESS = 0.2;
export const LIKELY = 0.5;

/**
 * @param {Site} site
 * @param {Clause[]} clauses
 * @param {import("./repair.js").Guess[]} guesses
 * @returns {Promise<Vector>}
 */
export async function queryVector(site, clauses, guesses) {
  const sought = clauses.filter(({ kind, sign }) => kind !== "filter" && sign !== "-");
  const [found, guessed] = await Promise.all(
    [sought.map(({ text }) => text), guesses.map(({ form }) => form)].map((texts, areGuesses) =>
      Promise.all(texts.map((text) => entriesOf(site, text, Boolean(areGuesses)))),
    ),
  );
  const typed = found.flat();
  const onlyStopWords = typed.every(({ word }) => word.isStop || word.role !== "word");
  guesses.forEach((guess, n) => widen(typed, guess, guessed[n]));

  /** @type {Map<string, Word>} */
  const words = new Map();
  /** @type {Step[]} */
  const steps = [];
  sought.forEach(({ weight = 1, kind, sign }, n) => {
    // A synonym's words share its weight, or a long one would outweigh the word typed.
    const sharers =
      weight < 1 ? found[n].filter(({ word }) => word.role === "word" && !word.isStop).length || 1 : 1;
    for (const entry of found[n]) {
      const dimension = onlyStopWords ? entry.amongStopWords : entry.dimension;
      const word = dimension ? added(words, dimension, (weight / sharers) * entry.weight) : undefined;
      if (word) word.matches ||= kind === "words" && !sign;
      if (entry.word.role === "word" && weight === 1)
        steps.push({ terms: entry.located, word: word && word.chance >= LIKELY ? word : undefined });
    }
  });
  const meaning = [...words.values()].reduce((sum, { boost, idf, chance }) => sum + boost * idf * chance, 0);
  for (const word of words.values()) word.share = (word.boost * word.idf * word.chance) / (meaning || 1);
  return { words: [...words.values()], steps, typedWords: steps.filter(({ word }) => word).length };
}

/** @param {Site} site @param {string} text @param {boolean} withoutPieces @returns {Promise<Entry[]>} */
function entriesOf(site, text, withoutPieces) {
  const {
    model,
    manifest: { indexedPages },
  } = site;
  const words = site.analyser
    .queryWords(text)
    .filter(({ role }) => role !== "piece" || (model.parts && !withoutPieces));
  return Promise.all(
    words.map(async (word) => {
      const terms = await site.terms(word.keys);
      // A word may be a stop word in some languages, and as a part it is never rarer than on its own.
      const counted = {
        [STEM]: STEM + STOP,
        [EXACT]: EXACT + STOP,
        [PART]: PART + STEM + STOP,
        [STOP]: STOP,
      };
      /** @param {Term} term */
      function idf({ key }) {
        const pages = terms.reduce(
          (sum, other) => sum + (counted[key[0]].includes(other.key[0]) ? other.df : 0),
          0,
        );
        const df = Math.min(Math.max(pages, 1), indexedPages);
        return Math.log(1 + (indexedPages - df + 0.5) / (df + 0.5));
      }
      /** @param {Record<string, number>} layers @returns {?Dimension} */
      function dimension(layers) {
        const own = terms.filter(({ key }) => layers[key[0]]);
        const stems = own.filter(({ key }) => key[0] === STEM);
        if (!own.length) return null;
        const identity = (stems.length ? stems : [own[0]]).map(({ key }) => key).join(" ");
        const ordinary = Math.max(...own.map(({ df }) => df));
        const stop = layers[STOP] ? undefined : terms.find(({ key }) => key[0] === STOP);
        return {
          chance: stop ? ordinary / (ordinary + stop.df || 1) : 1,
          terms: own.map((term) => ({ term, factor: layers[term.key[0]] * idf(term) })),
          identity,
          idf: Math.min(...(stems.length ? stems : own).map(idf)),
        };
      }
      const layers = { [STEM]: 1, [PART]: model.parts, [EXACT]: model.exact };
      const located = terms.filter(({ key }) => key[0] !== EXACT);
      return {
        word,
        weight: word.role === "piece" ? model.parts : 1,
        located,
        dimension: dimension(layers),
        amongStopWords: dimension({ ...layers, [STOP]: 1 }),
      };
    }),
  );
}

/**
 * A guess gives further terms to the words that it covers.
 * @param {Entry[]} typed
 * @param {import("./repair.js").Guess} guess
 * @param {Entry[]} others
 */
function widen(typed, guess, others) {
  const covered = typed.filter(({ word }) => word.role === "word" && guess.covers.includes(word.form));
  const sharers = covered.some(({ dimension }) => dimension)
    ? covered.filter(({ dimension }) => dimension)
    : covered;
  for (const { word, dimension, located } of others) {
    if (!dimension || typed.some((entry) => entry.word.form === word.form)) continue;
    for (const entry of sharers) {
      const own = entry.dimension ?? entry.amongStopWords ?? { ...dimension, terms: [] };
      // A rare guess must not outscore the words typed just because it is rare.
      const weight = guess.weight * Math.min(own.idf / dimension.idf, 1 / sharers.length);
      const further = newTo(own, dimension).map(({ term, factor }) => ({ term, factor: factor * weight }));
      entry.dimension = entry.amongStopWords = { ...own, terms: [...own.terms, ...further], chance: 1 };
      if (guess.weight >= PLACED_GUESS) entry.located = distinct([...entry.located, ...located]);
    }
  }
}

/** @param {Dimension} own @param {Dimension} other */
const newTo = (own, other) => other.terms.filter(({ term }) => !own.terms.some((held) => held.term === term));

/**
 * Forms of one stem, and repeats, are one word.
 * @param {Map<string, Word>} words
 * @param {Dimension} dimension
 * @param {number} boost
 */
function added(words, dimension, boost) {
  const word = words.get(dimension.identity) ?? { ...dimension, boost, count: 0, share: 0, matches: false };
  words.set(dimension.identity, word);
  if (boost === word.boost) word.count++;
  word.boost = Math.max(word.boost, boost);
  word.chance = Math.max(word.chance, dimension.chance);
  word.terms = [...word.terms, ...newTo(word, dimension)];
  return word;
}
