// Scores the pages, and then reads where the words stand in the best of them.
// These are the formulas of ranker/score/vector.py and ranker/rescore/passage_signals.py.

import { placeOf } from "./pieces.js";

/**
 * @typedef {import("./site.js").Site} Site
 * @typedef {import("./site.js").Term} Term
 * @typedef {import("./vector.js").Vector} Vector
 * @typedef {{page: number, score: number}} Scored
 * @typedef {{location: number, fit: number}} Fit
 */

const [LONG_QUERY, SHORT_QUERY, WINDOW, NEAR] = [10, 4, 30, 8];
const STOP_WORD_SHARE = 0.15;
// A piece costs about as many bytes as so many occurrences, beside those that are wanted of it.
const [MAX_OCCURRENCES, PIECE_COST] = [40_000, 3000];
const [REACH, PASSAGE_WORDS, REPEATS] = [25, 100, 0.1];

/** @param {Scored} a @param {Scored} b */
const bestFirst = (a, b) => b.score - a.score || a.page - b.page;

/**
 * Every page that matches, best first.
 * @param {Site} site @param {Vector} vector @param {Occurrences} found
 * @param {(page: number, hasWord: boolean) => boolean} allows @param {string} language The visitor's.
 */
export function rank(site, { words, typedWords }, found, allows, language) {
  const {
    model,
    pageCount,
    manifest: { pages, meanLength, languages },
  } = site;
  const [products, covered, hasWord] = [0, 0, 0].map(() => new Float64Array(pageCount));
  for (const { terms, boost, count, share, matches } of words) {
    const holds = new Uint8Array(pageCount);
    for (const { term, factor } of terms) {
      term.pages.forEach((page, n) => {
        products[page] += site.weight(term.codes[n] >> 1) * factor * boost * count;
        if (!holds[page]) covered[page] += share;
        if (matches) hasWord[page] = 1;
        holds[page] = 1;
      });
    }
  }
  const further = Math.max(typedWords - 1, 0);
  const slope = Math.min(model.slope + model.slope_growth * Math.min(further / (LONG_QUERY - 1), 1), 1);
  const coverage = words.length < 2 ? 0 : model.coverage / Math.sqrt(further || 1);
  const preferred = languages.indexOf(language);
  const ranked = [...products.keys()]
    .filter((page) => allows(page, hasWord[page] > 0))
    .map((page) => {
      const text =
        ((words.length ? products[page] : 1) * covered[page] ** coverage) /
        ((1 - slope) * meanLength + slope * pages.lengths[page] || 1);
      const isForeign = preferred >= 0 && pages.languages[page] !== preferred;
      return {
        page,
        score: text * site.weight(pages.factors[page]) * (isForeign ? 1 - model.other_languages : 1),
      };
    })
    .sort(bestFirst);
  for (const each of ranked.slice(0, WINDOW)) {
    const headings = found.headings(each.page);
    const title = headings.find(({ location }) => location === site.starts[each.page])?.fit ?? 0;
    each.score *=
      1 +
      model.heading_match * (headings[0]?.fit ?? 0) +
      model.title_match * title ** 4 +
      model.proximity * found.proximity(each.page);
  }
  return ranked.sort(bestFirst);
}

/** Where the query's words stand. */
export class Occurrences {
  /** @param {Site} site @param {{terms: Term[], share: number, locations: Float64Array}[]} steps */
  constructor(site, steps) {
    this.site = site;
    this.steps = steps;
  }

