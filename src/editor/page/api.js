// The ways of asking the server. Addresses are relative, so they carry the token.

/** Browsers finish a request of up to 64 KiB even if the page goes away. */
const SMALL_BODY = 16_000;

/** @param {string} route @param {Record<string, string | number | boolean>} query */
export function address(route, query) {
  const texts = Object.entries(query).map(([name, value]) => [
    name,
    String(typeof value === "boolean" ? +value : value),
  ]);
  return `${route}?${new URLSearchParams(texts)}`;
}

/** @param {string} where @param {RequestInit} [options] */
export async function ask(where, options) {
  const response = await fetch(where, options).catch(() => {
    throw new Error("The editor's program does not answer, so that was not done.");
  });
  if (!response.ok) throw new Error((await response.json()).error);
  return response;
}

/** @param {string} where @returns {Promise<any>} */
export const read = async (where) => (await ask(where)).json();

/** @param {object} action @returns {Promise<any>} */
export async function send(action) {
  const body = JSON.stringify(action);
  return (await ask("action", { method: "POST", body, keepalive: body.length < SMALL_BODY })).json();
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
    // Only this kind of request tells how much has been sent.
    const request = new XMLHttpRequest();
    request.open("POST", address("upload", { name: file.name }));
    request.responseType = "json";
    request.upload.onprogress = ({ loaded }) => progress(loaded);
    request.onload = () =>
      request.status === 200 ? resolve(request.response.name) : reject(new Error(request.response?.error));
    request.onerror = () =>
      reject(new Error(`${file.name} could not be copied. If it is a folder, add the files in it.`));
    request.onabort = () => reject(new Error(`${file.name} was not added.`));
    signal.onabort = () => request.abort();
    request.send(file);
  });
}
