// Asking the workbench, and showing a refusal.

export const lang = document.documentElement.lang;
export const $ = (id) => document.getElementById(id);

export class Refusal extends Error {}

export async function ask(address, body, query = {}) {
  const response = await fetch(`${address}?${new URLSearchParams({ lang, ...query })}`, { method: "POST", body });
  if (!response.ok) throw new Refusal(await response.text());
  return response.json();
}

export function refuse(error) {
  $("refusal").textContent = error instanceof Refusal ? error.message : document.body.dataset.gone;
}

// Do what the user asked for, and say why if it cannot be done.
export async function attempt(action) {
  $("refusal").textContent = "";
  await action().catch(refuse);
}
