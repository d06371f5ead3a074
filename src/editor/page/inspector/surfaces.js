// The flat surfaces of a clip's source, and the pictures that are pinned to them.

import { pickOne } from "../importing.js";
import { sourceOf } from "../selection.js";
import { act, setValue, store } from "../store.js";
import { h } from "../ui/dom.js";
import { row, section } from "../ui/form.js";
import { button, iconButton } from "../ui/widgets.js";

/** A new surface's corners lie this fraction of the way from the picture's to its middle. */
const INSET = 0.6;

/** @param {Film} film @param {number} clip */
export function surfacesView(film, clip) {
  const { picture, surfaces } = film.clips[clip];
  const source = sourceOf(film, film.clips[clip]);
  const mark = () => {
    const names = Array.from({ length: source.names.length + 1 }, (_, number) => `surface${number ? number + 1 : ""}`);
    const corners = picture.map((at) =>
      at.map((own, axis) => own + INSET * ((picture[0][axis] + picture[2][axis]) / 2 - own)),
    );
    return act({
      do: "mark_surface",
      clip,
      frame: store.frame,
      name: names.find((name) => !source.names.includes(name)),
      corners,
    });
  };
  /** @param {string} surface */
  const pin = async (surface) => {
    const file = await pickOne();
    if (file) await act({ do: "pin", clip, surface, file });
  };
  const rows = surfaces.map(({ name }) =>
    row(
      name,
      "Drag its corners onto something flat, on any frame",
      button("Pin a picture…", () => pin(name)),
      iconButton("remove", `Remove ${name}`, () => setValue(["sources", source.name, "surfaces", name], null)),
    ),
  );
  const help =
    surfaces.length > 0 &&
    h("p.faint", "Drag its corners onto something flat. It is tracked once a picture or an effect follows it.");
  return section("Surfaces", button("Mark a surface", mark), help, rows);
}
