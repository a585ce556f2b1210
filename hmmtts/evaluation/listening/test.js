// Runs the listening test in TEST, which page.py writes above this script.
const element = (id) => document.getElementById(id);
const range = (count) => [...Array(count).keys()];
const say = (message) => (element("status").textContent = message);
const STORAGE = `hmmtts-listen-${TEST.id}`;

// ---- The order of the trials

// The first row of a Williams square: 0, 1, n-1, 2, n-2, ... Adding 0 to n-1 gives the other rows,
// in which each value follows each other equally often; for odd n, together with their negatives.
const williams = (place, n) => (place % 2 ? (place + 1) / 2 : (n - place / 2) % n);

// Fisher and Yates's shuffle, on Park and Miller's generator.
function shuffler(seed) {
  let state = (seed % 2147483646) + 1;
  const random = () => (state = (state * 48271) % 2147483647) / 2147483647;
  range(3).forEach(random); // neighbouring seeds start alike
  return (values) => {
    for (let last = values.length - 1; last > 0; last--) {
      const other = Math.floor(random() * (last + 1));
      [values[last], values[other]] = [values[other], values[last]];
    }
    return values;
  };
}

// Return a listener's trials. Each round plays every sentence once, and the rounds together give
// each sentence in each condition. A group of consecutive listeners shares one order of sentences,
// and has each condition, and each system within it, equally often in each place.
function trialsOf(listener) {
  const count = TEST.conditions.length;
  const width = TEST.conditions[0].length;
  const sentenceCount = TEST.systems[0].length;
  const row = (listener - 1) % count;
  const square = Math.floor((listener - 1) / count);
  const group = Math.floor(square / Math.max(width, 2));
  const shuffle = shuffler(parseInt(TEST.id, 16) + group);
  const sentences = shuffle(range(sentenceCount));
  const turns = TEST.conditions.map(() => shuffle(range(sentenceCount)));
  const sign = square % 2 ? count - 1 : 1; // -1, modulo count
  const trials = range(count).flatMap((round) =>
    sentences.map((sentence, place) => {
      const step = williams(round, count) + williams(place % count, count);
      const condition = (row + sign * step) % count;
      const turn = turns[condition][place] + square;
      const systems = range(width).map(
        (side) => TEST.conditions[condition][(williams(side, width) + turn) % width],
      );
      return { sentence, systems };
    }),
  );
  return trials.slice(0, TEST.trials);
}

// ---- The answers so far, which outlive the page

let session = null; // as it is saved
let trials = [];
let shownAt = 0;
let isSaved = false;

// The browser keeps each listener's sitting apart, and notes whose was the last.
const slot = (listener) => `${STORAGE}-${listener}`;

function remember() {
  try {
    if (session) localStorage.setItem(slot(session.listener), JSON.stringify(session));
    localStorage.setItem(STORAGE, JSON.stringify(session?.listener ?? null));
  } catch {
    say("This browser will not keep your answers, so do not close the page before you save them.");
  }
}

function recall(key) {
  try {
    return JSON.parse(localStorage.getItem(key));
  } catch {
    return null;
  }
}

// Take up what another tab has answered, and return whether that was anything.
function catchUp() {
  const kept = session && recall(slot(session.listener));
  if (!kept || kept.answers.length <= session.answers.length) return false;
  session = kept;
  show();
  say("You went on in another tab, so this one has caught up.");
  return true;
}

function start(event) {
  event.preventDefault();
  const [first, second] = crypto.getRandomValues(new Uint32Array(2));
  const listener = element("listener").valueAsNumber || 1000 + (first % 999000);
  session = recall(slot(listener)) ?? {
    format: TEST.format,
    id: TEST.id,
    listener,
    session: first.toString(16) + second.toString(16),
    trials: TEST.trials,
    answers: [],
  };
  show();
  remember();
}

