"""A time-lapse of many phone photos, the levels of stimuli, and the detail of an average."""

import datetime
import shutil
from pathlib import Path

import cv2
import numpy as np

from .photos import COUNTS, run
from .vision import data
from .work import Array, Bench, header, per_call, picture, row

PHONE = (4032, 3024)
FIRST_DAY = datetime.date(2020, 1, 1)
TIME_LAPSE = ["--align", "face", "--order", "date", "--frames", "2", "--format", "raw", "-o", "/dev/null"]
# The published landmarks before this one lie on the face, within its outline.
INNER_LANDMARKS = 109


def studio_portraits() -> list[Path]:
    """Those that have the size of the first."""
    files = [file for file in data("faces") if file.suffix == ".jpg"]
    shapes = [np.shape(cv2.imread(str(file))) for file in files]
    return [file for file, shape in zip(files, shapes, strict=True) if shape == shapes[0]]


def write_phone_photo(folder: Path, day: int, portrait: Array, wall: Array) -> Path:
    """The portrait at another turn, size, place and brightness. One photo in four lies on its side."""
    random, middle = np.random.default_rng(day), np.array(portrait.shape[1::-1]) / 2
    turn, scale = random.uniform(-15, 15) + 90 * (day % 4 == 0), random.uniform(0.6, 0.9) * PHONE[1] / len(portrait)
    matrix = cv2.getRotationMatrix2D(tuple(middle), turn, scale)
    matrix[:, 2] += np.array(PHONE) * random.uniform(0.45, 0.55, 2) - middle
    lit = cv2.convertScaleAbs(portrait, alpha=random.uniform(0.6, 1.1))
    file = folder / f"IMG_{FIRST_DAY + datetime.timedelta(day):%Y%m%d}.jpg"
    cv2.imwrite(str(file), cv2.warpAffine(lit, matrix, PHONE, wall.copy(), borderMode=cv2.BORDER_TRANSPARENT))
    return file


def time_lapse(bench: Bench) -> None:
    if not (files := studio_portraits()):
        return
    portrait, wall = np.asarray(cv2.imread(str(files[0]))), picture(PHONE, 0)
    header("photos of 12 megapixels", "seconds in all", "peak MB", "steps of matching")
    for count in COUNTS:
        folder = bench.folder / f"life{count}"
        folder.mkdir()
        for day in range(count):
            write_phone_photo(folder, day + (day >= count // 2), portrait, wall)
        row(count, *run(bench, folder.name, TIME_LAPSE)[1:])
        row(f"{count}, again", *run(bench, folder.name, TIME_LAPSE)[1:])
        write_phone_photo(folder, count // 2, portrait, wall)
        row(f"{count} and one more", *run(bench, folder.name, TIME_LAPSE)[1:])
        shutil.rmtree(folder)
    one = str(write_phone_photo(bench.folder, 0, portrait, wall))
    print(f"\nOpenCV takes {per_call(lambda: cv2.imread(one)) / 1000:.2f} s just to decode one.")


def without_landmarks(bench: Bench, files: list[Path]) -> list[str]:
    (bench.folder / "plain").mkdir(exist_ok=True)
    return [str(shutil.copy(file, bench.folder / "plain")) for file in files]


def levels(bench: Bench) -> None:
    """Measured here, and not by Warpline's own table."""
    if not (photos := without_landmarks(bench, studio_portraits())):
        return
    header("continuum of 11 steps", "spread of luminance, %", "spread of contrast, %")
    for name, flags in [("with `--no-equalize`", ["--no-equalize"]), ("equalised", [])]:
        bench.output(
            bench.warpline(["stimuli", *photos, "--frames", "11", "--background", "#00000000", "-o", "steps/", *flags])
        )
        measured = []
        for file in (bench.folder / "steps").iterdir():
            pixels = np.asarray(cv2.imread(str(file), cv2.IMREAD_UNCHANGED))
            luma, alpha = pixels[..., :3] @ [0.0722, 0.7152, 0.2126], pixels[..., 3]
            mean = np.average(luma, weights=alpha)
            measured.append([mean, np.average((luma - mean) ** 2, weights=alpha) ** 0.5])
        row(name, *map(float, 100 * np.ptp(measured, axis=0) / np.mean(measured, axis=0)))


def detail(bench: Bench) -> None:
    """The strength of what a Gaussian blur of 2 px takes away, within the face."""
    if not (files := studio_portraits()):
        return
    strengths = []
    for name, photos in [("published", list(map(str, files))), ("found", without_landmarks(bench, files))]:
        bench.output([str(bench.program), "average", *photos, "-o", f"{name}.png"])
        grey = np.asarray(cv2.imread(str(bench.folder / f"{name}.png"), cv2.IMREAD_GRAYSCALE), np.float32)
        points = np.loadtxt(bench.folder / "published.tem", skiprows=1, max_rows=INNER_LANDMARKS)
        face = cv2.fillConvexPoly(np.zeros(grey.shape, np.uint8), cv2.convexHull(points.astype(np.int32)), (1,))
        strengths.append(float((grey - cv2.GaussianBlur(grey, (0, 0), 2))[face > 0].std()))
    header("fine detail of an average", "from published landmarks", "from plain photos", "ratio")
    row(f"{len(files)} portraits", *strengths, strengths[1] / strengths[0])
