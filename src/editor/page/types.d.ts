// The server's responses, and the shapes that several modules share. Only the type checker reads this file.

type Pair = [number, number];
/** A path of keys and list indices in the project. */
type Path = string[];
/** A new value for a path, or null to remove it. */
type Change = [Path, any];

type Tab = "morph" | "clip" | "film";
type Tool = "point" | "curve" | "pan";

interface Key {
  at: number | string;
  value: any;
  ease?: string | number[];
}

interface Point {
  name: string;
  at: Pair;
  /** On a video: each key's frame of the film and time in the source, and the frames in which it was lost. */
  keys?: Pair[];
  lost?: Pair[];
}

interface Side {
  clip: number;
  source: string;
  size: Pair;
  /** The source's frame. */
  index: number;
  isVideo: boolean;
  points: Point[];
  curves: Record<string, string[]>;
  /** Only a face's landmarks have names. */
  found: { name: string | null; at: Pair }[];
}

/** The numbers of each setting at the playhead. One that follows something also has `NAME.anchor` or `NAME.face`. */
type Values = Record<string, number[]>;

interface Mask {
  shape: string;
  values: Values;
  /** Of a polygon or a face. */
  outline: Pair[];
}

interface Effect {
  type: string;
  /** A transition may be just its name. */
  written: any;
  values: Values;
  mask: Mask | null;
  /** The corners of the picture after it. */
  outline: Pair[];
}

/** An effect with all that its controls and handles need. */
interface EffectSettings {
  state: Effect;
  declaration: Declaration;
  owner: Owner;
  settings: Setting[];
  mask: MaskSettings | null;
  /** How the server knows it. */
  address: { clip: number | null; isTransition?: boolean; effect: number };
}

interface MaskSettings {
  state: Mask;
  owner: Owner;
  settings: Setting[];
}

/** Something in the viewer, on the canvas's coordinates. `drag` is told how far it has come since it was taken. */
interface Handle {
  shape: "grip" | "placer" | "ring" | "outline" | "line" | "brush";
  /** One for a grip; a ring's centre and a point on it. */
  points: Pair[];
  label?: string;
  drag?: (by: Pair, gesture: number, start: Pair) => unknown;
}

interface Curves {
  values: Values;
  graphs: Record<string, number[]>;
}

/** In frames of the film; `end` is left out. */
interface Span {
  start: number;
  end: number;
}

interface Morph extends Span {
  from: number;
  auto: boolean;
  found: number;
  hasFace: boolean;
  curves: Curves;
  regions: Curves[];
}

/** From `loops` on, these are given only for the clip in the inspector and those of the morph in the panes. */
interface Clip extends Span {
  /** It stays the same as other clips come and go. */
  id: string;
  source: string;
  layer: number;
  /** The seconds of the source at which it begins and ends. */
  sourceTimes: Pair;
  /** Under a speed ramp, those at even steps. */
  ramp?: number[];
  /** The frames of the film at which its whole footage would begin and end, if it ever would. */
  footage?: [number | null, number | null];
  /** Any other clip's has only its span and `from`. */
  morph: Morph | null;
  loops: boolean;
  lastsToTheEnd: boolean;
  values: Values;
  effects: Effect[];
  transition: Effect | null;
  mask: Mask | null;
  /** The `position` of the point that its text or its framing follows. */
  attachment: Values | null;
  /** On the canvas. */
  surfaces: { name: string; corners: Pair[] }[];
  picture: Pair[];
  /** Those that were painted on the frame on show. */
  strokes: Stroke[];
  steadyingZoom: number | null;
}

/** In its source's pixels. */
interface Stroke {
  keeps: boolean;
  path: Pair[];
}

interface Source {
  name: string;
  kind: "still" | "video" | "sequence" | "sound";
  /** What can be followed in it, if it is on show near the playhead or the selection, and which of those are surfaces. */
  names: string[];
  surfaces: string[];
  /** It is a text or a colour. */
  isGenerated: boolean;
  /** The numbers of its style, if it is a text. */
  text: Values | null;
  size: Pair;
  seconds: number | null;
  hasSound: boolean;
  thumbnails: number;
  /** The one changes whenever its pictures do, and the other with its strokes. */
  content: string;
  painted: string;
}

