// Requests to the studio's own HTTP API.

const running = new Map();

// A new request in a `lane` aborts the one before it, which also stops that work on the server.
export async function request(path, { query = {}, json, body, lane } = {}) {
  const controller = new AbortController();
  if (lane) {
    running.get(lane)?.abort();
    running.set(lane, controller);
  }
  const options = { signal: controller.signal, method: json || body ? "POST" : "GET", body };
  if (json) {
    options.body = JSON.stringify(json);
    options.headers = { "Content-Type": "application/json" };
  }
  const response = await fetch(`${path}?${new URLSearchParams(query)}`, options).catch((error) => {
    if (error.name === "AbortError") throw error;
    throw new Error("the studio does not answer; check that it is still running");
  });
  const isJson = response.headers.get("Content-Type") === "application/json";
  const result = await (isJson ? response.json() : response.blob());
  if (response.ok) return result;
  const message = result.error?.message ?? "the studio is busy; try again";
  throw Object.assign(new Error(message), { status: response.status });
}

export function fromBase64(text) {
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = characters.charCodeAt(i);
  return bytes;
}
