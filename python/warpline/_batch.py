"""One film for each row of a table."""

import json
import math
import os
from collections.abc import Iterable, Mapping
from pathlib import Path as FilePath
from typing import Any, cast

from ._film import Canvas, Project, encoding, given_project
from ._loading import native
from ._pictures import Path, Pictures, is_path
from ._values import Progress, checked_progress


def _cell(value: Any) -> str:
    """As a table would hold it."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, bool | list | tuple | dict):
        return json.dumps(value)
    return os.fsdecode(value) if is_path(value) else str(value)


def _table(rows: Any) -> tuple[list[str], list[list[str]]]:
    # A pandas frame goes through its columns' names, and not its rows.
    listed = list(rows.to_dict("records") if hasattr(rows, "to_dict") else rows)
    if not all(isinstance(row, Mapping) for row in listed):
        raise TypeError("each row must be a dict\nhelp: give a list of dicts, or the path of a CSV file")
    columns = list(dict.fromkeys(column for row in listed for column in row))
    return [str(column) for column in columns], [[_cell(row.get(column)) for column in columns] for row in listed]


def render_each(
    project: Project,
    rows: Path | Iterable[Mapping[str, Any]],
    output: Path,
    *,
    canvas: Canvas = None,
    resume: bool = False,
    progress: Progress = None,
    codec: str | None = None,
    crf: float | None = None,
    preset: str | None = None,
    threads: int = 0,
    bitrate: int | str | None = None,
    encoder_options: Mapping[str, object] | None = None,
) -> list[FilePath]:
    """Renders a project once for each row of a CSV file, a list of dicts or a pandas frame. Returns the films' paths.

    `{column}` stands for a row's cell in `output` and in the project's texts, and a column such as `clips.0.duration`
    sets that value. A row that fails does not stop the others: the error comes at the end, and names each such row.
    With `resume`, finished rows are left out. `progress(done, total)` is called after each film.
    """
    pictures = Pictures()
    given = given_project(project, canvas, pictures)
    table = os.fsdecode(cast(Path, rows)) if is_path(rows) else _table(rows)
    batch = (table, os.fsdecode(output), bool(resume))
    settings = {"frames": 0, "format": None, **encoding(codec, crf, preset, threads, bitrate, encoder_options)}
    return native.render_each(given, pictures.arrays, batch, settings, checked_progress(progress))