  /**
   * Loads the locations of the rarest words, as far as a budget reaches.
   * @param {Site} site
   * @param {Vector} vector
   */
  static async of(site, vector) {
    const steps = vector.steps.filter(
      ({ terms, word }) => terms.length && (word || vector.steps.length <= SHORT_QUERY),
    );
    const shares = steps.map(({ word }) => word?.share ?? STOP_WORD_SHARE);
    const total = shares.reduce((sum, share) => sum + share, 0);
    // A word's own stem matters more than its other terms and its guesses.
    const wanted = [steps.map(({ terms }) => terms[0]), steps.flatMap(({ terms }) => terms.slice(1))];
    const cheap = new Set();
    let left = MAX_OCCURRENCES;
    for (const term of wanted.flatMap((terms) => terms.sort((a, b) => a.occurrences - b.occurrences))) {
      if (term.occurrences + PIECE_COST > left) continue;
      left -= term.occurrences + PIECE_COST;
      cheap.add(term);
    }
    return new Occurrences(
      site,
      await Promise.all(
        steps.map(async ({ terms }, n) => ({
          terms,
          share: shares[n] / total,
          locations: await site.locations(terms.filter((term) => cheap.has(term))),
        })),
      ),
    );
  }

  /**
   * The first and the end of the places in ascending locations that lie in a page.
   * @param {ArrayLike<number>} locations
   * @param {number} page
   */
  #within = (locations, page) =>
    [page, page + 1].map((edge) => placeOf(locations, this.site.starts[edge] - 1) + 1);

  /** @param {number} page */
  #locations = (page) =>
    this.steps.map(({ locations }) => locations.subarray(...this.#within(locations, page)));

  /**
   * How nearly each of a page's headings, or its title, is the query and nothing else. Best first.
   * @param {number} page
   * @returns {Fit[]}
   */
  headings(page) {
    /** @type {Map<number, {length: number, steps: Set<{share: number}>}>} */
    const held = new Map();
    for (const step of this.steps) {
      for (const { headings, headingLengths } of step.terms) {
        for (let [n, end] = this.#within(headings, page); n < end; n++) {
          held.set(headings[n], {
            length: headingLengths[n],
            steps: (held.get(headings[n])?.steps ?? new Set()).add(step),
          });
        }
      }
    }
    return [...held]
      .map(([location, { length, steps }]) => {
        const share = [...steps].reduce((sum, step) => sum + step.share, 0);
        return { location, fit: share ** 2 * Math.sqrt(Math.min(steps.size / length, 1)) };
      })
      .sort((a, b) => b.fit - a.fit || a.location - b.location);
  }

  /** Each pair of neighbours in the query earns 1/d² whenever it stands d apart. @param {number} page */
  proximity(page) {
    const locations = this.#locations(page);
    let [total, weights] = [0, 0];
    for (let n = 1; n < locations.length; n++) {
      const first = locations[n - 1];
      const earned = locations[n].reduce((sum, at) => {
        const [behind = -Infinity, ahead = Infinity] = [
          first[placeOf(first, at - 1)],
          first[placeOf(first, at) + 1],
        ];
        const distance = Math.min(at - behind, ahead - at + 1);
        return distance <= NEAR ? sum + distance ** -2 : sum;
      }, 0);
      const weight = this.steps[n - 1].share + this.steps[n].share;
      total += (weight * earned) / (earned + 1);
      weights += weight;
    }
    return total / (weights || 1);
  }

  /**
   * The place in a page from which most of the query is within reach, and then most often repeated.
   * @param {number} page
   * @returns {Fit}
   */
  densest(page) {
    const locations = this.#locations(page);
    let best = { location: this.site.starts[page], fit: 0 };
    for (const location of Float64Array.from(locations.flatMap((own) => [...own])).sort()) {
      const fit = locations.reduce((sum, own, n) => {
        const next = placeOf(own, location - 1) + 1;
        const [gap, count] = [
          (own[next] ?? Infinity) - location,
          placeOf(own, location + PASSAGE_WORDS) + 1 - next,
        ];
        return (
          sum +
          this.steps[n].share * ((gap < REACH ? 1 - gap / REACH / 4 : 0) + (REPEATS * count) / (count + 1))
        );
      }, 0);
      if (fit > best.fit) best = { location, fit };
    }
    return best;
  }
}
