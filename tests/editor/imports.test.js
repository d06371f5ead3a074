// The page's modules import one another in one direction only, and so do its folders.

import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import ts from "typescript";

const PAGE = "src/editor/page";

/** Each import, as the importing module and the imported one. */
const imports = fs
  .readdirSync(PAGE, { recursive: true })
  .filter((file) => file.endsWith(".js"))
  .flatMap((file) => {
    const { importedFiles } = ts.preProcessFile(fs.readFileSync(path.join(PAGE, file), "utf8"));
    return importedFiles.map(({ fileName }) => [file, path.join(path.dirname(file), fileName)]);
  });

function assertAcyclic(edges) {
  assert.ok(edges.length > 0, "no imports were found");
  const cleared = new Set();
  const visit = (node, trail) => {
    if (trail.includes(node)) assert.fail(`import cycle: ${[...trail.slice(trail.indexOf(node)), node].join(" → ")}`);
    if (cleared.has(node)) return;
    for (const [from, to] of edges) if (from === node) visit(to, [...trail, node]);
    cleared.add(node);
  };
  edges.forEach(([from]) => visit(from, []));
}

test("the page's modules have no import cycle", () => assertAcyclic(imports));

test("the page's folders have no import cycle", () => {
  const topLevel = imports.map((edge) => edge.map((file) => file.split(path.sep)[0]));
  assertAcyclic(topLevel.filter(([from, to]) => from !== to));
});
