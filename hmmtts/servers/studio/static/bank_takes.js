// Recording one sentence after another, and personal messages.

import { request } from "./api.js";
import { byId, element, load, play } from "./dom.js";
import { reporting, tell } from "./messages.js";
import { record } from "./recordings.js";

const TAIL_MS = 300; // people press Stop as they finish the last word
const MOST_SECONDS = 58;
const RETRY_MS = 2000;
const KEYS = { k: "keep", h: "hear", r: "redo", s: "skip" };

let state;
let repeated = null; // a sentence to read again, in place of the next
let last = null; // the sentence of the latest take
let stop = null; // set while recording
let isBusy = false; // from the start of a recording until it is on disk

const sentence = () => repeated ?? state.prompt;

export function showTakes(latest = state) {
  state = latest;
  const isFirst = !state.takes;
  byId("record-title").textContent = isFirst ? "Check the microphone and the room" : "Read this aloud";
  byId("first-take").hidden = !isFirst;
  if (!isBusy) byId("prompt").textContent = sentence() ?? "You have read every sentence. Well done.";
  byId("take").hidden = byId("skip").hidden = !sentence();
  byId("keep").hidden = !repeated;
  byId("hear").hidden = !last;
  byId("redo").hidden = !last || Boolean(repeated);
}

const verdict = (lines, kind = "") =>
  byId("verdict").replaceChildren(...lines.map((line) => element("p", { class: kind }, line)));

// Starts a recording, or stops it and gives it to `store`. One that cannot be sent is kept and tried again.
async function toggle(button, store) {
  if (!stop) {
    if (isBusy) return;
    isBusy = true;
    byId("player").pause();
    const finish = await record((seconds, peak) => {
      byId("level").value = Math.max(Math.sqrt(Math.abs(peak)), byId("level").value * 0.99);
      if (seconds > MOST_SECONDS) reporting(toggle)();
    }).catch((error) => {
      isBusy = false;
      throw error;
    });
    stop = { finish, button, store };
    button.textContent = "Stop";
    button.classList.add("recording");
    byId("level").classList.add("live");
    return;
  }
  ({ button, store } = stop);
  const { finish } = stop;
  stop = null;
  button.textContent = "Saving…";
  await new Promise((resolve) => setTimeout(resolve, TAIL_MS));
  const file = finish();
  button.classList.remove("recording");
  byId("level").classList.remove("live");
  try {
    for (;;) {
      try {
        return await store(file);
      } catch (error) {
        if (error.status < 500) throw error;
        tell("Your recording is not saved yet. Keep this page open, and start the studio again.");
        await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
      }
    }
  } finally {
    isBusy = false;
    button.textContent = "Record";
    showTakes();
  }
}

// `ask` makes a request and shows the new state. Returns the action of the messages' button.
export function setUpTakes(ask) {
  const send = async (kind, text, body) => {
    const { faults } = await ask("/record", { query: { kind, text }, body });
    tell("");
    return faults.map((fault) => fault.advice);
  };

  function toggleTake() {
    const [text, isFirst] = [sentence(), !state.takes];
    if (!isBusy) verdict([]);
    return toggle(byId("take"), async (file) => {
      const advice = await send("take", text, file);
      [last, repeated] = [text, advice.length ? text : null];
      if (advice.length) verdict(advice, "fault");
      else verdict([isFirst ? "Saved. The microphone and the room sound good." : "Saved. That sounded good."]);
    });
  }

  function turnTo(text) {
    repeated = text;
    verdict([]);
    showTakes();
    byId("take").focus();
  }

  const actions = {
    keep: () => turnTo(null),
    redo: () => turnTo(last),
    async hear() {
      load(byId("player"), await request("api/bank/recorded", { json: { text: last } }));
      play(byId("player"));
      byId("take").focus();
    },
    async skip() {
      await ask("/note", { json: { kind: "skipped", text: sentence() } });
      turnTo(null);
    },
  };
  for (const [id, action] of Object.entries(actions)) {
    byId(id).addEventListener("click", reporting(() => isBusy || action()));
  }
  byId("take").addEventListener("click", reporting(toggleTake));
  addEventListener("keydown", (event) => {
    const { key, target, repeat, ctrlKey, altKey, metaKey } = event;
    if (byId("step-record").hidden || repeat || ctrlKey || altKey || metaKey) return;
    if (target.matches("input")) return;
    const isSpace = key === " " && !target.matches("button, summary");
    const button = byId(isSpace ? "take" : KEYS[key.toLowerCase()]);
    if (!button || button.hidden) return;
    event.preventDefault();
    button.click();
  });
  addEventListener("beforeunload", (event) => isBusy && event.preventDefault());

  return () => {
    const text = byId("message-text").value;
    return toggle(byId("message-take"), async (file) => {
      tell("The message is saved.", ...(await send("message", text, file)));
      byId("message").reset();
    });
  };
}
