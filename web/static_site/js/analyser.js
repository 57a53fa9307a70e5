// From a query's text to its term keys, as indexer/analysis/analyser.py makes them.

import { stemmers } from "./stemmers.js";
import { cut } from "./tokeniser.js";

/**
 * @typedef {object} Analysis What indexer/analysis/portable.py exports.
 * @property {LanguageData[]} languages
 * @property {boolean} hasVariants
 * @property {Record<string, string>} typography
 * @property {Record<string, string>} plainLetters
 * @property {Record<string, string>} caseFolds Where case folding differs from lower case.
 *
 * @typedef {object} LanguageData
 * @property {string} code
 * @property {string[]} stopWords
 * @property {?string} snowball The name of its stemmer.
 * @property {?[pattern: string, replacement: string][]} steps A stemmer that is only replacements.
 * @property {?{rules: string[][], spellings?: string, forms?: string, ambiguous?: string}} variants
 * @property {boolean} hasCompounds
 *
 * @typedef {import("./tokeniser.js").Unit & {form: string, keys: string[], isStop: boolean}} QueryWord
 */

export const [EXACT, PART, STEM, STOP] = "epsw";

const INVISIBLE = /[\p{Default_Ignorable_Code_Point}\u0640]/gu;
const VOWEL_POINTS = /(?=\p{Mn})[\u0591-\u05c7\u0610-\u06ed\u08d3-\u08ff]/gu;
const ACCENTS = /(?!(?<=\u0438)\u0306)(?=\p{M})[\u0300-\u036f\u0653-\u0655\u093c\u1dc0-\u1dff]/gu;
const NOT_ASCII = /\P{ASCII}/gu;
const KANA_DISTANCE = 0x60;

/** @template T @param {Iterable<T>} items */
export const distinct = (items) => [...new Set(items)];

/** @param {string} key */
export const termText = (key) => key.slice(key[0] === STEM || key[0] === PART ? key.indexOf(":") + 1 : 1);

/** @param {string} text @param {Record<string, string>} table */
const translated = (text, table) => text.replace(NOT_ASCII, (letter) => table[letter] ?? letter);

/** Every script has its ten digits in a row. @param {string} digit */
function digitValue(digit) {
  let before = 0;
  while (/\p{Nd}/u.test(String.fromCodePoint((digit.codePointAt(0) ?? 0) - before - 1))) before++;
  return String(before % 10);
}

/** As typed, and then with each kana in the other syllabary. @param {string} pair */
function kanaSpellings(pair) {
  const [firsts, seconds] = [...pair].map((letter) => {
    const step = /[\u3041-\u3096]/.test(letter) ? 1 : /[\u30a1-\u30f6]/.test(letter) ? -1 : 0;
    return step ? [letter, String.fromCharCode(letter.charCodeAt(0) + step * KANA_DISTANCE)] : [letter];
  });
  return firsts.flatMap((first) => seconds.map((second) => first + second));
}

/**
 * For groups such as "mouse/mice", the other words by each one's key.
 * @param {string} groups
 * @param {(word: string) => string} keyOf
 */
function othersBy(groups, keyOf) {
  /** @type {Map<string, string[]>} */
  const table = new Map();
  for (const group of (groups.match(/\S+/g) ?? []).map((text) => text.split("/"))) {
    for (const word of group)
      table.set(keyOf(word), [...(table.get(keyOf(word)) ?? []), ...group.filter((other) => other !== word)]);
  }
  return table;
}

class Language {
  /** @param {LanguageData} data */
  constructor({ code, stopWords, snowball, steps, variants }) {
    const replacements = steps?.map(([pattern, other]) => ({ pattern: new RegExp(pattern, "gu"), other }));
    /** @type {(word: string) => string} */
    this.stem = snowball
      ? stemmers[snowball]
      : (word) => (replacements ?? []).reduce((rest, step) => rest.replace(step.pattern, step.other), word);
    this.tag = snowball || steps ? `${code}:` : ":";
    this.stopWords = new Set(stopWords);
    this.rules = (variants?.rules ?? []).map(([pattern, ...others]) => ({
      pattern: new RegExp(pattern, "u"),
      others,
    }));
    this.byStem = othersBy(variants?.spellings ?? "", this.stem);
    this.byWord = othersBy(variants?.forms ?? "", (word) => word);
    this.ambiguous = new Set(variants?.ambiguous?.split(/\s+/));
  }

