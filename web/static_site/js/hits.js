// Makes a hit of a page: the place at which it opens, its snippet and its marks.

import { termText } from "./analyser.js";
import { placeOf } from "./pieces.js";
import { HEADING, TOP } from "./places.js";
import { LIKELY } from "./vector.js";

/**
 * @typedef {import("./site.js").Site} Site
 * @typedef {import("./site.js").Passage} Passage
 * @typedef {import("./site.js").Chunk} Chunk
 * @typedef {{start: number, end: number, word: import("./vector.js").Word}} Match
 * @typedef {{passage: Passage, offset: number}} Place
 */

const SENTENCE = /\p{L} \p{L}+[.?!\u0964](?!\S)|[\u3002\uff1f\uff01]|(?: \p{L}+){7}/u;
const [LENGTH, LEAD, MAX_HEADING_LENGTH, MAX_SECTIONS] = [220, 70, 120, 3];
const [JUST_BELOW, ON_SCREEN, FRAGMENT_WORDS] = [300, 1000, 8];
const MIN_PART_LENGTH = 3;
const ROUNDING = 1e-9;
const ELLIPSIS = "\u2026";

/** @param {string} text */
const spaced = (text) => text.replace(/\s+/g, " ").trim();

/** Serves one query. */
export class Presenter {
  /**
   * @param {Site} site
   * @param {import("./vector.js").Vector} vector
   * @param {import("./rank.js").Occurrences} found
   * @param {import("./places.js").Places} places
   */
  constructor(site, { words }, found, places) {
    this.site = site;
    this.found = found;
    this.places = places;
    const meant = words.filter(({ chance }) => chance >= LIKELY);
    this.wordOf = new Map(meant.flatMap((word) => word.terms.map(({ term }) => [term.key, word])));
    const hasCompounds = site.analyser.data.languages.some((language) => language.hasCompounds);
    const parts = [...this.wordOf].filter(
      ([key]) =>
        /^.:\P{ASCII}$/u.test(key) ||
        (hasCompounds && key[0] === "p" && termText(key).length >= MIN_PART_LENGTH),
    );
    // These are found inside longer words: single ideographs, and the parts of compounds.
    this.parts = parts.map(([key, word]) => ({ text: termText(key), word }));
  }

  /** @param {number} page */
  async hit(page) {
    const { site, found } = this;
    const headings = found.headings(page);
    const { location, offset } = this.places.best(page, found);
    const chunk = await site.chunkAt(location);
    const { card, passages } = chunk;
    const number =
      offset === TOP
        ? -1
        : placeOf(
            passages.map(([start]) => start),
            location,
          );
    const place =
      passages[number] &&
      (offset === undefined ? this.#bestPlace(passages, number) : { passage: passages[number], offset });

    const address = site.resolve(card.url);
    const urlOf = (/** @type {Place | undefined} */ at) =>
      at && !address.includes("#") ? address + fragmentOf(at, card.type) : address;
    const others = passages.filter(
      ([start, , , , isFirst]) =>
        isFirst && headings.some((each) => each.location === start && each.fit > headings[0].fit / 2),
    );
    const sections = [
      ...(place ? [place] : []),
      ...others.map((other) => ({ passage: other, offset: HEADING })),
    ]
      .map((each) => ({ heading: each.passage[1], url: urlOf(each) }))
      .filter(
        (link, n, all) =>
          link.heading &&
          link.heading !== card.title &&
          link.url !== address &&
          all.findIndex((other) => other.url === link.url || other.heading === link.heading) === n,
      );
    const snippet = place ? this.#snippetAt(place, chunk) : this.#opening(chunk);
    return {
      ...card,
      id: site.resolve(card.id),
      url: urlOf(place),
      snippet,
      marks: this.#marks(snippet),
      title_marks: this.#marks(card.title),
      sections: sections.slice(0, MAX_SECTIONS),
      duplicates: card.duplicates.map((other) => ({
        ...other,
        id: site.resolve(other.id),
        url: site.resolve(other.url),
      })),
    };
  }

  /** Where a text has the query's terms, in its order. @param {string} text @returns {Match[]} */
  #matches(text) {
    const { analyser } = this.site;
    return [...text.matchAll(/[^\s\u2026]+/g)]
      .flatMap(({ 0: token, index }) => {
        const isAligned = analyser.normalise(token).length === token.length;
        return analyser.queryWords(token).flatMap((unit) => {
          const whole = unit.keys.map((key) => this.wordOf.get(key)).find(Boolean);
          const part =
            whole || unit.role !== "word"
              ? undefined
              : this.parts.find((each) => unit.form.includes(each.text));
          const word = whole ?? part?.word;
          if (!word) return [];
          const marked = part && unit.unspaced ? part.text : token.slice(unit.start, unit.end);
          const [sought, from] = isAligned ? [marked, unit.start] : [unit.text, 0];
          const start = token.indexOf(sought, from);
          return [
            {
              start: index + Math.max(start, 0),
              end: index + (start < 0 ? token.length : start + sought.length),
              word,
            },
          ];
        });
      })
      .sort((a, b) => a.start - b.start);
  }

