// The steps of voice banking. The server's folder holds all the state, and the browser keeps none.

import { request } from "./api.js";
import { setUpTakes, showTakes } from "./bank_takes.js";
import { byId, element, load, onFile, play, save } from "./dom.js";
import { asWarnings, reporting, tell } from "./messages.js";

const STEPS = ["start", "record", "build", "talk"];
const SAMPLE = "This is my voice so far, saying something that I never recorded.";
const POLL_MS = 400;
// What more speech would gain, by the minutes so far.
const GAINS = [
  [0.01, "One sentence is enough to hear a first likeness."],
  [1, "This gives a rough likeness. About a minute of speech makes it clearly closer."],
  [5, "This gives a good likeness. At five minutes, a voice that holds your recordings comes much closer."],
  [Infinity, "This is enough for a close likeness, most of all if the voice holds your recordings."],
];

let state;

async function ask(path, options) {
  show(await request(`api/bank${path}`, options));
  return state;
}

function show(latest) {
  state = latest;
  const minutes = state.seconds / 60;
  const length = minutes < 1 ? `${Math.round(state.seconds)} seconds` : `${minutes.toFixed(1)} minutes`;
  const amount = `${state.takes} sentence${state.takes === 1 ? "" : "s"}, ${length}`;
  const gain = GAINS.find(([limit]) => minutes < limit)[1];
  byId("folder").textContent = state.folder;
  byId("statement").textContent = state.statement;
  byId("amount").textContent = `${amount}, ${Math.floor(100 * state.coverage)}% of the pairs of sounds`;
  byId("coverage").value = state.coverage;
  byId("gain").textContent = gain;
  byId("build-amount").textContent = `You have recorded ${amount}. ${gain}`;
  byId("try").hidden = !state.takes;
  byId("working").hidden = state.progress === null;
  byId("progress").value = state.progress ?? 0;
  byId("export").hidden = !state.voice;
  byId("built").textContent =
    `Your voice is saved as ${state.voice?.file} in ${state.folder}. ` +
    `It holds ${state.voice?.recordings ? "your" : "none of your"} recordings.`;
  showPhrases();
  showTakes(state);
}

// Rebuilding the list would drop the focus, so it is left alone unless it has changed.
function showPhrases() {
  const key = JSON.stringify([state.messages, state.phrases]);
  if (byId("phrases").dataset.key === key) return;
  const button = (text, action, attributes) => {
    const node = element("button", attributes, text);
    node.addEventListener("click", reporting(action));
    return node;
  };
  const remove = async (text) => {
    await ask("/note", { json: { kind: "phrases", text, remove: true } });
    byId("say").focus();
  };
  byId("phrases").dataset.key = key;
  byId("phrases").replaceChildren(
    ...state.messages.map((text) => element("li", {}, button(`${text} (as recorded)`, () => talk(text)))),
    ...state.phrases.map((text) =>
      element("li", {}, button(text, () => talk(text)), button("Remove", () => remove(text), { "aria-label": `Remove ${text}` })),
    ),
  );
  byId("no-phrases").hidden = state.messages.length + state.phrases.length > 0;
}

function showStep() {
  const named = STEPS.find((name) => location.hash === `#${name}`);
  const step = state.name ? (named ?? (state.voice ? "talk" : "record")) : "start";
  for (const name of STEPS) {
    byId(`step-${name}`).hidden = name !== step;
    document.querySelector(`[href="#${name}"]`).ariaCurrent = name === step ? "step" : null;
  }
  byId("name").value ||= state.name ?? "";
  byId({ record: "take", talk: "say" }[step] ?? `${step}-title`).focus();
}

async function talk(text, trial = false) {
  load(byId("player"), await request("api/bank/talk", { json: { text, trial }, lane: "talk" }));
  play(byId("player"));
}

async function built() {
  while (state.progress !== null) {
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    await ask("").catch((error) => {
      byId("working").hidden = true;
      throw error;
    });
  }
}

async function build(options) {
  tell("");
  await ask("/build", { json: options });
  await built();
  tell(options.save ? "Your voice is ready. You can talk with it, or export it." : "");
  if (!byId("take").classList.contains("recording")) await talk(SAMPLE, !options.save);
}

async function bringIn(files) {
  for (const [place, file] of files.entries()) {
    tell(`Copying ${place + 1} of ${files.length}…`);
    await request("api/bank/receive", { query: { name: file.name, first: place ? "" : "yes" }, body: file });
  }
  tell("Reading the recordings…");
  const { added, warnings } = await ask("/take-in", { json: {} });
  tell(`Brought in ${added} new recording${added === 1 ? "" : "s"}.`, ...asWarnings(warnings));
}

async function exportVoice() {
  tell("Preparing the file…");
  const { file, losses } = await request("api/bank/export", { json: { for: byId("format").value } });
  save(await request("api/bank/exported", { query: { file } }), file);
  tell(`Your browser is saving ${file}.`, losses.length && `It lacks ${losses.join("; ")}.`);
}

function onSubmit(id, action) {
  byId(id).addEventListener("submit", (event) => {
    event.preventDefault();
    reporting(action)();
  });
}

async function start() {
  const toggleMessage = setUpTakes(ask);
  onSubmit("consent", async () => {
    await ask("/consent", { json: { name: byId("name").value } });
    location.hash = "record";
    showStep();
  });
  onSubmit("own", async () => {
    await ask("/note", { json: { kind: "sentences", text: byId("own-text").value } });
    byId("own").reset();
    byId("take").focus();
  });
  onSubmit("building", () => build({ recordings: byId("holds").checked, save: true }));
  onSubmit("export", exportVoice);
  onSubmit("talking", () => {
    byId("say").select();
    return talk(byId("say").value);
  });
  onSubmit("message", toggleMessage);
  byId("try").addEventListener("click", reporting(() => build({})));
  const keep = () => ask("/note", { json: { kind: "phrases", text: byId("say").value } });
  byId("save-phrase").addEventListener("click", reporting(keep));
  onFile(byId("files"), byId("drop"), reporting(() => bringIn([...byId("files").files])));
  await ask("");
  showStep();
  addEventListener("hashchange", showStep);
  await built();
}

reporting(start)();
