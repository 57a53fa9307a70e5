// The compare page follows its controls at once, and rows glide to their new ranks.
import { showAddress } from "./address.js";
import { addressOf, refresh } from "./refresh.js";

const form = document.getElementById("compare");
const { slider, shown, unmoved } = form.elements;
const calm = matchMedia("(prefers-reduced-motion: reduce)");
const rows = () => [...document.querySelectorAll(".ranking li")];
const keyOf = (row) => `${row.parentElement.id} ${row.dataset.page}`;
const topOf = (row) => row.getBoundingClientRect().top;

async function follow({ target }) {
  shown.value = slider.value;
  if (target === slider) unmoved.value = "";
  if (target.id === "right") unmoved.value = slider.value;

  const url = addressOf(form);
  if (unmoved.value) for (const name of ["link_weight", "unmoved"]) url.searchParams.delete(name);
  const before = new Map(rows().map((row) => [keyOf(row), topOf(row)]));
  const fetched = await refresh(url);
  if (!fetched) return;
  showAddress(url);
  const ownWeight = fetched.getElementById("shown")?.value;
  if (ownWeight && unmoved.value) {
    slider.value = shown.value = ownWeight;
    unmoved.value = slider.value;
  }
  if (!calm.matches && target.name !== "q") glide(before);
}

function glide(before) {
  for (const row of rows()) {
    const distance = before.get(keyOf(row)) - topOf(row);
    if (!distance) continue;
    row.animate({ translate: [`0 ${distance}px`, "0 0"] }, { duration: 180, easing: "ease-out" });
  }
}

form.querySelector("[data-without-script]").hidden = true;
// A setting that is half typed would only be refused, so those wait until they are done.
form.addEventListener("input", (event) => event.target.name === "set" || follow(event));
form.addEventListener("change", (event) => event.target.name === "set" && follow(event));
form.addEventListener("submit", (event) => document.activeElement.name === "set" && event.preventDefault());
