// Follows a crawl until it ends.
import { refresh } from "./refresh.js";

const EVERY_MS = 500;

while (document.querySelector("[data-active]")) {
  await new Promise((resolve) => setTimeout(resolve, EVERY_MS));
  await refresh(location.href);
}
