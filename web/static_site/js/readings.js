// What a typed word may have been meant as, by the rules and chances of docs/repair.md.

import { EXACT, STEM, STOP, distinct } from "./analyser.js";

/**
 * @typedef {import("./site.js").Site} Site
 * @typedef {import("./site.js").Spelling} Spelling
 * @typedef {import("./analyser.js").QueryWord} QueryWord
 * @typedef {{form: string, likelihood: number}} Reading
 */

const [LIKELY, PLAUSIBLE, UNLIKELY] = [1, 0.3, 0.02];
const [OTHER_SEPARATOR, STILL_TYPING, STOPPED_SHORT, EACH_LETTER_LEFT] = [4, 100, 0.1, 0.8];
const [LETTERS_PER_EDIT, MAX_EDITS] = [4, 2];
export const SAFE_LETTERS = 6;
const [STRAY_LETTERS, STRAY_PAGES, STRAY_RATIO] = [5, 3, 30];
const [HEADING_USE, ELSEWHERE] = [20, 0.002];
// Each of these costs pieces, so they are lower than on a server.
const [MAX_WEIGHED, MAX_CUTS] = [6, 3];
const MAX_OCCURRENCES = 30_000;
const KEYBOARD = "qwertyuiop asdfghjkl zxcvbnm";

