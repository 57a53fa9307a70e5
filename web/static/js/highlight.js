// Pointing at a page lights up everything else that stands for it: its other rank, or its links.

function light({ target }) {
  const page = target.closest?.("[data-page]")?.dataset.page;
  for (const element of document.querySelectorAll("[data-page], [data-ends]")) {
    const pages = (element.dataset.ends ?? element.dataset.page).split(" ");
    element.classList.toggle("lit", pages.includes(page));
  }
}

document.addEventListener("pointerover", light);
document.addEventListener("focusin", light);
