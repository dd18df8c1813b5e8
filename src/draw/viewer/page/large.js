// The large view of one graph, with its tables and its cuts.

import { dialog, element, say, typed } from "./elements.js";
import { showPage } from "./grid.js";
import { place, writeAddress } from "./place.js";
import { ask, findPage, run } from "./server.js";

/**
 * @typedef {{position: number, number: number, topology: number, sfactor: string,
 *   multiplicity: string | null, id: string | null, colors: string[], cuts: string[],
 *   lines: unknown[][], vertices: unknown[][], svg: string}} Detail
 */

/** @param {Detail} graph */
function showTables(graph) {
  const facts = { Graph: graph.number, Topology: graph.topology, Sfactor: graph.sfactor, Multiplicity: graph.multiplicity, Id: graph.id };
  const known = Object.entries(facts).filter(([, value]) => value !== null);
  element("facts").textContent = known.map((fact) => fact.join(" ")).join("\n");
  const tables = { colors: graph.colors.map((color) => [color]), lines: graph.lines, vertices: graph.vertices };
  for (const [name, rows] of Object.entries(tables)) {
    const body = typed(name, HTMLTableSectionElement);
    body.replaceChildren();
    body.closest("table")?.toggleAttribute("hidden", rows.length === 0);
    for (const values of rows) {
      const row = body.insertRow();
      values.forEach((value) => row.insertCell().append(String(value)));
    }
  }
}

/**
 * @param {Detail} graph
 * @param {number | null} shown
 */
function listCuts(graph, shown) {
  const buttons = graph.cuts.map((lines, cut) => {
    const button = document.createElement("button");
    button.textContent = `cut ${cut + 1}: lines ${lines}`;
    button.setAttribute("aria-pressed", String(cut === shown));
    button.addEventListener("click", () => run(() => showLarge(graph.position, cut)));
    return button;
  });
  element("cuts").replaceChildren(...buttons);
}

/**
 * Shows the graph at a position, with one of its cuts if it has any.
 * @param {number} position
 * @param {number} cut
 */
export async function showLarge(position, cut = 0) {
  /** @type {Detail} */
  const graph = await ask("detail", { ...place.view, from: position, columns: 1, cut });
  if (cut > 0 && cut >= graph.cuts.length) return showLarge(position);
  const shown = graph.cuts.length > 0 ? cut : null;
  place.large = { position, number: graph.number, topology: graph.topology, cuts: graph.cuts.length, cut: shown };
  element("picture").innerHTML = graph.svg;
  showTables(graph);
  listCuts(graph, shown);
  if (!dialog.open) dialog.showModal();
  writeAddress();
}

/**
 * Shows the first graph that a request finds, and turns the page behind it if need be.
 * @param {import("./server.js").Parameters} start
 * @param {string} otherwise
 */
export async function moveLarge(start, otherwise) {
  const [found] = (await findPage({ ...place.view, columns: 1, ...start })).graphs;
  if (!found || (found.position === place.large?.position && !("number" in start))) return say(otherwise);
  if (!place.graphs.some((graph) => graph.position === found.position)) {
    await ("before" in start ? showPage({}, start) : showPage({ from: found.position }));
  }
  return showLarge(found.position);
}

export function closeLarge() {
  place.large = null;
  dialog.close();
}
