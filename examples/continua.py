#!/usr/bin/env python3
"""Makes a continuum for each pair of pictures in a CSV file that has the columns `first` and `second`.

Paths count from the CSV's folder. Landmark files beside the pictures are used; without them Warpline finds its own.
"""

import argparse
import csv
import sys
from pathlib import Path

import warpline


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pairs", type=Path, help="the CSV file")
    parser.add_argument("folder", type=Path, help="where to write ROW_FIRST_SECOND/step_NN.png")
    parser.add_argument("--steps", type=int, default=11, help="pictures in each continuum, counting both ends")
    arguments = parser.parse_args()
    with arguments.pairs.open(encoding="utf-8-sig", newline="") as file:
        table = csv.DictReader(file, restval="")
        if not {"first", "second"} <= set(table.fieldnames or []):
            parser.error(f"the first line of {arguments.pairs} must be first,second")
        pairs = [[arguments.pairs.absolute().parent / row[side] for side in ("first", "second")] for row in table]
    failures = 0
    for number, (first, second) in enumerate(pairs, start=1):
        folder = arguments.folder / f"{number}_{first.stem}_{second.stem}"
        try:
            warpline.morph(first, second, frames=arguments.steps).render(folder / "step_%02d.png")
        except warpline.Error as error:
            print(f"pair {number} failed: {error}", file=sys.stderr)
            failures += 1
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
