// @ts-check
// The dialog's source of results in a static export: the module beside the script.

/**
 * @param {HTMLScriptElement} script
 * @returns {Source}
 */
function createSource(script) {
  const beside = (/** @type {string} */ name) => new URL(name, script.src);
  return {
    async search(text, options) {
      const { search } = await import(beside("linkvane.js").href);
      return search(text, options);
    },
    resultsUrl(q, { language, exact, partial, site, path, lang, type }) {
      const url = beside("index.html");
      for (const [name, value] of Object.entries({ q, exact, partial, site, path, lang, type, ui: language })) {
        if (value) url.searchParams.set(name, value === true ? "1" : value);
      }
      return url.href;
    },
  };
}