interface Film {
  /** Something in it would be better with a model that is missing. */
  wantsModels: boolean;
  /** The clip whose sides these are, and the frame of all values. */
  clip: number;
  frame: number;
  inspected: number;
  /** As it is written, without its points, and with any loop as the morph of one more clip. */
  project: any;
  canvas: Pair;
  size: Pair;
  /** The frame's outer corners on the canvas. */
  view: Pair[];
  frames: number;
  fps: number;
  /** In seconds: the length of a beat, and when the first falls. */
  tempo: { beat: number; first: number } | null;
  /** The numbers of their style, if a clip has one. */
  captions: Values | null;
  antialias: boolean;
  /** Something that an effect follows has not been tracked yet. */
  isTracking: boolean;
  warnings: string[];
  sources: Source[];
  clips: Clip[];
  closingClip: number | null;
  effects: Effect[];
  sides: Side[];
  collisions: string[];
}

interface Job {
  number: number;
  title: string;
  done: number;
  total: number;
  outcome: string | null;
  failed: boolean;
}

interface Status {
  revision: number;
  loads: number;
  showing: number;
  draft: boolean;
  paused: boolean;
  /** Why matching has stopped. */
  failure: string | null;
  dirty: boolean;
  conflict: boolean;
  /** The project's file has been deleted or moved. */
  isGone: boolean;
  offer: { isOlder: boolean } | null;
  hazard: string | null;
  canUndo: boolean;
  canRedo: boolean;
  job: Job | null;
  matching: { done: number; total: number } | null;
}

interface State {
  status: Status;
  name: string;
  /** What to type to open it again. */
  command: string;
  hasFile: boolean;
  folder: string;
  largestUpload: number;
  error: string | null;
  /** Sources whose files are not there, each with its file. */
  missing: [string, string][];
  /** How many megabytes of models there are to fetch. */
  missingModels: number | null;
  film: Film | null;
}

/** How a setting is offered. */
interface Control {
  name: string;
  label: string;
  kind: string;
  unit: string;
  range: Pair;
  usual: Pair | null;
  default: any;
  keyed: boolean;
  choices: string[];
  help: string;
  needs?: string;
  rare?: boolean;
  required?: boolean;
  /** One number may stand for both of its pair. */
  linked?: boolean;
}

interface Controls {
  output: Control[];
  source: Control[];
  clip: Control[];
  framing: Control[];
  captions: Control[];
  morph: Control[];
  region: Control[];
  mask: Control[];
  /** The handles of those that are Bézier curves. */
  eases: Record<string, number[] | null>;
  edges: string[];
}

interface Declaration {
  name: string;
  help: string;
  /** Only a warp has one. */
  edge: string | null;
  /** Whether it takes one. */
  mask: boolean;
  parameters: Control[];
}

/** A table of the project whose settings can be changed. */
interface Owner {
  path: Path;
  /** The frames over which its keys count. */
  span: Span;
  values: (film: Film) => Values;
  /** Its keys are written as percentages, so that they stretch with it. */
  inPercent?: boolean;
  /** Its keys are moments of the film. */
  isTheFilms?: boolean;
  /** If its positions can follow points, the sources whose points need no source before their names. */
  sources?: string[];
}

/** One setting, at the frame for which it was drawn. */
interface Setting {
  owner: Owner;
  control: Control;
  path: Path;
  frame: number;
}

/** Makes the control of a setting. */
type ControlView = (setting: Setting, value: any, film: Film) => Child;

/** A list of keys in the project. */
interface Channel {
  path: Path;
  keys: Key[];
}

/** How far a picture is zoomed beyond its fit, and the point at the centre of its box, in fractions of its size. */
interface Camera {
  zoom: number;
  x: number;
  y: number;
}

interface Command {
  title: string;
  keys?: string[];
  icon?: string;
  run: () => unknown;
  isEnabled?: () => boolean;
  isOn?: () => boolean;
  /** It is meant each time, on a double click or while its key is held. */
  repeats?: boolean;
}

interface ChosenKey {
  id: string;
  remove: () => unknown;
  /** Moves it by so many frames. */
  step?: (way: number) => unknown;
}

interface Message {
  text: string;
  isError: boolean;
  /** It does not go by itself. */
  stays?: boolean;
  /** It goes when the pictures change. */
  isOfPictures?: boolean;
  /** A button's text, and what it does. */
  action?: [string, () => unknown];
}

/** `by` is how far the pointer has come. Edits that carry the drag's `gesture` are undone as one. */
interface DragHandlers {
  move?: (by: Pair, event: PointerEvent, gesture: number) => unknown;
  drop?: (by: Pair, event: PointerEvent) => unknown;
  click?: () => unknown;
  /** In place of the second click. */
  doubleClick?: () => unknown;
}

interface VirtualElement {
  tag: string;
  props: Record<string, any>;
  children: (VirtualElement | string)[];
}

type Child = VirtualElement | string | number | boolean | null | undefined | Child[];
