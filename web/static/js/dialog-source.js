// @ts-check
// The dialog's source of results on a linkvane server: the one that served the script.

/**
 * @param {HTMLScriptElement} script
 * @param {{detailsPages: boolean, logsClicks: boolean}} server What the server lets visitors see and do.
 * @returns {Source}
 */
function createSource(script, { detailsPages, logsClicks }) {
  /** @param {string} path @param {Record<string, unknown>} parameters */
  function address(path, parameters) {
    const url = new URL(path, script.src);
    for (const [name, value] of Object.entries(parameters)) {
      if (value !== undefined && value !== false)
        url.searchParams.set(name, value === true ? "1" : String(value));
    }
    return url.href;
  }

  /** @param {string} path @param {string} q @param {SearchOptions} options @param {object} [changes] */
  const searchAddress = (path, q, { language, ...options }, changes) =>
    address(path, { q, ...options, ui: language, ...changes });

  return {
    async search(text, options) {
      try {
        return await (await fetch(searchAddress("api/search", text, options, { log: 0 }))).json();
      } catch (error) {
        if (!(error instanceof TypeError)) throw error;
        // This fails too if the server is down. If not, the browser has withheld the answer.
        await fetch(address("healthz", {}), { mode: "no-cors" });
        if (new URL(script.src).origin === location.origin) throw error;
        return { error: `Does the server allow the origin ${location.origin}?` };
      }
    },
    resultsUrl: (text, options) => searchAddress(".", text, options, { limit: undefined }),
    recordUrl: detailsPages ? (hit) => address("page", { id: hit.id }) : undefined,
    opened(q, id, rank) {
      const body = new URLSearchParams({ q, id, rank: String(rank) });
      if (logsClicks)
        fetch(address("api/click", {}), { method: "POST", body, keepalive: true }).catch(() => {});
    },
    settled(text, options) {
      fetch(searchAddress("api/search", text, options, { limit: 1 }), { keepalive: true }).catch(() => {});
    },
  };
}
