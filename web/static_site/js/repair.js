// Repairs a query from the site's own vocabulary, as ranker/rewrite/repair.py does.
// A word that the site lacks is replaced. One that it has is searched for beside guesses.

import { SAFE_LETTERS, Speller, isStray } from "./readings.js";

/**
 * @typedef {import("./site.js").Site} Site
 * @typedef {import("./readings.js").Reading} Reading
 * @typedef {import("./analyser.js").QueryWord} QueryWord
 * @typedef {{covers: string[], form: string, weight: number}} Guess
 *
 * @typedef {object} Token The text between two spaces.
 * @property {string} text
 * @property {QueryWord[]} words
 * @property {string} opens The punctuation before the name.
 * @property {string} name Folded, and empty unless the token is one word or name.
 * @property {string} closes
 * @property {QueryWord[]} lacking Its words that the site lacks.
 * @property {boolean} isUnwritten It is a name such as `sort-keys` that the site does not write so.
 */

const [MAX_REPAIRS, MAX_GUESSES, MAX_JOINED, MAX_LENGTH, MIN_START] = [8, 5, 8, 100, 2];
const [LIGHTEST_GUESS, LIGHTEST_SPELLING] = [0.02, 0.1];
const [BESIDE_WORD, BESIDE_HEADING, BESIDE_STRAY, APART] = [0.5, 0.15, 0.1, 0.2];
const WORD = String.raw`[\p{L}\p{N}_][\p{L}\p{M}\p{N}_']*`;
const NAME = new RegExp(
  String.raw`^([^\p{L}\p{N}_]*?)(-{0,2}${WORD}(?:[-.]${WORD})*)([^\p{L}\p{N}_]*)$`,
  "u",
);

/** The root keeps a less likely reading in sight. @param {Reading} reading @param {Reading} best */
const relative = (reading, best) => Math.sqrt(reading.likelihood / best.likelihood);

/** Serves one query. */
export class Repairs {
  /** @type {Guess[]} */
  guesses = [];
  /** @type {string[]} */
  alsoSearched = [];
  /** @type {string[]} */
  unknownWords = [];
  #triesLeft = MAX_REPAIRS;

  /** @param {Site} site @param {boolean} partial The last word may be unfinished. */
  constructor(site, partial) {
    this.site = site;
    this.partial = partial;
    this.allWords = site.model.repair === "all";
  }

  /** @param {string} text Plain words. @param {boolean} endsQuery */
  async repaired(text, endsQuery) {
    const tokens = await Promise.all(text.split(" ").map((token) => this.#token(token)));
    const known = tokens.map(({ words, lacking }) => words.filter((word) => !lacking.includes(word)));
    /** @param {number} start @param {number} end */
    const speller = (start, end) =>
      new Speller(this.site, known.slice(0, start).flat(), known.slice(end).flat());
    const texts = [];
    for (let start = 0, end = 0; start < tokens.length; start = end) {
      end = await this.#endOfName(tokens, start);
      const name = await this.#asOneName(
        tokens.slice(start, end),
        speller(start, end),
        end - start === tokens.length,
      );
      if (name) texts.push(name);
      for (let at = start; at < end && !name; at++)
        texts.push(
          await this.#repairedToken(tokens[at], speller(at, at + 1), endsQuery && at + 1 === tokens.length),
        );
    }
    return texts.join(" ");
  }

  /** @param {string} text @returns {Promise<Token>} */
  async #token(text) {
    const { site } = this;
    const words = site.analyser.words(text);
    const token = { text, words, opens: "", name: "", closes: "", lacking: [], isUnwritten: false };
    if (!words.length || text.length > MAX_LENGTH || words.some(({ unspaced }) => unspaced)) return token;
    const [, opens = "", written = "", closes = ""] = NAME.exec(text) ?? [];
    const name = site.analyser.fold(written);
    const [spelling, ...terms] = await Promise.all([
      site.spelling(name),
      ...words.map(({ keys }) => site.terms(keys)),
    ]);
    const lacking = words.filter(({ isStop }, n) => !isStop && !terms[n].length);
    return {
      ...token,
      opens,
      name,
      closes,
      lacking,
      isUnwritten: Boolean(name) && (words.length > 1 || name[0] === "-") && !spelling,
    };
  }

