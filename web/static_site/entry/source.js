// @ts-check
// The dialog's source of results in a static export: the module beside the script.

/**
 * @param {HTMLScriptElement} script
 * @returns {Source}
 */
function createSource(script) {
  const beside = (/** @type {string} */ name) => new URL(name, script.src);
  const moduleUrl = beside("linkvane.js");
  /** @type {Source["search"]} */
  const ask = async (text, options) => (await import(moduleUrl.href)).search(text, options);
  return {
    // After a failure the module is loaded anew, since a later export may have replaced its pieces.
    search: (text, options) =>
      ask(text, options).catch(() => {
        moduleUrl.search = String(Date.now());
        return ask(text, options);
      }),
    resultsUrl(q, { language, exact, partial, site, path, lang, type }) {
      const url = beside("index.html");
      for (const [name, value] of Object.entries({
        q,
        exact,
        partial,
        site,
        path,
        lang,
        type,
        ui: language,
      })) {
        if (value) url.searchParams.set(name, value === true ? "1" : value);
      }
      return url.href;
    },
  };
}
