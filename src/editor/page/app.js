// The whole page, from its parts.

import { currentDialog } from "./dialogs/dialog.js";
import { bannersView, messagesView } from "./dialogs/notices.js";
import { recoveryDialog } from "./dialogs/small.js";
import { uploading } from "./importing.js";
import { inspectorView } from "./inspector/inspector.js";
import { stageView } from "./stage/stage.js";
import { timelineView } from "./timeline/timeline.js";
import { headerView, toolsView, transportView } from "./toolbars.js";
import { h } from "./ui/dom.js";
import { splitter } from "./ui/sizes.js";
import { welcomeView } from "./welcome.js";

/** In pixels, once the user has set them. @type {{inspector: number | null, timeline: number | null}} */
const sizes = { inspector: null, timeline: null };

/** @param {Film} film @param {Child} messages */
function workspace(film, messages) {
  const column = h(
    ".column",
    h("main", toolsView(film), stageView(film)),
    splitter("Height of the timeline", 1, (size) => (sizes.timeline = size)),
    h(
      "footer",
      { class: sizes.timeline !== null && "sized", style: { height: sizes.timeline } },
      transportView(film),
      timelineView(film),
    ),
  );
  const divider = splitter("Width of the inspector", 0, (size) => (sizes.inspector = size));
  return h(".workspace", column, divider, inspectorView(film, sizes.inspector, messages));
}

/** @param {State} state */
export function appView(state) {
  const dialog = state.status.offer ? recoveryDialog(state) : currentDialog();
  const body = () =>
    state.film ? workspace(state.film, !dialog && messagesView()) : !state.error && welcomeView(state);
  const dropTarget = uploading.isHovering && h(".drop", "Drop to add to the film");
  return h(
    ".app",
    headerView(state),
    bannersView(state),
    body(),
    dialog,
    !dialog && !state.film && messagesView(),
    dropTarget,
  );
}