  /**
   * The end of the longest run of tokens whose letters the site writes as one.
   * @param {Token[]} tokens
   * @param {number} start
   */
  async #endOfName(tokens, start) {
    let [end, letters] = [start + 1, tokens[start].name];
    for (let at = end; letters && at < Math.min(start + MAX_JOINED, tokens.length); at++) {
      if (tokens[at - 1].closes || tokens[at].opens || !tokens[at].name) break;
      letters += tokens[at].name;
      if ((await this.site.spellings(letters)).length) end = at + 1;
    }
    return end;
  }

  /**
   * The name that replaces several words whose letters it has, if one does.
   * @param {Token[]} run
   * @param {Speller} speller
   * @param {boolean} isWhole
   */
  async #asOneName(run, speller, isWhole) {
    const isLacking = run.some(({ lacking }) => lacking.length);
    if (!(run.length > 1 || run[0].isUnwritten) || !(isLacking || this.allWords)) return "";
    const names = await speller.respellings(run.map(({ name }) => name).join(" "));
    const named = this.site.analyser.words(names[0]?.form ?? "");
    if (named.every(({ isStop }) => isStop) || this.#triesLeft-- <= 0) return "";
    if (!isLacking) {
      const words = run.flatMap((token) => token.words);
      const [inARow, asName] = await Promise.all([
        speller.useInARow(run.map(({ text }) => text).join(" ")),
        speller.use(names[0].form),
      ]);
      if (inARow || !(isWhole || (await speller.isInAHeading(names[0].form)))) {
        await this.#guessBeside(words, names, asName / (asName + inARow));
        return "";
      }
      this.#guess(
        named,
        words.map(({ form }) => ({ form, likelihood: 1 })),
        APART,
      );
    }
    return run[0].opens + (await this.#chosen(names)) + run[run.length - 1].closes;
  }

  /** @param {Token} token @param {Speller} speller @param {boolean} isLast */
  async #repairedToken(token, speller, isLast) {
    const { name, words } = token;
    const isUnfinished = isLast && this.partial && name.length >= MIN_START;
    if (isUnfinished && (token.isUnwritten || (this.allWords && !token.lacking.length))) {
      const readings = await speller.completions(name + token.closes);
      const isWhole =
        readings.length && token.isUnwritten && !token.lacking.length && (await speller.useInARow(name));
      if (readings.length && token.isUnwritten && !isWhole)
        return token.opens + (await this.#chosen(readings));
      if (readings.length) {
        // The less the site makes of the word as typed, the more its completions weigh.
        const [best, own] = [readings[0].likelihood, await speller.use(name)];
        const most = (await speller.isInAHeading(name)) ? BESIDE_HEADING : BESIDE_WORD;
        this.#guess(words.slice(-1), readings, !own || token.closes ? 1 : (most * best) / (best + own));
        if (!own) return token.text;
      }
    }
    if (token.lacking.length) return this.#corrected(token, speller, isLast);
    if (this.allWords && name) await this.#guessOthers(token, speller);
    return token.text;
  }

  /**
   * Other separators, and corrections of words that match only by their stems.
   * @param {Token} token
   * @param {Speller} speller
   */
  async #guessOthers({ name, words, isUnwritten }, speller) {
    const bare = (/** @type {string} */ form) => form.replace(/^[-_.]+|[-_.]+$/g, "");
    const hasRespelling = (await this.site.spellings(name)).some(({ form }) => bare(form) !== bare(name));
    const names =
      hasRespelling && !isUnwritten && this.#triesLeft-- > 0 ? await speller.respellings(name) : [];
    if (names.length) {
      const other = await speller.use(names[0].form);
      await this.#guessBeside(words, names, other / (other + (await speller.use(name))));
    }
    for (const word of words.filter(({ isStop }) => !isStop)) {
      const written = await this.site.spelling(word.form);
      const isSuspect = written ? isStray(written) : word.form.length >= SAFE_LETTERS;
      const meant = isSuspect && this.#triesLeft-- > 0 && (await speller.slip(word, Boolean(written)));
      if (meant) await this.#guessBeside([word], [meant], written ? BESIDE_STRAY : BESIDE_WORD);
    }
  }

  /** @param {Token} token @param {Speller} speller @param {boolean} isLast */
  async #corrected(token, speller, isLast) {
    const normal = this.site.analyser.normalise(token.text);
    let text = normal;
    for (const { form, start, end } of token.lacking.toReversed()) {
      if (this.#triesLeft-- <= 0) break;
      const readings = await speller.read(form, isLast && end === normal.length, this.partial);
      if (readings.length) text = text.slice(0, start) + (await this.#chosen(readings)) + text.slice(end);
      else if (token.name && !this.unknownWords.includes(normal.slice(start, end)))
        this.unknownWords.push(normal.slice(start, end));
    }
    return text === normal ? token.text : text;
  }

  /**
   * The likeliest reading as the site writes it. The others become guesses beside it.
   * @param {Reading[]} readings
   */
  #chosen([best, ...others]) {
    if (others.length && !best.form.includes(" "))
      this.#guess(this.site.analyser.words(best.form).slice(-1), others, relative(others[0], best));
    return this.#written(best.form);
  }

  /** @param {QueryWord[]} words @param {Reading[]} readings @param {number} weight */
  async #guessBeside(words, readings, weight) {
    if (!(weight >= LIGHTEST_SPELLING)) return;
    this.#guess(words, readings, weight);
    const written = await this.#written(readings[0].form);
    if (!this.alsoSearched.includes(written)) this.alsoSearched.push(written);
  }

  /**
   * @param {QueryWord[]} words
   * @param {Reading[]} readings
   * @param {number} first The weight of the first reading.
   */
  #guess(words, readings, first) {
    for (const reading of readings.slice(0, MAX_GUESSES)) {
      const weight = first * relative(reading, readings[0]);
      if (weight >= LIGHTEST_GUESS && !reading.form.includes(" "))
        this.guesses.push({ covers: words.map(({ form }) => form), form: reading.form, weight });
    }
  }

  /** @param {string} forms */
  #written = async (forms) =>
    (
      await Promise.all(
        forms.split(" ").map(async (form) => (await this.site.spelling(form))?.written ?? form),
      )
    ).join(" ");
}
