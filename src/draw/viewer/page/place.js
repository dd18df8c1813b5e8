// What is shown. The address holds it too, so a reload or a copied address finds the same place.

import { ask, query } from "./server.js";

const SWITCHES = /** @type {const} */ (["labels", "titles", "momenta", "sides", "topologies"]);

/**
 * The parameters of the page. `process` and `from` are positions in the file, and count from 0.
 * @typedef {Record<(typeof SWITCHES)[number], boolean> & {process: number, from: number,
 *   columns: number | null, particle: string, topology: string, graphs: string}} View
 */
/** @typedef {{position: number, number: number, topology: number, cuts: number, cut: number | null}} Large */

export const place = {
  /** @type {View} */
  view: {
    ...{ labels: true, titles: true, momenta: false, sides: false, topologies: false },
    ...{ process: 0, from: 0, columns: null, particle: "", topology: "", graphs: "" },
  },
  /**
   * The graphs of the page.
   * @type {import("./server.js").Picture[]}
   */
  graphs: [],
  /**
   * The graph of the large view, while that is open.
   * @type {Large | null}
   */
  large: null,
};

/** The address has graph numbers and no positions, as these mean more once a file is rewritten. */
export function writeAddress() {
  const { view, graphs, large } = place;
  const numbers = { from: null, number: graphs[0]?.number, large: large?.number, cut: large?.cut };
  history.replaceState(null, "", `#${query({ ...view, ...numbers })}`);
}

/** @type {(text: string | null) => number | null} */
const wholeNumber = (text) => (text && /^\d{1,15}$/.test(text) ? Number(text) : null);

/**
 * Sets the view from the address, or from the options of grcdraw if the address has none.
 * Returns the numbers of what is to be shown.
 */
export async function begin() {
  /** @type {import("./server.js").Parameters} */
  const options = await ask("begin", {});
  const given = new URLSearchParams(location.hash.slice(1) || query(options));
  const { view } = place;
  for (const name of SWITCHES) view[name] = (given.get(name) ?? String(options[name])) === "true";
  for (const name of /** @type {const} */ (["particle", "topology", "graphs"])) view[name] = given.get(name) ?? "";
  view.process = wholeNumber(given.get("process")) ?? 0;
  view.columns = wholeNumber(given.get("columns"));
  view.from = 0;
  const [processNumber, number, large, cut] = ["processNumber", "number", "large", "cut"].map((name) =>
    wholeNumber(given.get(name)),
  );
  return { processNumber, number, large, cut };
}
