// The compare page follows its controls at once, and rows glide to their new ranks.
import { showAddress } from "./address.js";
import { every, one } from "./elements.js";
import { addressOf, refresh } from "./refresh.js";

const form = one("#compare", HTMLFormElement);
const [slider, shown, unmoved] = ["slider", "shown", "unmoved"].map(
  (name) => /** @type {HTMLInputElement | HTMLOutputElement} */ (form.elements.namedItem(name)),
);
const calm = matchMedia("(prefers-reduced-motion: reduce)");
const rows = () => every(".ranking li", HTMLElement);
/** @param {HTMLElement} row */
const keyOf = (row) => `${row.parentElement?.id} ${row.dataset.page}`;
/** @param {HTMLElement} row */
const topOf = (row) => row.getBoundingClientRect().top;
/** @param {?EventTarget} control @param {string} selector */
const is = (control, selector) => control instanceof Element && control.matches(selector);

/** @param {Event} event */
async function follow({ target }) {
  shown.value = slider.value;
  if (target === slider) unmoved.value = "";
  if (is(target, "#right")) unmoved.value = slider.value;

  const url = addressOf(form);
  if (unmoved.value) for (const name of ["link_weight", "unmoved"]) url.searchParams.delete(name);
  const before = new Map(rows().map((row) => [keyOf(row), topOf(row)]));
  const fetched = await refresh(url);
  if (!fetched) return;
  showAddress(url);
  const ownWeight = /** @type {?HTMLOutputElement} */ (fetched.getElementById("shown"))?.value;
  if (ownWeight && unmoved.value) {
    slider.value = shown.value = ownWeight;
    unmoved.value = slider.value;
  }
  if (!calm.matches && !is(target, "[name=q]")) glide(before);
}

/** @param {Map<string, number>} before */
function glide(before) {
  for (const row of rows()) {
    const distance = (before.get(keyOf(row)) ?? topOf(row)) - topOf(row);
    if (!distance) continue;
    row.animate({ translate: [`0 ${distance}px`, "0 0"] }, { duration: 180, easing: "ease-out" });
  }
}

one("[data-without-script]", HTMLElement, form).hidden = true;
// A setting that is half typed would only be refused, so those wait until they are done.
form.addEventListener("input", (event) => is(event.target, "[name=set]") || follow(event));
form.addEventListener("change", (event) => is(event.target, "[name=set]") && follow(event));
form.addEventListener(
  "submit",
  (event) => is(document.activeElement, "[name=set]") && event.preventDefault(),
);
