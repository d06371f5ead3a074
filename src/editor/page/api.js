// Requests to the server. URLs are relative, so they carry the token.

/** Browsers finish a `keepalive` request of up to 64 KiB even if the page goes away. */
const SMALL_BODY = 16_000;

/** @param {string} route @param {Record<string, string | number | boolean>} query */
export function urlOf(route, query) {
  const texts = Object.entries(query).map(([name, value]) => [
    name,
    String(typeof value === "boolean" ? +value : value),
  ]);
  return `${route}?${new URLSearchParams(texts)}`;
}

/** @param {string} url @param {RequestInit} [options] */
export async function request(url, options) {
  const response = await fetch(url, options).catch(() => {
    throw new Error("The editor's program does not answer, so that was not done.");
  });
  if (!response.ok) throw new Error((await response.json()).error);
  return response;
}

/** @param {string} url @returns {Promise<any>} */
export const read = async (url) => (await request(url)).json();

/** @param {object} action @returns {Promise<any>} */
export async function send(action) {
  const body = JSON.stringify(action);
  return (await request("action", { method: "POST", body, keepalive: body.length < SMALL_BODY })).json();
}

/** @param {Response} response Rows of RGBA. */
export async function bitmapOf(response) {
  const pixels = new Uint8ClampedArray(await response.arrayBuffer());
  return createImageBitmap(new ImageData(pixels, Number(response.headers.get("Width"))));
}

/**
 * Gives the name that the file has got in the project's folder.
 * @param {File} file @param {(bytes: number) => void} progress @param {AbortSignal} signal @returns {Promise<string>}
 */
export function upload(file, progress, signal) {
  return new Promise((resolve, reject) => {
    // Unlike `fetch`, this reports upload progress.
    const xhr = new XMLHttpRequest();
    xhr.open("POST", urlOf("upload", { name: file.name }));
    xhr.responseType = "json";
    xhr.upload.onprogress = ({ loaded }) => progress(loaded);
    xhr.onload = () => (xhr.status === 200 ? resolve(xhr.response.name) : reject(new Error(xhr.response?.error)));
    xhr.onerror = () => reject(new Error(`${file.name} could not be copied. If it is a folder, add the files in it.`));
    xhr.onabort = () => reject(new Error(`${file.name} was not added.`));
    signal.onabort = () => xhr.abort();
    xhr.send(file);
  });
}
