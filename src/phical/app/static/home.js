// Dropping or choosing a file.

import { $, ask, attempt, lang } from "./ask.js";

const upload = (chosen) =>
  attempt(async () => {
    const files = new Set();
    for (const each of chosen) files.add((await ask("upload", each, { name: each.name })).file);
    location.assign(`study?${new URLSearchParams([...[...files].map((file) => ["file", file]), ["lang", lang]])}`);
  });

$("upload").addEventListener("change", ({ target }) => {
  if (target.files.length) upload([...target.files]);
  target.value = ""; // Or the same file, once mended, could not be chosen again.
});
document.addEventListener("dragover", (event) => event.preventDefault());
document.addEventListener("drop", (event) => {
  event.preventDefault();
  if (event.dataTransfer.files.length) upload([...event.dataTransfer.files]);
});
