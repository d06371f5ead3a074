// Plays the film's sound, which the server mixes a little ahead of the playhead.

import { request, urlOf } from "../api.js";
import { showError } from "../store.js";

const SAMPLE_RATE = 48000;
const CHUNK_SECONDS = 2;
/** A machine with no sound device may never start the context. */
const RESUME_TIMEOUT_MS = 500;

/** @type {{context: AudioContext, volume: GainNode} | null} */
let output = null;
export const speaker = { isOn: true };

export function toggleSound() {
  speaker.isOn = !speaker.isOn;
  if (output) output.volume.gain.value = Number(speaker.isOn);
}

/** @param {number} milliseconds */
export const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

async function openOutput() {
  if (!output) {
    const context = new AudioContext({ sampleRate: SAMPLE_RATE });
    output = { context, volume: new GainNode(context, { gain: Number(speaker.isOn) }) };
    output.volume.connect(context.destination);
  }
  await Promise.race([output.context.resume(), sleep(RESUME_TIMEOUT_MS)]);
  return output;
}

/** Null if the film is silent. @param {Film} film @param {number} frame */
async function chunkFrom(film, frame) {
  const count = Math.min(Math.ceil(CHUNK_SECONDS * film.fps), film.frames - frame);
  const samples = new Float32Array(await (await request(urlOf("sound", { frame, count }))).arrayBuffer());
  if (!samples.length) return null;
  const buffer = new AudioBuffer({ length: samples.length / 2, numberOfChannels: 2, sampleRate: SAMPLE_RATE });
  for (const channel of [0, 1]) {
    const own = buffer.getChannelData(channel);
    for (let index = 0; index < own.length; index++) own[index] = samples[2 * index + channel];
  }
  return { buffer, end: frame + count };
}

/**
 * Gets the first chunk ready, and gives a function that starts the sound at once.
 * @param {Film} film @param {number} frame @param {() => boolean} repeats @param {AbortSignal} stopped
 */
export async function prepareSound(film, frame, repeats, stopped) {
  const first = await chunkFrom(film, frame).catch(showError);
  if (!first) return () => {};
  const { context, volume } = await openOutput();
  const run = new GainNode(context);
  const play = async () => {
    run.connect(volume);
    stopped.addEventListener("abort", () => run.disconnect());
    /** @type {typeof first | null} */
    let chunk = first;
    let due = context.currentTime;
    while (chunk && !stopped.aborted) {
      const source = new AudioBufferSourceNode(context, { buffer: chunk.buffer });
      source.connect(run);
      // A chunk that comes late loses its beginning, and the rest stays in time.
      source.start(due, Math.max(context.currentTime - due, 0));
      due += chunk.buffer.duration;
      await sleep(1000 * (due - context.currentTime - CHUNK_SECONDS / 2));
      const goesOn = /** @type {boolean} */ (!stopped.aborted && (chunk.end < film.frames || repeats()));
      chunk = goesOn ? await chunkFrom(film, chunk.end % film.frames) : null;
    }
  };
  return () => void play().catch(showError);
}
