// Recordings from the microphone, and the limit on a file's size.

const MICROPHONE_FAULTS = {
  NotAllowedError: "the browser may not use the microphone; allow it, or use a file",
  NotFoundError: "there is no microphone; connect one, or use a file",
};

// Mono WAV of 32-bit floats.
function wavFile(blocks, rate, name) {
  const size = blocks.reduce((sum, block) => sum + block.byteLength, 0);
  const format = new Uint32Array([16, 3 | (1 << 16), rate, 4 * rate, 4 | (32 << 16)]);
  const [whole, data] = [size + 36, size].map((count) => Uint32Array.of(count));
  return new File(["RIFF", whole, "WAVEfmt ", format, "data", data, ...blocks], name);
}

export function checkSize(file, limits) {
  if (file.size <= limits.upload_bytes) return file;
  throw new Error(`${file.name}: is over the limit of ${limits.upload_bytes >> 20} MiB; use a smaller file`);
}

// Starts recording, and returns a function that stops and gives the file.
// `onSound` gets the seconds so far and the latest peak, from 0 to 1.
export async function record(onSound) {
  if (!navigator.mediaDevices) {
    throw new Error("browsers allow the microphone only at localhost; go there, or use a file");
  }
  // Each of these would change the very spectrum that adaptation measures.
  const audio = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
  const stream = await navigator.mediaDevices.getUserMedia({ audio }).catch((error) => {
    throw new Error(MICROPHONE_FAULTS[error.name] ?? "the microphone does not start; use a file");
  });
  const context = new AudioContext();
  await context.audioWorklet.addModule(new URL("capture.js", import.meta.url));
  const mono = { channelCount: 1, channelCountMode: "explicit" };
  const capture = new AudioWorkletNode(context, "capture", mono);
  const blocks = [];
  capture.port.onmessage = ({ data }) => {
    blocks.push(data);
    onSound((blocks.length * data.length) / context.sampleRate, Math.max(...data));
  };
  context.createMediaStreamSource(stream).connect(capture).connect(context.destination);
  return () => {
    capture.port.onmessage = null;
    for (const track of stream.getTracks()) track.stop();
    context.close();
    return wavFile(blocks, context.sampleRate, "your recording");
  };
}
