// Joins the parts of the page.

import { request } from "./api.js";
import { Controls } from "./controls.js";
import { byId, onFile } from "./dom.js";
import { setUpLikeness } from "./likeness.js";
import { asWarnings, notify, reporting, tell } from "./messages.js";
import { showPulse } from "./plots.js";
import { checkSize } from "./recordings.js";
import { showSound } from "./result.js";
import { addVoice, dropLostVoices, setUpVoices } from "./voices.js";

const SETTLING_MS = 250; // arrow keys make a change at every step

async function start() {
  const options = await request("api/options");
  const isTransforming = () => byId("mode-recording").checked;
  let recording;
  let timer;
  let waiting = 0;

  function requestSound(voiceFile) {
    const lane = "sound";
    if (!isTransforming()) {
      const json = { text: byId("text").value, voice: byId("voice").value, voice_file: voiceFile };
      return request("api/speak", { json: { ...json, ...controls.fields }, lane });
    }
    if (!recording) throw new Error("there is no recording to transform; choose one");
    const query = { name: recording.name, ...controls.fields };
    return request("api/transform", { query, body: recording, lane });
  }

  const hear = reporting(async (note = "") => {
    clearTimeout(timer);
    tell(note);
    const voiceFile = isTransforming() ? undefined : byId("voice").selectedOptions[0].dataset.file;
    byId("result").ariaBusy = ++waiting > 0;
    try {
      const sound = await requestSound(voiceFile);
      showSound(sound, voiceFile);
      if (sound.controls) controls.show(sound.controls);
      if (sound.warnings.length) tell(note, ...asWarnings(sound.warnings));
    } catch (error) {
      if (error.status === 404) await dropLostVoices();
      else throw error;
    } finally {
      byId("result").ariaBusy = --waiting > 0;
    }
  });

  function changed(note) {
    tell(note);
    clearTimeout(timer);
    if (byId("replay").checked && (recording || !isTransforming())) {
      timer = setTimeout(hear, SETTLING_MS, note);
    }
  }

  const drawPulse = reporting(async () => {
    const query = { voice: byId("voice").value, ...controls.values };
    const pulse = await request("api/pulse", { query, lane: "pulse" });
    showPulse(pulse);
    // What a preset means depends on the speaker. A recording's values come with its sound.
    if (!isTransforming() || !recording) controls.show(pulse.controls);
  });

  function showMode() {
    for (const node of document.querySelectorAll(".for-text")) node.hidden = isTransforming();
    for (const node of document.querySelectorAll(".for-recording")) node.hidden = !isTransforming();
    byId("go").textContent = isTransforming() ? "Transform" : "Speak";
    drawPulse();
  }

  async function openVoice(file) {
    const body = checkSize(file, options.limits);
    const opened = await request("api/voices", { query: { name: file.name }, body });
    const voice = addVoice(opened.voice, file.name);
    drawPulse();
    notify("voice", `The voice is now ${voice.file}.`, ...asWarnings(opened.warnings));
  }

  async function takeRecording(file) {
    recording = null;
    recording = checkSize(file, options.limits);
    await hear();
  }

  const controls = new Controls(options, drawPulse, changed);
  byId("bank-link").hidden = !options.bank;
  await setUpVoices(options.voices);
  byId("voice").addEventListener("change", () => {
    notify("voice");
    drawPulse();
    changed("");
  });
  byId("speak-form").addEventListener("submit", (event) => {
    event.preventDefault();
    hear();
  });
  byId("text").addEventListener("keydown", (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) hear();
  });
  for (const radio of document.getElementsByName("mode")) radio.addEventListener("change", showMode);
  byId("open-voice").addEventListener("click", () => byId("voice-file").click());
  onFile(byId("voice-file"), null, reporting(openVoice));
  onFile(byId("recording-file"), byId("recording-drop"), reporting(takeRecording));
  setUpLikeness(options.limits, drawPulse);
  showMode();
}

// One sound at a time. The event does not bubble, so it is caught on the way down.
document.addEventListener(
  "play",
  ({ target }) => document.querySelectorAll("audio").forEach((other) => other !== target && other.pause()),
  true,
);
reporting(start)();
