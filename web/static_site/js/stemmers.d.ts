// web/static_site/snowball.py writes this module for the languages of each export.
export const stemmers: Record<string, (word: string) => string>;
