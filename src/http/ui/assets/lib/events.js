// Follows a job's server-sent events. EventSource cannot send a key, so the stream is read through fetch.

import { ApiError, path, send, textChunks } from "./api.js";

const RETRY_MS = 1500;

/** @param {Job} job */
export function hasEnded(job) {
  return job.status !== "queued" && job.status !== "running";
}

/**
 * @param {Response} response
 * @returns {AsyncGenerator<Point | Job>}
 */
async function* events(response) {
  let unfinished = "";
  for await (const chunk of textChunks(response)) {
    const lines = (unfinished + chunk).split("\n");
    unfinished = lines.pop() ?? "";
    for (const line of lines) if (line.startsWith("data:")) yield JSON.parse(line.slice("data:".length));
  }
}

/**
 * Reports progress until the job ends, connecting again while the server is away or busy.
 * @param {string} id
 * @param {{progress: (point: Point) => void, connected: (isConnected: boolean) => void}} listener
 * @param {AbortSignal} signal
 * @returns {Promise<Job>} The ended job.
 */
export async function follow(id, listener, signal) {
  for (;;) {
    try {
      const response = await send(path`jobs/${id}/events`, { accept: "text/event-stream", signal });
      listener.connected(true);
      for await (const event of events(response)) {
        if ("phase" in event) listener.progress(event);
        else if (hasEnded(event)) return event;
      }
    } catch (error) {
      if (signal.aborted || (error instanceof ApiError && error.status < 500 && error.status !== 429)) throw error;
    }
    listener.connected(false);
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}
