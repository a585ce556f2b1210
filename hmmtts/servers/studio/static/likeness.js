// "Make it sound like me": record or take a file, adapt, play before and after, download.

import { request } from "./api.js";
import { byId, load, onFile, play, save } from "./dom.js";
import { asWarnings, notify, reporting, tell } from "./messages.js";
import { showWarp } from "./plots.js";
import { checkSize, record } from "./recordings.js";
import { addVoice, ownVoices, rememberVoices } from "./voices.js";

const SAMPLE = "This is how I sound when I read something new.";

// `onVoice` is called when a new voice has been chosen.
export function setUpLikeness(limits, onVoice) {
  let latest = ownVoices.findLast((voice) => voice.made);
  let chosen; // the file that was given last
  let stop;
  let isStarting = false;

  async function showLatest() {
    for (const [id, voice] of [["before", "average"], ["after", latest.id]]) {
      const json = { input: SAMPLE, voice, response_format: "flac" };
      load(byId(id), await request("v1/audio/speech", { json, lane: "adapt" }));
    }
    showWarp(latest.made.alpha, latest.made.alpha_interval, latest.made.training_speakers);
    byId("losses").textContent = `An .htsvoice file lacks ${latest.made.htsvoice_losses.join("; ")}.`;
    byId("adapted").dataset.voice = latest.id;
    byId("adapted").hidden = false;
  }

  async function adapt(file, text) {
    notify("voice", "Adapting the voice…");
    const query = { name: file.name, text };
    const made = await request("api/adapt", { query, body: checkSize(file, limits), lane: "adapt" });
    latest = addVoice(made.voice, "me.voice", made);
    onVoice();
    await showLatest();
    notify("voice", `Your voice is ready, and chosen as ${latest.file}.`, ...asWarnings(made.warnings));
    byId("adapted").scrollIntoView({ block: "nearest" });
    byId("before").onended = () => {
      byId("before").onended = null;
      play(byId("after"));
    };
    play(byId("before"));
  }

  function showRecording(isOn) {
    byId("record").textContent = isOn ? "Stop and adapt" : "Record";
    byId("record").classList.toggle("recording", isOn);
    byId("level").hidden = !isOn;
  }

  const toggleRecording = reporting(async () => {
    if (stop) {
      const file = stop();
      stop = null;
      showRecording(false);
      await adapt(file, byId("sentence").textContent);
    } else if (!isStarting) {
      tell();
      for (const player of document.querySelectorAll("audio")) player.pause();
      isStarting = true;
      stop = await record((seconds, peak) => {
        byId("level").value = Math.max(Math.sqrt(Math.abs(peak)), byId("level").value * 0.99);
        if (seconds > limits.recording_seconds - 1) toggleRecording();
      }).finally(() => (isStarting = false));
      showRecording(true);
    }
  }, "voice");

  async function download(format) {
    save(await request(`api/voices/${latest.id}.${format}`), latest.file.replace(/voice$/, format));
    latest.isSaved = true;
    rememberVoices();
  }

  byId("record").addEventListener("click", toggleRecording);
  const take = reporting((file) => adapt((chosen = file), byId("transcript").value), "voice");
  byId("transcript").addEventListener("change", () => chosen && take(chosen));
  if (latest) reporting(showLatest)();
  onFile(byId("likeness-file"), byId("likeness-drop"), take);
  for (const button of document.querySelectorAll("[data-downloads]")) {
    button.addEventListener("click", reporting(() => download(button.dataset.downloads)));
  }
}
