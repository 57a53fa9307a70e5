// node pagefind_search.mjs BUNDLE DEPTH: reads {id: query}, and prints {id: [url]}.
import { readFileSync } from "node:fs";

const [bundle, depth] = process.argv.slice(2);
globalThis.fetch = async (path) => new Response(readFileSync(String(path).split("?")[0]));

const pagefind = await import(`${bundle}/pagefind.js`);
await pagefind.options({ basePath: `${bundle}/`, baseUrl: "/" });

/** @type {Record<string, string[]>} */
const found = {};
for (const [id, query] of Object.entries(JSON.parse(readFileSync(0, "utf-8")))) {
  const { results } = await pagefind.search(query);
  found[id] = [];
  for (const result of results.slice(0, Number(depth))) found[id].push((await result.data()).url);
}
console.log(JSON.stringify(found));
