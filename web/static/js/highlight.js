// Pointing at a page lights up everything else that stands for it: its other rank, or its links.
import { around } from "./elements.js";

/** @param {Event} event */
function light(event) {
  const page = around(event, "[data-page]")?.dataset.page;
  for (const element of document.querySelectorAll("[data-page], [data-ends]")) {
    const pages = (element.getAttribute("data-ends") ?? element.getAttribute("data-page") ?? "").split(" ");
    element.classList.toggle("lit", page !== undefined && pages.includes(page));
  }
}

document.addEventListener("pointerover", light);
document.addEventListener("focusin", light);
