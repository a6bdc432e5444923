// Putting the server's pieces of HTML in place without disturbing whoever is at the keyboard.

import { $ } from "./ask.js";

const shown = {};

export function place(id, html) {
  if (shown[id] === html) return;
  const holder = $(id);
  const focus = holder.contains(document.activeElement) && document.activeElement;
  const unfolded = new Map([...holder.querySelectorAll("details")].map((fold) => [fold.id, fold.open]));
  const fields = () => [...holder.querySelectorAll("form input")].map((field) => [field.form.dataset.specimen, field]);
  const typed = new Map(fields());
  holder.innerHTML = shown[id] = html;
  for (const [specimen, field] of fields()) field.value = typed.get(specimen)?.value ?? "";
  for (const fold of holder.querySelectorAll("details"))
    fold.open = unfolded.get(fold.id) ?? (fold.open || "open" in holder.dataset);
  for (const figure of holder.querySelectorAll("figure:has(.point)")) figure.tabIndex = 0;
  for (const cell of holder.querySelectorAll(".scroll td.fault")) {
    const frame = cell.closest(".scroll");
    frame.scrollLeft ||= cell.offsetLeft - frame.clientWidth / 2;
  }
  return () => {
    const again = focus && $(focus.id);
    if (!again) return;
    again.focus({ preventScroll: true });
    if (focus.type === "text") again.setSelectionRange(focus.selectionStart, focus.selectionEnd);
  };
}

export const forget = (id) => delete shown[id];

export function fill(key, value) {
  for (const field of document.getElementsByName(key))
    if (field.type === "checkbox") field.checked = [value].flat().includes(field.value);
    else if (field.value !== value) field.value = value;
}

// Go to a control, even one that is folded away.
export function reveal(key) {
  const control = $(key);
  for (let fold = control?.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
  (control?.querySelector("input") ?? control)?.focus();
}

// Move among a plot's points by key, and return the point that Enter chooses.
export function walk(event) {
  const points = [...event.target.querySelectorAll(".point")].sort((a, b) => a.getBBox().x - b.getBBox().x);
  const at = points.findIndex((point) => point.classList.contains("chosen"));
  const to = { ArrowRight: at + 1, ArrowLeft: at - 1, PageDown: at + 20, PageUp: at - 20, Home: 0, End: points.length }[event.key];
  if (event.key === "Enter") return event.preventDefault(), points[at];
  if (to === undefined) return;
  event.preventDefault();
  points[at]?.classList.remove("chosen");
  const point = points[Math.max(0, Math.min(to, points.length - 1))];
  point.classList.add("chosen");
  event.target.querySelector("figcaption").dataset.point = point.dataset.name;
}
