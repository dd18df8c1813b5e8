// The requests to grcdraw, which finds and draws the graphs.

import { say } from "./elements.js";

/** @typedef {Record<string, string | number | boolean | null | undefined>} Parameters */
/** @typedef {{position: number, number: number, svg: string}} Picture */
/** @typedef {{graphs: Picture[], columns: number, pending: boolean}} Page */

const POLL_MILLISECONDS = 250;

/** Commands run one after another, so that quick keys all count. */
let queue = Promise.resolve();
/** Makes a request that waits for the index give up once there is a newer command. */
let commands = 0;
export let hasQuit = false;

/** @param {Parameters} parameters */
export function query(parameters) {
  const given = Object.entries(parameters).filter(([, value]) => (value ?? "") !== "");
  return new URLSearchParams(given.map(([key, value]) => [key, String(value)])).toString();
}

/**
 * @template T
 * @param {string} route
 * @param {Parameters} parameters
 * @param {string} method
 * @returns {Promise<T>}
 */
export async function ask(route, parameters, method = "GET") {
  const response = await fetch(`api/${route}?${query(parameters)}`, { method });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

/** @type {() => Promise<void>} */
export const pause = () => new Promise((wake) => setTimeout(wake, POLL_MILLISECONDS));

/**
 * Asks for a page until the file has been read that far.
 * @param {Parameters} parameters
 */
export async function findPage(parameters) {
  const command = commands;
  /** @type {Page} */
  let page = await ask("page", parameters);
  while (page.pending && command === commands) {
    say("Reading the file…");
    await pause();
    page = await ask("page", parameters);
  }
  say();
  return page;
}

/**
 * Does some work after all that came before it, and says why if it fails.
 * @param {() => unknown} work
 */
export function enqueue(work) {
  queue = queue
    .then(async () => void (hasQuit || (await work())))
    .catch((error) => say(error instanceof TypeError ? "grcdraw does not answer." : error.message));
  return queue;
}

/**
 * Queues a command of the user.
 * @param {() => unknown} command
 */
export function run(command) {
  commands += 1;
  return enqueue(() => {
    say();
    return command();
  });
}

export async function quit() {
  await ask("quit", {}, "POST");
  hasQuit = true;
}