  /** @param {string} word */
  variantsOf(word) {
    const rules = this.rules.filter(({ pattern }) => pattern.test(word));
    const made = rules.flatMap(({ pattern, others }) =>
      others.map((other) => word.replace(pattern, other.replaceAll("\\", "$"))),
    );
    return [...(this.byStem.get(this.stem(word)) ?? []), ...(this.byWord.get(word) ?? []), ...made];
  }
}

export class Analyser {
  /** @type {Map<string, {width: number, words: QueryWord[]}>} */
  #tokens = new Map();

  /** @param {Analysis} analysis */
  constructor(analysis) {
    this.data = analysis;
    this.languages = analysis.languages.map((data) => new Language(data));
  }

  /** @param {string} text */
  normalise(text) {
    const visible = text.replace(INVISIBLE, "").replace(/^\u2013(?=[a-z]{2})/, "--");
    return translated(translated(visible, this.data.typography).normalize("NFKC"), this.data.typography);
  }

  /** @param {string} text */
  caseFold = (text) =>
    [...text].map((letter) => this.data.caseFolds[letter] ?? letter.toLowerCase()).join("");

  /** @param {string} word */
  lower = (word) => this.caseFold(word).replaceAll("i\u0307", "i").replace(VOWEL_POINTS, "").normalize("NFC");

  /** @param {string} lowered */
  stripAccents(lowered) {
    const bare = lowered
      .normalize("NFD")
      .replace(ACCENTS, "")
      .replace(/(?!\d)\p{Nd}/gu, digitValue);
    return translated(bare.normalize("NFC"), this.data.plainLetters);
  }

  /** @param {string} text */
  fold = (text) => this.stripAccents(this.lower(this.normalise(text)));

  /**
   * The words of a text, the names that they form, and their pieces.
   * @param {string} text
   * @returns {QueryWord[]}
   */
  queryWords(text) {
    let position = 0;
    return (text.match(/\S+/g) ?? []).flatMap((token) => {
      const { width, words } = this.#token(token);
      position += width;
      return words.map((word) => ({ ...word, position: word.position + position - width }));
    });
  }

  /** Only the words, which take positions. @param {string} text */
  words = (text) => this.queryWords(text).filter(({ role }) => role === "word");

  /** @param {string} token */
  #token(token) {
    let known = this.#tokens.get(token);
    if (!known) {
      const { width, units } = cut(this.normalise(token));
      this.#tokens.set(token, (known = { width, words: units.map((unit) => this.#queryWord(unit)) }));
    }
    return known;
  }

  /** @param {import("./tokeniser.js").Unit} unit @returns {QueryWord} */
  #queryWord(unit) {
    const word = this.lower(unit.text);
    const form = unit.unspaced ? unit.text : this.stripAccents(word);
    if (unit.role === "name") return { ...unit, form, keys: [EXACT + form], isStop: false };
    if (unit.unspaced) {
      const spellings = this.data.hasVariants && [...form].length === 2 ? kanaSpellings(form) : [form];
      return {
        ...unit,
        form,
        keys: spellings.flatMap((text) => [`${STEM}:${text}`, `${PART}:${text}`]),
        isStop: false,
      };
    }
    const languages = this.languages.filter(({ stopWords }) => !stopWords.has(word));
    const keys = [
      ...languages.flatMap((language) => this.#stemKeys(word, language)),
      EXACT + form,
      STOP + form,
    ];
    for (const language of unit.role === "word" ? languages : []) {
      for (const other of language.variantsOf(word))
        keys.push(...(language.ambiguous.has(other) ? [EXACT + other] : this.#stemKeys(other, language)));
    }
    return { ...unit, form, keys: distinct(keys), isStop: languages.length < this.languages.length };
  }

  /**
   * Of the word's stem, and of its stem when typed without accents.
   * @param {string} word
   * @param {Language} language
   */
  #stemKeys(word, { stem, tag, stopWords }) {
    const bare = this.stripAccents(word);
    const stems = stopWords.has(word)
      ? []
      : distinct([word, bare]).map((text) => this.stripAccents(stem(text)) || bare);
    return stems.flatMap((text) => [STEM + tag + text, PART + tag + text]);
  }
}
