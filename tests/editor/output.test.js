// HDR, and another encoder.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { flatPicture } from "./pictures.js";
import { Editor, launchBrowser } from "./support.js";

const browser = await launchBrowser();
after(() => browser.close());

test("a film is exported in HLG, by an encoder that is named", async (context) => {
  const editor = await Editor.create(browser, context, { width: 1400, height: 1000 });
  flatPicture(editor.file("a.png"), [200, 0, 0]);
  await editor.start("a.png");
  await editor.click(editor.page.getByRole("tab", { name: "Film" }));
  await editor.choose("Colour space", "hlg");
  await editor.press("Control+e");
  await editor.choose("Format", "mkv");
  await editor.type("Encoder's name", "ffvhuff");
  await editor.type("Encoder's options", "pix_fmt=yuv422p10le");
  await editor.finishExport();
  const [{ codec_name, pix_fmt, color_transfer }] = editor.probe("a.mkv");
  assert.deepEqual([codec_name, pix_fmt, color_transfer], ["ffvhuff", "yuv422p10le", "arib-std-b67"]);
});
