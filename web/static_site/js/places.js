// Chooses the place in a page at which a hit opens.

/**
 * @typedef {import("./site.js").Site} Site
 * @typedef {import("./site.js").Definition} Definition
 * @typedef {{name: string, share: number, definitions: Definition[]}} Name
 * @typedef {{location: number, offset?: number}} Place With no offset, the words are sought in the passage.
 */

/** Offsets that stand for the page as a whole, and for a passage's heading. */
export const [TOP, HEADING] = [-2, -1];

const MAX_NAMES = 4;
const [LEAST_SHARE, MAIN_SHARE] = [0.1, 0.5];
const GOOD_HEADING = 0.4;
// What these add to the remoteness of a definition.
const [OTHER_CASE, OTHER_BRACKETS] = [4, 2.5];

export class Places {
  /**
   * @param {Site} site
   * @param {Name[]} names The whole query, and then each of its words.
   * @param {boolean} isCall
   */
  constructor(site, names, isCall) {
    this.site = site;
    this.names = names;
    this.isCall = isCall;
  }

  /** @param {Site} site @param {import("./vector.js").Vector} vector @param {string} text */
  static async of(site, { words }, text) {
    const isCall = text.endsWith(")");
    const whole = isCall ? text.split("(")[0].trim() : text;
    const tokens = whole.split(" ");
    const names = [whole, ...(tokens.length > 1 && tokens.length <= MAX_NAMES ? tokens : [])].map(
      async (name) => {
        const keys = site.analyser.queryWords(name).flatMap((word) => word.keys);
        const share = words.reduce(
          (sum, word) => sum + (keys.includes(word.terms[0]?.term.key) ? word.share : 0),
          0,
        );
        return {
          name,
          share,
          definitions: share > LEAST_SHARE || name === whole ? await site.definitions(name) : [],
        };
      },
    );
    return new Places(site, await Promise.all(names), isCall);
  }

  /**
   * The first of: what the query names, a heading that is much like it, what its main word names,
   * and where its words stand closest.
   * @param {number} page @param {import("./rank.js").Occurrences} found @returns {Place}
   */
  best(page, found) {
    const [whole, ...words] = this.names.map((name) => ({
      share: name.share,
      place: this.#defining(page, name),
    }));
    if (whole.place) return whole.place;
    const [heading] = found.headings(page);
    const headed = heading && {
      location: heading.location,
      offset: heading.location === this.site.starts[page] ? TOP : HEADING,
    };
    // In `ArrayList add`, the first word names the page, and the other a place in it.
    const rest = words.filter(({ place }) => place?.offset !== TOP);
    const total = rest.reduce((sum, { share }) => sum + share, 0);
    const main = rest.find(({ share, place }) => place && share > MAIN_SHARE * total)?.place;
    if (heading?.fit > GOOD_HEADING && !(main && rest.length < words.length)) return headed;
    if (main) return main;
    const densest = found.densest(page);
    if (heading && (found.steps.length === 1 || heading.fit > densest.fit / 2)) return headed;
    return densest.fit ? densest : (headed ?? densest);
  }

  /**
   * `enum` is the page of that title, but `Enum` the class that it defines.
   * @param {number} page
   * @param {Name} name
   * @returns {Place | undefined}
   */
  #defining(page, { name, definitions }) {
    const [start, end] = this.site.starts.slice(page, page + 2);
    /** @param {Definition} definition */
    const distance = ([, , written, isCall, remoteness]) =>
      remoteness +
      (written === name ? 0 : OTHER_CASE) +
      (Boolean(isCall) === this.isCall ? 0 : OTHER_BRACKETS);
    const [best] = definitions
      .filter(([location]) => location >= start && location < end)
      .sort((a, b) => distance(a) - distance(b) || a[0] - b[0]);
    return best && { location: best[0], offset: best[1] };
  }
}