/** @param {string} form */
const isWord = (form) => /^[\p{L}\p{N}_][\p{L}\p{M}\p{N}_']*(?:\+\+|#)?$/u.test(form);
/** @param {string} text */
const numbersOf = (text) => text.match(/\d+/g)?.join();
/** @param {string} key */
const neighbours = (key) =>
  KEYBOARD.includes(key)
    ? [-1, 1].map((step) => KEYBOARD[KEYBOARD.indexOf(key) + step]?.trim()).filter(Boolean)
    : [];
/** @param {string} text */
const swapped = (text) => text.slice(1, 2) + text.slice(0, 1) + text.slice(2);
/** @param {Reading[]} readings */
const bestFirst = (readings) =>
  readings
    .filter((each) => each.likelihood > 0)
    .sort((a, b) => b.likelihood - a.likelihood)
    .filter((each, n, all) => all.findIndex(({ form }) => form === each.form) === n);

/** What is left of two words after their common start. @param {string} typed @param {string} meant */
function difference(typed, meant) {
  let at = 0;
  while (at < typed.length && typed[at] === meant[at]) at++;
  return { at, wrong: typed.slice(at), right: meant.slice(at) };
}

/**
 * A transposition is one edit.
 * @param {string} typed
 * @param {string} meant
 * @param {number} edits
 * @returns {boolean}
 */
function isWithin(typed, meant, edits) {
  if (!edits || Math.abs(typed.length - meant.length) > edits) return typed === meant;
  const { wrong, right } = difference(typed, meant);
  const rests = [
    [wrong.slice(1), right],
    [wrong, right.slice(1)],
    [wrong.slice(1), right.slice(1)],
    [swapped(wrong), right],
  ];
  return rests.some(([one, other]) => isWithin(one, other, edits - 1));
}

/** @param {string} typed @param {string} meant */
function slipChance(typed, meant) {
  if (typed.replace(/\D/g, "") !== meant.replace(/\D/g, "")) return 0;
  const { at, wrong, right } = difference(typed, meant);
  if (swapped(wrong) === right) return LIKELY;
  if (!at) return UNLIKELY;
  if (wrong === right.slice(1) || (wrong.slice(1) === right && wrong[0] === typed[at - 1])) return LIKELY;
  const near = neighbours(wrong[0] ?? " ");
  if (wrong.slice(1) === right)
    return near.includes(typed[at - 1]) || near.includes(right[0]) ? PLAUSIBLE : UNLIKELY;
  return wrong.slice(1) === right.slice(1) &&
    (/^[aeiouy]{2}$/.test(wrong[0] + right[0]) || near.includes(right[0]))
    ? PLAUSIBLE
    : UNLIKELY;
}

/**
 * Whether words that are one edit apart can hardly both be right.
 * @param {string} typed
 * @param {string} meant
 */
function isSure(typed, meant) {
  if (typed.length >= SAFE_LETTERS) return slipChance(typed, meant) > UNLIKELY;
  return (
    slipChance(typed, meant) === LIKELY && distinct(typed).sort().join() === distinct(meant).sort().join()
  );
}

/**
 * Whether it is a slip even though the site has it too: `overide`, but not `butter`.
 * @param {string} typed
 * @param {string} meant
 */
function isGlaring(typed, meant) {
  const isLikely = typed.length >= MAX_EDITS * LETTERS_PER_EDIT || slipChance(typed, meant) === LIKELY;
  return isLikely && /^\p{L}+$/u.test(meant) && isSure(typed, meant);
}

/**
 * Whether only a page or two have it, in passing, as they may have a slip of their own.
 * @param {Spelling} spelling
 */
export const isStray = ({ form, use }) =>
  form.length >= STRAY_LETTERS && use <= STRAY_PAGES && /^\p{L}+$/u.test(form);

/** Reads one place in a query, in the light of the words before and after it. */
export class Speller {
  /** @type {Promise<?Float32Array> | undefined} */
  #context;

  /** @param {Site} site @param {QueryWord[]} before @param {QueryWord[]} after */
  constructor(site, before, after) {
    this.site = site;
    this.before = before;
    this.after = after;
  }

  /**
   * The readings of a word that the site lacks, the likeliest first.
   * @param {string} form
   * @param {boolean} isLast
   * @param {boolean} partial
   */
  async read(form, isLast, partial) {
    const edits = Math.min(Math.floor((form.match(/\p{L}/gu)?.length ?? 0) / LETTERS_PER_EDIT), MAX_EDITS);
    const completions =
      isLast && (partial || edits)
        ? await this.completions(form, partial ? STILL_TYPING : STOPPED_SHORT)
        : [];
    if (completions.length && form.endsWith("_")) return completions;
    let readings = bestFirst([...(await this.respellings(form)), ...completions]);
    // No slip outweighs a word that is still being typed, and looking for one costs the most pieces.
    if (edits && !(partial && completions.length))
      readings = bestFirst([...readings, ...(await this.#corrections(form, 1))]);
    if (edits || /\d/.test(form))
      readings = bestFirst([...readings, ...(await this.#splits(form, readings[0]?.likelihood ?? 0))]);
    return readings.length || edits < MAX_EDITS ? readings : this.#corrections(form, MAX_EDITS);
  }

  /** @param {string} form */
  async respellings(form) {
    const names = (await this.site.spellings(form)).filter(
      (each) => each.form !== form && numbersOf(each.form) === numbersOf(form),
    );
    return this.#weighed(names, () => OTHER_SEPARATOR);
  }

  /** @param {string} start */
  async completions(start, chance = 1) {
    const longer = await this.site.spellings(start, { orMore: true });
    const fitting = longer.filter(
      ({ form }) => form.startsWith(start) && form !== start && (isWord(form) || !isWord(start)),
    );
    return this.#weighed(fitting, (form) => chance * EACH_LETTER_LEFT ** (form.length - start.length));
  }

  /**
   * What a stray word, or one that matches only by its stem, is a slip for, if the site makes more of that.
   * @param {QueryWord} word
   * @param {boolean} isWritten
   */
  async slip(word, isWritten) {
    const [isSlip, ratio] = isWritten ? [isGlaring, STRAY_RATIO] : [isSure, 1];
    const sure = (await this.#near(word.form, 1)).filter(({ form }) => isSlip(word.form, form));
    const [best] = bestFirst(
      sure.map(({ form, use }) => ({ form, likelihood: slipChance(word.form, form) * use })),
    );
    const own = best && (await this.#uses([word]))?.reduce((sum, use) => sum + use);
    return best && best.likelihood > ratio * (own ?? 0) ? best : undefined;
  }

  /** The root keeps the commonest words from winning every time. @param {string} form */
  async use(form) {
    const context = await this.#pageWeights();
    if (!context) return Math.sqrt((await this.site.spelling(form))?.use ?? 0);
    const [term] = await this.site.terms([EXACT + form, STOP + form]);
    return Math.sqrt(
      term?.pages.reduce((sum, page, n) => sum + context[page] * (term.codes[n] % 2 ? HEADING_USE : 1), 0) ??
        0,
    );
  }

  /** @param {string} form */
  isInAHeading = async (form) =>
    (await this.site.terms([EXACT + form, STOP + form])).some(({ codes }) => codes.some((code) => code % 2));

  /** The use of several words on the pages that have them side by side. @param {string} text */
  async useInARow(text) {
    const terms = await this.site.terms(this.site.analyser.words(text).flatMap(({ keys }) => keys));
    // Very common words are taken to stand side by side wherever they share a page.
    const isDear = terms.reduce((sum, term) => sum + term.occurrences, 0) > MAX_OCCURRENCES;
    return this.#useTogether(text, isDear ? undefined : await this.site.pagesWith(text));
  }

  /** @param {string} text @param {Set<number>} [pages] */
  async #useTogether(text, pages) {
    const [uses, context] = await Promise.all([
      this.#uses(this.site.analyser.words(text)),
      this.#pageWeights(),
    ]);
    return Math.sqrt(
      uses?.reduce(
        (sum, use, page) => sum + (pages?.has(page) === false ? 0 : use * (context?.[page] ?? 1)),
        0,
      ) ??
        pages?.size ??
        1,
    );
  }

  /** Each page's use of the one of these words that it uses least. @param {QueryWord[]} words */
  async #uses(words) {
    const stems = await Promise.all(
      words.map(({ keys }) => this.site.terms(keys.filter((key) => key[0] === STEM))),
    );
    const each = stems
      .filter((terms) => terms.length)
      .map((terms) => {
        const uses = new Float32Array(this.site.pageCount);
        for (const { pages, codes } of terms)
          pages.forEach((page, n) => (uses[page] = codes[n] % 2 ? HEADING_USE : 1));
        return uses;
      });
    return each.length
      ? each.reduce((least, uses) => least.map((use, page) => Math.min(use, uses[page])))
      : null;
  }

  /** What each page counts, by its use of the two words on either side. */
  #pageWeights = () =>
    (this.#context ??= this.#uses([...this.before.slice(-2), ...this.after.slice(0, 2)]).then(
      (uses) => uses?.map((use) => use + ELSEWHERE) ?? null,
    ));

  /**
   * The few that the whole site uses most are weighed in their context.
   * @param {Spelling[]} spellings
   * @param {(form: string) => number} chance
   */
  async #weighed(spellings, chance) {
    const likeliest = spellings
      .map(({ form, use }) => ({ form, likelihood: chance(form) * Math.sqrt(use) }))
      .sort((a, b) => b.likelihood - a.likelihood);
    return bestFirst(
      await Promise.all(
        likeliest
          .slice(0, MAX_WEIGHED)
          .map(async ({ form }) => ({ form, likelihood: chance(form) * (await this.use(form)) })),
      ),
    );
  }

  /** @param {string} typed @param {number} edits */
  async #near(typed, edits) {
    const initial = /^_*./u.exec(typed)?.[0] ?? typed;
    const alike = await this.site.spellings(initial, { orMore: true });
    const near = alike.filter(({ form }) => form !== typed && isWithin(typed, form, edits) && isWord(form));
    if (near.length || edits > 1) return near;
    const otherStarts = [
      typed.slice(1),
      swapped(typed),
      ...neighbours(typed[0]).map((key) => key + typed.slice(1)),
    ];
    return (await Promise.all(otherStarts.map(this.site.spelling))).filter((each) => each !== undefined);
  }

  /**
   * Where the typed word may well be right, its correction must fit its neighbours.
   * @param {string} typed
   * @param {number} edits
   */
  async #corrections(typed, edits) {
    const readings = await this.#weighed(await this.#near(typed, edits), (form) => slipChance(typed, form));
    const sure = readings.filter(({ form }) => edits === 1 && isSure(typed, form));
    const doubtful = readings
      .slice(0, MAX_CUTS)
      .filter((each) => !sure.includes(each) && each.likelihood > (sure[0]?.likelihood ?? 0));
    for (const reading of doubtful) if (await this.#fits(reading.form)) return [reading, ...sure];
    return sure;
  }

  /**
   * Whether a page has it beside its nearest neighbour that is no stop word, if it has any.
   * @param {string} form
   */
  async #fits(form) {
    const [first, last] = [
      this.before.findLastIndex(({ isStop }) => !isStop),
      this.after.findIndex(({ isStop }) => !isStop),
    ];
    const phrases = [
      first < 0 ? [] : [...this.before.slice(first), { form }],
      last < 0 ? [] : [{ form }, ...this.after.slice(0, last + 1)],
    ];
    const uses = await Promise.all(
      phrases
        .filter((words) => words.length)
        .map((words) => this.useInARow(words.map((word) => word.form).join(" "))),
    );
    return !uses.length || uses.some(Boolean);
  }

  /**
   * Words that some page has side by side, or else long ones on one page.
   * @param {string} typed
   * @param {number} rival
   */
  async #splits(typed, rival) {
    const cuts = await this.#cuts(typed);
    const readings = [];
    for (const { form, chance, most } of cuts) {
      if (most > rival && chance * (await this.#useTogether(form)) > rival)
        readings.push({ form, likelihood: chance * (await this.useInARow(form)) });
    }
    if (rival || readings.some(({ likelihood }) => likelihood)) return readings;
    const loose = cuts.filter(({ chance, shortest }) => chance > 1 || shortest >= LETTERS_PER_EDIT);
    return Promise.all(loose.map(async ({ form }) => ({ form, likelihood: await this.#useTogether(form) })));
  }

  /**
   * The evenest first. A code such as `kx410b` is also cut wherever its digits start and end.
   * @param {string} typed
   */
  async #cuts(typed) {
    const halves = Array.from(typed, (_, at) => [
      typed.slice(0, at).replace(/_+$/, ""),
      typed.slice(at).replace(/^_+/, ""),
    ]);
    const runs = typed.match(/\d+|[^\d_]+/g) ?? [];
    const ways = [
      ...halves.filter(
        (parts) => parts.every((part) => part.length > 1) && numbersOf(parts.join(" ")) === numbersOf(typed),
      ),
      runs,
    ];
    const cuts = await Promise.all(
      distinct(ways.filter((parts) => parts.length > 1).map((parts) => parts.join(" "))).map(async (form) => {
        const parts = form.split(" ");
        let use = Infinity;
        for (const part of parts) use = use && Math.min(use, (await this.site.spelling(part))?.use ?? 0);
        const chance = parts.join("") === typed ? 1 : OTHER_SEPARATOR;
        return {
          form,
          chance,
          most: chance * Math.sqrt(use * HEADING_USE),
          shortest: Math.min(...parts.map((part) => part.length)),
        };
      }),
    );
    const found = cuts.filter(
      ({ form, most }) => most && !this.site.analyser.words(form).every(({ isStop }) => isStop),
    );
    return found.sort((a, b) => b.shortest - a.shortest).slice(0, MAX_CUTS);
  }
}
