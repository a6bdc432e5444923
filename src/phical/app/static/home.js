// Dropping or choosing a file.

import { $, ask, attempt, lang } from "./ask.js";

const upload = (chosen) =>
  attempt(async () => {
    const { file } = await ask("upload", chosen, { name: chosen.name });
    location.assign(`study?${new URLSearchParams({ file, lang })}`);
  });

$("upload").addEventListener("change", ({ target }) => target.files.length && upload(target.files[0]));
document.addEventListener("dragover", (event) => event.preventDefault());
document.addEventListener("drop", (event) => {
  event.preventDefault();
  if (event.dataTransfer.files.length) upload(event.dataTransfer.files[0]);
});
