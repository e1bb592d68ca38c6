// Requests to the editor's server, whose address holds the secret.

const OFFLINE = { error: { message: "the editor's server does not answer" }, offline: true };

/**
 * The server's answer, which never throws: a failure is { error }, with `offline` if nobody answered.
 * `onProgress` gets any reports that come first.
 */
async function ask(name, request, { onProgress, keepalive = false } = {}) {
  try {
    const headers = { "Content-Type": "application/json" };
    const response = await fetch(name, { method: "POST", headers, body: JSON.stringify(request), keepalive });
    if (response.status === 403) return OFFLINE; // a later editor has the port, and another secret
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    let rest = "";
    let answer = null;
    for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
      const lines = (rest + chunk.value).split("\n");
      rest = lines.pop();
      for (const message of lines.map((line) => JSON.parse(line))) {
        if (message.progress) queueMicrotask(() => onProgress?.(message.progress));
        else answer = message;
      }
    }
    return answer ?? OFFLINE;
  } catch {
    return OFFLINE;
  }
}

/** Runs its jobs one after another. */
class Queue {
  #last = Promise.resolve();
  length = 0;

  add(job) {
    this.length++;
    const done = this.#last.then(job).finally(() => this.length--);
    this.#last = done.catch(reportError);
    return done;
  }
}

const sentence = (message) => `${message[0].toUpperCase()}${message.slice(1)}${/[.?]$/.test(message) ? "" : "."}`;

/** The root of an SVG that the server drew, in which it has escaped every name. */
const parsedSvg = (text) => document.adoptNode(new DOMParser().parseFromString(text, "image/svg+xml").documentElement);
