// Results as you type.
import { showAddress } from "./address.js";
import { around, every, one } from "./elements.js";
import { addressOf, refresh } from "./refresh.js";

const SETTLED_MS = 2000;
const form = one("form[data-live]", HTMLFormElement);
const input = one("[name=q]", HTMLInputElement, form);
/** @type {?URL} */
let unlogged = null;
let settling = 0;

async function search() {
  const typed = input.value;
  const url = addressOf(form);
  if (typed.trim()) url.searchParams.set("partial", "1");
  const quiet = new URL(url);
  quiet.searchParams.set("log", "0");
  clearTimeout(settling);
  unlogged = null;
  if (!(await refresh(quiet)) || typed !== input.value) return;
  showAddress(url);
  unlogged = url;
  settling = setTimeout(logQuery, SETTLED_MS);
}

// Only the query that a visitor rests on or follows is logged, not each keystroke before it.
function logQuery() {
  if (unlogged && "logged" in form.dataset) fetch(unlogged, { method: "HEAD", keepalive: true });
  unlogged = null;
}

// Enter keeps the results that are on show, also where they are for a completed word.
/** @param {Event} event */
function submit(event) {
  unlogged = null;
  if (every("[data-completed]", HTMLElement)[0]?.dataset.completed !== input.value) return;
  event.preventDefault();
  location.assign(`${addressOf(form)}&partial=1`);
}

input.addEventListener("input", search);
form.addEventListener("submit", submit);
document.addEventListener("click", (event) => around(event, "[data-result]") && logQuery());
