// Calls the HTTP API. Paths are relative, so the dashboard also works under a proxy's path prefix.

import { h } from "./dom.js";
import { askForKey, currentKey } from "./key.js";

/** A refusal by the server, from its problem+json body. */
export class ApiError extends Error {
  /**
   * @param {number} status
   * @param {{detail?: string, errors?: Fault[]}} problem
   */
  constructor(status, problem) {
    const detail = problem.detail ?? `The server answered with status ${status}.`;
    super(detail.charAt(0).toUpperCase() + detail.slice(1));
    this.status = status;
    this.faults = problem.errors ?? [];
  }
}

/**
 * A template tag that percent-encodes every value.
 * @param {TemplateStringsArray} parts
 * @param {string[]} values
 */
export function path(parts, ...values) {
  if (values.some((value) => value === "." || value === "..")) {
    throw new Error("A browser cannot put an id that is only one or two dots into an address.");
  }
  return String.raw(parts, ...values.map(encodeURIComponent));
}

/**
 * @param {number} status
 * @param {string | null} key
 */
function keyRefusal(status, key) {
  if (status === 401) return key ? "That key was not accepted. Try again." : "This server needs a key.";
  return status === 403 && key ? "That key allows lookups only. The dashboard needs the full key." : undefined;
}

/**
 * @param {string} address
 * @param {CallOptions} options
 * @returns {Promise<Response>} A successful answer; anything else is thrown.
 */
export async function send(address, options = {}) {
  const { method = "GET", json, form, accept = "application/json", signal = null } = options;
  const key = currentKey();
  const headers = new Headers({ accept });
  if (key) headers.set("authorization", `Bearer ${key}`);
  if (json) headers.set("content-type", "application/json");
  const body = json ? JSON.stringify(json) : (form ?? null);
  const response = await fetch(address, { method, headers, body, signal }).catch((error) => {
    throw signal?.aborted ? error : new Error("The server did not answer. Check that it is running, and try again.");
  });
  if (response.ok) return response;
  const problem = await response.json().catch(() => ({}));
  const refusal = keyRefusal(response.status, key);
  if (refusal && (key !== currentKey() || (await askForKey(refusal)))) return send(address, options);
  throw new ApiError(response.status, problem);
}

/**
 * @param {string} address
 * @param {CallOptions} [options]
 */
export async function call(address, options) {
  return (await send(address, options)).json();
}

/**
 * An answer's text as it arrives. Leaving the loop early drops the rest.
 * @param {Response} response
 */
export async function* textChunks(response) {
  if (!response.body) return;
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  try {
    for (let read = await reader.read(); !read.done; read = await reader.read()) yield read.value;
  } finally {
    // A stream that broke has thrown already, and its cancelling would throw the same again.
    reader.cancel().catch(() => {});
  }
}

/**
 * Saves an answer as a file. A plain link would not carry the key.
 * @param {string} address
 * @param {string} filename
 */
export async function download(address, filename) {
  const href = URL.createObjectURL(await (await send(address, { accept: "*/*" })).blob());
  h("a", { href, download: filename }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
