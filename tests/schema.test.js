// Checks `warpline schema` with Ajv, a validator that editors use. WARPLINE names the program.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { test } from "node:test";
import Ajv from "ajv";
import { parse } from "smol-toml";

const run = (...words) => execFileSync(process.env.WARPLINE ?? "target/debug/warpline", words, { encoding: "utf8" });
const validate = new Ajv({ strictTypes: false }).compile(JSON.parse(run("schema")));
const accepts = (project, name) =>
  assert.ok(validate(project), `${name}: ${JSON.stringify(validate.errors?.slice(0, 3))}`);
const sample = (name) => parse(fs.readFileSync(`projects/${name}/project.toml`, "utf8"));

test("it accepts every sample project", () => {
  const folders = fs.readdirSync("projects", { withFileTypes: true }).filter((entry) => entry.isDirectory());
  assert.ok(folders.length >= 9);
  folders.forEach(({ name }) => accepts(sample(name), name));
});

test("it accepts every effect's example", (context) => {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "warpline-"));
  context.after(() => fs.rmSync(folder, { recursive: true }));
  const [picture, map, project] = [
    "projects/sign/bakery.png",
    path.join(folder, "map.exr"),
    path.join(folder, "p.json"),
  ];
  run("apply", picture, "--stmap", "-o", map);
  for (const { name, example } of JSON.parse(run("effects", "--json"))) {
    run(
      "apply",
      picture,
      "--effect",
      `${name} ${example.replace("map.exr", map).replace("dusk", "projects/finished-film/dusk")}`,
      "--save",
      project,
    );
    accepts(JSON.parse(fs.readFileSync(project, "utf8")), name);
  }
});

test("it refuses mistakes", () => {
  for (const spoil of [
    (project) => (project.version = 2),
    (project) => (project.output.sampler = "cubic"),
    (project) => (project.clips[0].opacty = 1),
    (project) => (project.clips[0].duration = "soon"),
    (project) => (project.clips[1].effects[0].angle = 3),
    (project) => delete project.clips[1].effects[0].yaw[0].value,
    (project) => (project.sources.stars.points = { nose: [1, 2, 3] }),
  ]) {
    const project = sample("globe");
    spoil(project);
    assert.ok(!validate(project), String(spoil));
  }
});
