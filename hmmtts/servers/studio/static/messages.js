// The one place where errors, warnings and progress are shown and announced.

import { byId } from "./dom.js";

const notices = new Map();

// A notice stays until another on its topic takes its place.
export function notify(topic, ...lines) {
  byId("error").textContent = "";
  notices.set(topic, lines.filter(Boolean));
  byId("status").textContent = [...notices.values()].flat().join("\n");
}

export const tell = (...lines) => notify("", ...lines);

export const asWarnings = (warnings) => warnings.map((warning) => `Warning: ${warning}`);

// Wraps a handler, so that its failure appears on the page. A superseded request is no failure.
export function reporting(handler, topic = "") {
  return async (...values) => {
    try {
      await handler(...values);
    } catch (error) {
      if (error.name === "AbortError") return;
      notify(topic);
      byId("error").textContent = `Error: ${error.message}`;
    }
  };
}

byId("dismiss").addEventListener("click", () => {
  notices.clear();
  tell();
});

// A file that misses its target would replace the page.
for (const kind of ["dragover", "drop"]) {
  addEventListener(kind, (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
}
