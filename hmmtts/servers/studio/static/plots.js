// The glottal pulse, and a warp among the training speakers'. Each caption says the same in words.

import { byId, shape } from "./dom.js";

const label = (x, y, text, more = {}) => shape("text", { x, y, "text-anchor": "middle", ...more }, text);

export function showPulse({ reference, shaped }) {
  const panel = (key, left, title) => {
    const all = [...reference[key], ...shaped[key]];
    const [low, high] = [Math.min(...all), Math.max(...all)];
    const y = (value) => 118 - (88 * (value - low)) / (high - low);
    const curve = (values, kind) => {
      const points = values.map((value, i) => [left + (176 * i) / values.length, y(value)]);
      return shape("polyline", { points: points.join(" "), class: kind });
    };
    return [label(left + 88, 18, title), curve(reference[key], "reference"), curve(shaped[key], "shaped")];
  };
  byId("pulse").replaceChildren(...panel("flow", 12, "glottal flow"), ...panel("derivative", 212, "its derivative"));
  byId("pulse-caption").textContent =
    `The glottal pulse: open quotient ${shaped.open_quotient.toFixed(2)}, speed quotient ` +
    `${shaped.speed_quotient.toFixed(2)}, return quotient ${shaped.return_quotient.toFixed(3)}. ` +
    "The voice’s own is dashed.";
}

const BIN = 0.01, FLOOR = 118;

// The server's alpha takes a speaker to the voice. The page shows the other way, as its slider does.
export function showWarp(toVoice, bounds, training) {
  const [alpha, interval] = [-toVoice, bounds?.map((bound) => -bound).reverse()];
  const speakers = training.map((speaker) => ({ ...speaker, alpha: -speaker.alpha }));
  const reach = Math.max(0.1, Math.abs(alpha), ...speakers.map((speaker) => Math.abs(speaker.alpha)));
  const x = (warp) => 200 + (170 * warp) / reach;
  const bins = Map.groupBy(speakers, (speaker) => Math.round(speaker.alpha / BIN));
  const height = Math.min(12, 78 / Math.max(...[...bins.values()].map((bin) => bin.length)));
  const width = 0.85 * (x(BIN) - x(0));
  const group = ({ sex, child }) => (child ? "child" : sex);
  const blocks = [...bins].flatMap(([bin, members]) =>
    members
      .toSorted((a, b) => group(a).localeCompare(group(b)))
      .map((speaker, i) => {
        const box = { x: x(bin * BIN) - width / 2, y: FLOOR - (i + 1) * height, width, height: height * 0.88 };
        return shape("rect", { ...box, rx: 2, class: `speaker ${group(speaker)}` });
      }),
  );
  byId("warps").replaceChildren(
    ...blocks,
    label(10, 18, "■ men", { class: "speaker m", "text-anchor": "start" }),
    label(200, 18, "■ women", { class: "speaker f" }),
    label(390, 18, "■ children", { class: "speaker child", "text-anchor": "end" }),
    shape("line", { x1: 10, x2: 390, y1: FLOOR, y2: FLOOR }),
    label(10, 138, `${-reach.toFixed(2)}, longer tract`, { "text-anchor": "start" }),
    label(200, 138, "0"),
    label(390, 138, `shorter tract, ${+reach.toFixed(2)}`, { "text-anchor": "end" }),
    shape("line", { x1: x(alpha), x2: x(alpha), y1: 37, y2: FLOOR + 5, class: "you" }),
    label(x(alpha), 32, "you", { class: "you" }),
  );
  const shorter = speakers.filter((speaker) => speaker.alpha > alpha).length;
  const signed = (warp) => `${warp > 0 ? "+" : ""}${warp.toFixed(3)}`;
  const within = interval ? ` (${interval.map(signed).join(" to ")})` : "";
  byId("warp-caption").textContent =
    `Your warp is ${signed(alpha)}${within}: your vocal tract sounds longer than ` +
    `that of ${shorter} of the ${speakers.length} training speakers.`;
}
