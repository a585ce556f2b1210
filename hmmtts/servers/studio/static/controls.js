// The form of controls, drawn from the server's definitions, and the vocoder that goes with them.

import { byId, capitalised, element } from "./dom.js";

const MOST_STEPS = 60; // few enough to cross with the arrow keys

// The slider stops at the default, and so at the round numbers.
function stepOf({ limits: [low, high], default: usual }) {
  const power = 10 ** Math.ceil(Math.log10((high - low) / MOST_STEPS));
  const steps = [1, 0.5, 0.2, 0.1, 0.05].map((n) => Number((n * power).toPrecision(1)));
  const stopping = steps.filter((step) => Math.abs(Math.sin((Math.PI * ((usual ?? low) - low)) / step)) < 1e-6);
  return stopping.findLast((step) => (high - low) / step <= MOST_STEPS * 1.001) ?? stopping[0];
}

const titleOf = ({ name }) =>
  name.length <= 2 ? name.toUpperCase() : capitalised(name.replaceAll("_", " "));

export class Controls {
  values = {}; // only those that the user has moved from their defaults
  #definitions = new Map();
  #displays = new Map();
  #implied = {};
  #vocoders;
  #onChange;

  // `onMove` follows a drag; `onChange` comes at its end, with a note on what had to give way.
  constructor({ controls, vocoders }, onMove, onChange) {
    this.#vocoders = vocoders;
    this.onMove = onMove;
    this.#onChange = onChange;
    const groups = new Map();
    for (const control of controls) {
      this.#definitions.set(control.name, control);
      if (control.name === "preset") {
        byId("controls").prepend(this.#chips(control));
        continue;
      }
      const isCommon = control.vocoders.length === vocoders.length;
      const title = isCommon ? "With any vocoder" : "Glottal source";
      if (!groups.has(title)) groups.set(title, element("div", { class: "group" }));
      groups.get(title).append(this.#field(control, isCommon));
    }
    for (const [title, group] of groups) {
      byId("controls").append(element("fieldset", {}, element("legend", {}, title), group));
    }
    groups.get("Glottal source").before(byId("pulse-figure"));
    byId("vocoder").append(...vocoders.map((name) => new Option(name)));
    byId("vocoder").addEventListener("change", () => this.#settle("vocoder"));
    byId("reset").addEventListener("click", () => {
      this.values = {};
      this.#settle("vocoder");
    });
    this.show({});
  }

  get fields() {
    const vocoder = byId("vocoder").value;
    return vocoder ? { ...this.values, vocoder } : { ...this.values };
  }

  // Controls that the user has not set show what the preset makes of them.
  show(implied = this.#implied) {
    this.#implied = this.values.preset ? implied : {};
    for (const [name, display] of this.#displays) {
      const usual = this.#implied[name] ?? this.#definitions.get(name).default;
      display(this.values[name] ?? usual, name in this.values);
    }
  }

  #set(control, value) {
    if (value === control.default || value === "") delete this.values[control.name];
    else this.values[control.name] = value;
  }

  #vocodersFor(name) {
    const value = this.fields[name];
    if (value === undefined) return this.#vocoders;
    if (name === "vocoder") return [value];
    const { choices, vocoders } = this.#definitions.get(name);
    return Object.hasOwn(choices, value) ? choices[value] : vocoders;
  }

  // No vocoder has every control. The latest change stands, and what cannot go with it is reset.
  #settle(latest) {
    let possible = this.#vocodersFor(latest);
    const dropped = [];
    for (const name of Object.keys(this.fields)) {
      const shared = possible.filter((vocoder) => this.#vocodersFor(name).includes(vocoder));
      if (shared.length) {
        possible = shared;
      } else {
        dropped.push(titleOf({ name }));
        if (name === "vocoder") byId("vocoder").value = "";
        else delete this.values[name];
      }
    }
    this.show();
    this.onMove();
    const note = `Now using the ${possible[0]} vocoder, so reset: ${dropped.join(", ")}.`;
    this.#onChange(dropped.length ? note : "");
  }

  #field(control, isCommon) {
    const { name, limits, unit, choices } = control;
    const id = `control-${name}`;
    const attributes = { id, "aria-describedby": `${id}-help` };
    let input = element("input", { ...attributes, type: "text", placeholder: "600:700,2200:1900" });
    if (limits) {
      const [min, max] = limits;
      input = element("input", { ...attributes, type: "range", min, max, step: stepOf(control) });
      input.addEventListener("input", () => {
        // A control at its default leaves the preset's value standing, so stop just beside it.
        const isPreset = (this.#implied[name] ?? control.default) !== control.default;
        const isDefault = input.valueAsNumber === control.default;
        this.#set(control, input.valueAsNumber + (isPreset && isDefault ? 0.001 : 0));
        this.show();
        this.onMove();
      });
    } else if (Object.keys(choices).length) {
      const options = Object.keys(choices).map((choice) => new Option(choice));
      input = element("select", attributes, new Option("usual", ""), ...options);
    }
    input.addEventListener("change", () => {
      if (!limits) this.#set(control, input.value.trim());
      this.#settle(name);
    });
    const reset = element("button", { "aria-label": `Reset ${titleOf(control)}` }, "↺");
    reset.addEventListener("click", () => {
      this.#set(control, "");
      input.focus();
      this.#settle(name);
    });
    const shown = element("span", { class: "value", "aria-hidden": "true" });
    const help = control.help + (isCommon || !limits ? "" : ` (${control.vocoders.join(", ")})`);
    const field = element(
      "div",
      { class: limits ? "control" : "control wide" },
      element("label", { for: id }, titleOf(control)),
      shown,
      input,
      reset,
      element("span", { id: `${id}-help`, class: "hint" }, help),
    );
    this.#displays.set(name, (value, isChanged) => {
      field.classList.toggle("changed", isChanged);
      reset.hidden = !isChanged;
      if (limits) {
        input.value = value ?? (limits[0] + limits[1]) / 2;
        const number = Number(value?.toFixed(2));
        shown.textContent = value === null ? "own" : String(number);
        input.setAttribute("aria-valuetext", value === null ? "the voice’s own" : `${number} ${unit}`);
      } else if (document.activeElement !== input || !isChanged) {
        input.value = Array.isArray(value) ? value.map((n) => n.join(":")).join() : (value ?? "");
      }
    });
    return field;
  }

  #chips(control) {
    const chips = element("div", { class: "chips" });
    for (const value of ["", ...Object.keys(control.choices)]) {
      const input = element("input", { type: "radio", name: control.name, value });
      input.addEventListener("change", () => {
        // A preset is a whole voice, which the sliders then adjust. The rate is the listener's.
        this.values = "rate" in this.values ? { rate: this.values.rate } : {};
        this.#set(control, value);
        this.#settle(control.name);
      });
      chips.append(element("label", {}, input, element("span", {}, value || "none")));
    }
    this.#displays.set(control.name, (value) => {
      for (const input of chips.querySelectorAll("input")) input.checked = input.value === (value ?? "");
    });
    return element("fieldset", {}, element("legend", {}, titleOf(control)), chips);
  }
}
