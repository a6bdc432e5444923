// A study's page. It holds only the changes that are not saved yet; everything shown comes from the server.

import { $, Refusal, ask, attempt, lang, refuse } from "./ask.js";
import { fill, forget, place, reveal, walk } from "./pieces.js";

const query = new URLSearchParams(location.search);
const name = query.get("name") ?? "";
const file = query.getAll("file");
const dialog = $("specimen");
const RESULT = ["answer", "warnings", "figures", "tables"];
const TYPING_PAUSE = 400;
const RETRY_PAUSE = 1000;

let changes = {};
let seen = ""; // The hash of the study file as the user last saw it.
let stamp = ""; // The mark of the files behind what is shown.
let turn = 0; // Counts looks, so that an overtaken one is dropped.
let typing;
let opened; // The specimen in the dialog.

const post = (address, more) => ask(address, JSON.stringify({ name, file, lang, changes, stamp, seen, ...more }));
const unsaved = () => Object.keys(changes).length > 0;
const ticked = (key) => [changes[key] ?? JSON.parse($(key).dataset.saved)].flat();
const pause = (ms) => new Promise((resume) => setTimeout(resume, ms));

function show(state) {
  document.body.dataset.state = state;
  $("state").textContent = $("state").dataset[state === "current" && unsaved() ? "unsaved" : state];
  if (state === "working") document.body.dataset.fresh = "";
  $("save").disabled = !unsaved() || state !== "current"; // A study that fails would fail the scheduled job too.
  if (!name) return;
  $("discard").disabled = !unsaved();
  $("publish").disabled = unsaved() || state !== "current";
}

// Show the study, first its tables alone, and then follow its files until another look takes over.
async function look(again = true) {
  const mine = ++turn;
  const answer = async (address, more) => {
    const reply = await post(address, more);
    return mine === turn ? reply : new Promise(() => {});
  };
  try {
    if (again) show("working");
    let view = await answer("look", { quick: true });
    if (view.state === "current") put(view, "tables");
    if (view.state !== "changing") view = await answer("look");
    put(view, "all");
    show(view.state === "failed" && $("answer").firstChild ? "stale" : view.state);
    if (dialog.open) place("specimen", (await answer("specimen", { specimen: opened })).html)?.();
    // A file that Excel still holds can become readable with no further change.
    if (again && ["stale", "failed"].includes(view.state)) pause(RETRY_PAUSE).then(() => mine === turn && look(false));
    while (!(await answer("wait")).changed);
    $("said").hidden = true;
    look();
  } catch (error) {
    if (mine !== turn) return;
    refuse(error), show("gone");
    // A connection also breaks when the computer sleeps.
    const reached = () => post("wait").then(() => (($("refusal").textContent = ""), look()), retry);
    const retry = (error) => error instanceof Refusal || pause(RETRY_PAUSE).then(() => mine === turn && reached());
    retry(error);
  }
}

function put(view, fresh) {
  if (view.state === "waiting") for (const id of RESULT) place(id, "");
  const refocus = Object.entries(view.pieces).map(([id, html]) => place(id, html));
  for (const [key, value] of Object.entries(changes)) fill(key, value);
  for (const each of refocus) each?.();
  document.body.dataset.fresh = view.state === "current" ? fresh : "";
  stamp = view.stamp;
  if (view.changed === false) changes = {};
  if (!seen || !(unsaved() || dialog.open)) seen = view.seen ?? seen;
}

function change(key, value, wait = 0) {
  changes[key] = value;
  turn++;
  show("working");
  clearTimeout(typing);
  typing = setTimeout(look, wait);
}

// Write changes into the study file. After a refusal the page shows the file as it now is.
async function save(written) {
  turn++;
  show("working");
  try {
    ({ seen } = await post("save", { changes: written }));
    for (const key of Object.keys(written)) if (changes[key] === written[key]) delete changes[key];
  } catch (error) {
    seen = "";
    throw error;
  } finally {
    look();
  }
}

async function create() {
  const save_as = $("save-as").value.trim();
  await post("save", { save_as });
  changes = {};
  location.assign(`study?${new URLSearchParams({ name: save_as, lang })}`);
}

async function exclude(specimen, reason) {
  const quote = { '"': "'", "'": '"' }[specimen[0]] ?? "";
  const key = `exclude.${quote}${specimen}${quote}`;
  dialog.close();
  // Changes that are not saved may decide which specimen this is, so it waits with them. So does one that is refused.
  if (!name || unsaved()) return change(key, reason);
  changes[key] = reason;
  await save({ ...changes });
}

async function open(specimen) {
  const { html } = await post("specimen", { specimen });
  opened = specimen;
  place("specimen", "");
  place("specimen", html);
  dialog.showModal();
}

async function publish() {
  turn++;
  show("publishing");
  $("said").hidden = true;
  try {
    $("said").lastChild.textContent = (await post("publish")).said;
    $("said").hidden = false;
  } finally {
    look();
  }
}

function discard() {
  changes = {};
  forget("controls");
  look();
}

// Take what is not saved along to the page in the other language.
function translate(address) {
  sessionStorage.carried = JSON.stringify({ address, changes, seen, saveAs: $("save-as")?.value });
  changes = {};
  location.replace(address);
}

function resume() {
  const carried = JSON.parse(sessionStorage.carried ?? "{}");
  delete sessionStorage.carried;
  if (carried.address !== location.href) return;
  ({ changes, seen } = carried);
  if (!name) $("save-as").value = carried.saveAs;
}

$("controls").addEventListener("input", ({ target }) => {
  const key = target.dataset.fills ?? target.name;
  if (target.dataset.fills) fill(key, target.value);
  else if ($(`${key}-pick`)) $(`${key}-pick`).value = "";
  if (target.type !== "checkbox") return change(key, target.value, target.type === "text" ? TYPING_PAUSE : 0);
  // Groups nest in the order in which they were ticked.
  change(key, [...ticked(key).filter((value) => value !== target.value), ...(target.checked ? [target.value] : [])]);
});

document.addEventListener("click", (event) => {
  const { target } = event;
  const link = target.closest("#faults a");
  if (link) event.preventDefault(), reveal(link.hash.slice(1));
  else if (target.matches(".point")) attempt(() => open(target.dataset.name));
  else if (target.matches("[data-restore]")) attempt(() => exclude(target.dataset.restore, ""));
  else if (target.matches("[data-close]")) dialog.close();
  else if (target.id === "publish") attempt(publish);
  else if (target.id === "discard") discard();
  else if (target.id === "language") event.preventDefault(), translate(target.href);
  else if (target.matches("[data-set]"))
    for (const [key, value] of Object.entries(JSON.parse(target.dataset.set)))
      change(key, key === "data.fill_down" ? [...ticked(key), value] : value);
});

document.addEventListener("submit", (event) => {
  const form = event.target;
  event.preventDefault();
  if (form.id === "find") attempt(() => open(form.specimen.value.trim()));
  else if (form.dataset.specimen) attempt(() => exclude(form.dataset.specimen, form.reason.value));
  else attempt(() => (name ? save({ ...changes }) : create()));
});

document.addEventListener("keydown", (event) => {
  const point = event.target.matches("figure") && walk(event);
  if (point) attempt(() => open(point.dataset.name));
});

addEventListener("beforeunload", (event) => unsaved() && event.preventDefault());
resume();
look();