function answer(event) {
  event.preventDefault();
  if (catchUp()) return;
  const unheard = element("players").querySelector(":not(.heard)");
  const chosen = element("options").querySelector(":checked");
  if (unheard) {
    say(`First listen to the end of ${unheard.dataset.name}.`);
    return unheard.focus();
  }
  if (!chosen) return say("Choose an answer.");
  const seconds = Math.round((performance.now() - shownAt) / 100) / 10;
  session.answers.push({ ...trials[session.answers.length], answer: Number(chosen.value), seconds });
  isSaved = false;
  show();
  remember();
}

function save() {
  catchUp();
  const link = document.createElement("a");
  const text = JSON.stringify(session, null, 1);
  link.href = URL.createObjectURL(new Blob([text], { type: "application/json" }));
  link.download = `answers-${TEST.id}-${session.listener}.json`;
  link.click();
  isSaved = true;
  say(`Your browser is saving ${link.download}.`);
}

function restart() {
  if (!isSaved && !confirm(`Listener ${session.listener}'s answers are not saved. Start again?`)) return;
  session = null;
  element("listener").value = "";
  show();
  remember();
}

// ---- The page

const audio = new Audio();

function stop() {
  audio.pause();
  element("players").querySelector(".playing")?.classList.remove("playing");
}

function player(name, key, sound) {
  const button = document.createElement("button");
  button.type = "button";
  button.textContent = name === key ? `Play ${name}` : `Play ${name} (${key})`;
  Object.assign(button.dataset, { name, key });
  button.onclick = () => {
    stop();
    say("");
    button.classList.add("playing");
    audio.src = TEST.sounds[sound];
    audio.onended = () => button.classList.replace("playing", "heard");
    audio.onerror = () => say("This browser cannot play the sound. Please use another.");
    audio.play().catch(() => {}); // rejected when another sound interrupts it
  };
  return button;
}

function option(text, index) {
  const label = document.createElement("label");
  const radio = Object.assign(document.createElement("input"), { type: "radio", name: "answer" });
  radio.value = index + 1;
  label.append(radio, `${index + 1}. ${text}`);
  return label;
}

function show() {
  stop();
  say("");
  trials = session ? trialsOf(session.listener) : [];
  const trial = trials[session?.answers.length];
  const isDone = Boolean(session && !trial);
  element("welcome").hidden = Boolean(session);
  element("trial").hidden = !trial;
  element("thanks").hidden = !isDone;
  element("restart").hidden = !session;
  element("save").hidden = !session?.answers.length;
  element("save").className = isDone ? "primary" : "";
  if (!trial) return element(isDone ? "thanks" : "listener").focus();

  const players = trial.systems.map((system, side) => {
    const letter = String.fromCharCode(65 + side);
    return player(letter, letter, TEST.systems[system][trial.sentence]);
  });
  if (TEST.references) players.unshift(player("the reference", "R", TEST.references[trial.sentence]));
  element("progress").textContent = `${session.answers.length + 1} of ${trials.length}`;
  element("players").replaceChildren(...players);
  element("options").replaceChildren(...TEST.options.map(option));
  players[0].focus();
  shownAt = performance.now();
}

function onKey(event) {
  if (element("trial").hidden || event.ctrlKey || event.altKey || event.metaKey) return;
  const key = event.key.toUpperCase();
  if (key === "ENTER" && event.target.dataset.key && element("options").querySelector(":checked")) {
    event.preventDefault(); // it would play the sound again
    return element("trial").requestSubmit();
  }
  const button = [...element("players").children].find((b) => b.dataset.key === key);
  const radio = [...element("options").querySelectorAll("input")].find((r) => r.value === key);
  if (!button && !radio) return;
  event.preventDefault();
  (button ?? radio).click();
  radio?.focus(); // so that Enter goes on
}

element("count").textContent = TEST.trials;
element("listener").value = new URLSearchParams(location.search).get("listener") ?? "";
window.onstorage = catchUp;
element("welcome").onsubmit = start;
element("trial").onsubmit = answer;
element("save").onclick = save;
element("restart").onclick = restart;
document.onkeydown = onKey;
const last = recall(STORAGE);
session = last && recall(slot(element("listener").valueAsNumber || last));
show();
