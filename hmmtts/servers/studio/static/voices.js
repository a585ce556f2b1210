// The list of voices. The server holds those that were made or opened, and this tab their ids.

import { request } from "./api.js";
import { byId } from "./dom.js";
import { notify } from "./messages.js";

const STORAGE = "hmmtts-voices";

// Each has its `id` and `file`, and if it was adapted here, what the server `made` and `isSaved`.
export let ownVoices = JSON.parse(sessionStorage.getItem(STORAGE)) ?? [];

export const rememberVoices = () => sessionStorage.setItem(STORAGE, JSON.stringify(ownVoices));

function list({ id, file }) {
  const option = new Option(file, id, false, true);
  option.dataset.file = file;
  byId("voice").append(option);
}

// Two voices never share a file's name, or the command shown could speak the wrong one.
export function addVoice(id, name, made) {
  const taken = [...byId("voice").options].map((option) => option.dataset.file ?? `${option.value}.voice`);
  let file = name;
  for (let n = 2; taken.includes(file); n++) file = name.replace(/(\.[^.]*)?$/, `-${n}$1`);
  ownVoices.push({ id, file, made });
  rememberVoices();
  list(ownVoices.at(-1));
  return ownVoices.at(-1);
}

// Takes out those that the server has lost, as it does when it is started again.
export async function dropLostVoices() {
  for (const voice of ownVoices) {
    const status = await request("api/pulse", { query: { voice: voice.id } }).catch((error) => error.status);
    if (status !== 404) continue;
    ownVoices = ownVoices.filter((other) => other !== voice);
    [...byId("voice").options].find((option) => option.value === voice.id)?.remove();
    byId("adapted").hidden ||= byId("adapted").dataset.voice === voice.id;
    notify(voice.id, `The studio no longer has ${voice.file}. Open its file, or make it again.`);
  }
  rememberVoices();
}

export async function setUpVoices(names) {
  byId("voice").append(...names.map((name) => new Option(name)));
  ownVoices.forEach(list);
  await dropLostVoices();
  addEventListener("focus", dropLostVoices);
  addEventListener("beforeunload", (event) => {
    if (ownVoices.some((voice) => voice.made && !voice.isSaved)) event.preventDefault();
  });
}