  /** Marks count code points, as the server's do. @param {string} text */
  #marks(text) {
    /** @type {[number, number][]} */
    const marks = [];
    for (const { start, end } of this.#matches(text)) {
      const last = marks.at(-1);
      if (last && start <= last[1]) last[1] = Math.max(last[1], end);
      else marks.push([start, end]);
    }
    return marks.map((mark) => mark.map((offset) => Array.from(text.slice(0, offset)).length));
  }

  /**
   * The first match from which a snippet shows the greatest share of the query. In a long section
   * the locations of passages are estimates, so the words may lie in a neighbour.
   * @param {Passage[]} passages @param {number} number @returns {Place}
   */
  #bestPlace(passages, number) {
    const neighbours = [passages[number + 1]?.[4] ? -1 : number + 1, passages[number][4] ? -1 : number - 1];
    let best = { passage: passages[number], offset: 0, share: 0 };
    for (const passage of [number, ...neighbours].map((n) => passages[n]).filter(Boolean)) {
      const matches = this.#matches(passage[2]);
      for (const { start } of matches) {
        const near = new Set(
          matches
            .filter((other) => other.start >= start && other.end <= start + LENGTH - LEAD)
            .map(({ word }) => word),
        );
        const share = [...near].reduce((sum, word) => sum + word.share, 0);
        if (share > best.share + ROUNDING) best = { passage, offset: start, share };
      }
    }
    return best;
  }

  /** @param {Place} place @param {Chunk} chunk */
  #snippetAt({ passage, offset }, { card, passages }) {
    const [, heading, , , isFirst] = passage;
    const opensLine = passage[2][offset - 1] === "\n";
    if (offset > LEAD || opensLine || !isFirst)
      return (offset > LEAD || opensLine ? "" : ELLIPSIS) + excerpt(passage[2], offset);
    // Terms that share one definition, and a heading above its first subheading, have no text.
    const text = passages.slice(passages.indexOf(passage)).find((each) => each[2].trim())?.[2] ?? "";
    const short =
      heading.length > MAX_HEADING_LENGTH
        ? heading.slice(0, MAX_HEADING_LENGTH).replace(/ \S*$/, "") + ELLIPSIS
        : heading;
    return (
      excerpt([card.title.includes(heading) ? "" : short, text].filter(Boolean).join(" \u2013 "), 0) ||
      heading
    );
  }

  /**
   * For the page as a whole: the first of its openings that soon has a word of the query. Sentences come first.
   * @param {Chunk} chunk
   */
  #opening({ description, passages }) {
    const wholes = passages.slice(0, MAX_SECTIONS).map(([, , text]) => text);
    const sentences = wholes.flatMap((text) => {
      const at = text.search(SENTENCE);
      return at < 0 ? [] : [text.slice(text.lastIndexOf("\n", at) + 1)];
    });
    const texts = [description, ...sentences, ...wholes].filter((text) => text.trim());
    return excerpt(
      texts.find((text) => this.#matches(text.slice(0, LENGTH - LEAD)).length) ??
        texts[0] ??
        passages[0]?.[1] ??
        "",
      0,
    );
  }
}

/**
 * From the start of the sentence at an offset if that is near, and else from a word before it.
 * @param {string} text
 * @param {number} offset
 */
function excerpt(text, offset) {
  const earliest = Math.max(offset - LEAD, 0);
  const before = text.slice(earliest, Math.max(offset, 0));
  const start =
    text[offset - 1] === "\n"
      ? offset
      : earliest &&
        earliest +
          ((/^[^]*(?:[.?!\u0964] |[\n\u3002\uff1f\uff01])/.exec(before) ?? /^\S*\s/.exec(before))?.[0]
            .length ?? 0);
  const rest = spaced(text.slice(start, start + 2 * LENGTH));
  const shown = rest.length > LENGTH ? rest.slice(0, LENGTH + 1).replace(/ \S{0,35}$/, "") + ELLIPSIS : rest;
  return ((start ? ELLIPSIS : "") + shown).replace(/\p{Surrogate}/gu, "");
}

/**
 * The nearest anchor, and a text fragment if the place is not on the screen that it opens.
 * @param {Place} place
 * @param {string} type
 */
function fragmentOf({ passage: [, heading, text, anchors, isFirst], offset }, type) {
  const own =
    isFirst && offset < JUST_BELOW && anchors[0]?.[1] && !anchors.some(([at]) => at === offset && at > 0);
  const nearest = anchors.findLast(([at]) => at <= offset)?.[0];
  const [at, id] = (own ? anchors[0] : anchors.find(([each, name]) => each === nearest && name)) ?? [
    nearest ?? 0,
    "",
  ];
  let fragment = encodeURI(id).replaceAll("#", "%23");
  if (offset - at > ON_SCREEN && ["html", "text"].includes(type)) {
    const line =
      offset < 0
        ? heading
        : (/\S*$/.exec(text.slice(Math.max(offset - LEAD, 0), offset))?.[0] ?? "") +
          text.slice(offset).split("\n", 1)[0];
    const words = line
      .split(/[\u3001\u3002\uff0c]/, 1)[0]
      .split(" ", FRAGMENT_WORDS)
      .join(" ");
    if (words.length < LENGTH)
      fragment += `:~:text=${encodeURIComponent(words.replace(/\p{Surrogate}/gu, "")).replaceAll("-", "%2D")}`;
  }
  return fragment && `#${fragment}`;
}
