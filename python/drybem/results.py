"""What a run gave, in memory or in a folder."""

import json
import math
from pathlib import Path
from typing import Any, Optional

from ._library import StrPath
from ._vtk import read_points, read_series
from .errors import InputError
from .tables import Table, parse_table

Summary = dict[str, Any]

_FORMAT = 1
# A comparison's or a study's own file takes the summary's place.
_SUMMARIES = ("summary.json", "comparison.json", "convergence.json", "fit.json", "sweep.json",
              "verification.json")
_SERIES = ("gas", "particles")


class _NoFrame(InputError, IndexError):
    """An index beyond a series."""


def _read_text(path: Path) -> str:
    try:
        return path.read_bytes().decode("utf-8", "replace")
    except OSError as cause:
        raise InputError(f"cannot read {path}: {cause.strerror}") from cause


class Results:
    """Plain data, which needs no handle and can be pickled.

    `summary` is summary.json as a dictionary, and `folder` is None for a run that wrote no files.
    """

    def __init__(self, summary: Summary, folder: Optional[Path] = None,
                 tables: Optional[dict[str, Table]] = None, gas: Optional[Table] = None) -> None:
        self.summary = summary
        self.folder = folder
        self._tables = tables or {}
        self._gas = gas
        self._origin: Optional[tuple[Path, str]] = None  # the summary's file, and its text

    def __repr__(self) -> str:
        place = f"in {self.folder}" if self.folder else "in memory"
        return f"<drybem.Results {place}: {self.summary.get('status', 'no status')}>"

    def _own_folder(self, what: str) -> Path:
        """Files are read late, when the folder may have passed to another run."""
        if not self.folder:
            raise InputError(f"only the results of a run in a folder have {what}")
        if self._origin:
            path, text = self._origin
            if not path.exists() or _read_text(path) != text:
                raise InputError(f"{self.folder} no longer holds these results; read them before "
                                 "you overwrite or resume it, or give each run its own folder")
        return self.folder

    @property
    def warnings(self) -> list[str]:
        return list(self.summary.get("warnings", []))

    @property
    def _is_of_particle(self) -> bool:
        return "held_slip_m_s" in self.summary

    @property
    def _is_of_run(self) -> bool:
        """Else a run's files in the folder are those of an earlier command."""
        is_of_study = self._origin is not None and self._origin[0].name != "summary.json"
        return not (is_of_study or self._is_of_particle)

    @property
    def table_names(self) -> list[str]:
        written = {path.stem for path in self.folder.glob("*.csv")} if self.folder else set()
        if self._is_of_particle:
            written &= {"history"}
        else:
            written -= {"history" if self._is_of_run else "particles"}
        return sorted({*self._tables, *written})

    def table(self, name: str) -> Table:
        """The columns of a CSV file, such as "product" or "time_series"."""
        name = name.removesuffix(".csv")
        if name not in self._tables:
            if self.folder:
                self._own_folder("more tables")
            if not self.folder or name not in self.table_names:
                raise InputError(f"there is no table {name!r}; these results have "
                                 + (", ".join(self.table_names) or "none")
                                 + ("" if self.folder else ". A run in a folder has more."))
            path = self.folder / f"{name}.csv"
            self._tables[name] = parse_table(_read_text(path), str(path))
        return self._tables[name]

    @property
    def parcels(self) -> Table:
        """The columns of particles.csv: each parcel at the end."""
        return self.table("particles")

    @property
    def history(self) -> Table:
        """The columns of history.csv, of a single particle."""
        return self.table("history")

    @property
    def fields(self) -> Table:
        """The gas at the mesh's nodes, at the summary's time."""
        if self._gas is None:
            times, end = self.frame_times("gas"), self.summary.get("time_s")
            has_stopped = self.summary.get("status") != "finished" and end is not None
            if has_stopped and times and not math.isclose(times[-1], end or 0, rel_tol=1e-8):
                raise InputError(f"the run stopped at {end:g} s, but its last frame is of "
                                 f"{times[-1]:g} s; resume it, or ask for frame('gas', -1)")
            self._gas = self.frame("gas", -1)
        return self._gas

    def _series(self, series: str) -> list[tuple[float, Path]]:
        folder = self._own_folder("frames")
        if not self._is_of_run:
            raise InputError("only the results of a run have frames")
        if series not in _SERIES:
            raise InputError(f"there is no series {series!r}; expected " + " or ".join(_SERIES))
        return read_series(folder / f"{series}.pvd")

    def frame_times(self, series: str = "gas") -> list[float]:
        """In s, of the series "gas" or "particles"."""
        return [time for time, _ in self._series(series)]

    def frame(self, series: str = "gas", index: int = -1) -> Table:
        """The nodes or the parcels at the time `frame_times(series)[index]`."""
        frames = self._series(series)
        if not -len(frames) <= index < len(frames):
            raise _NoFrame(f"there is no frame {index}; the series {series!r} has {len(frames)}")
        return read_points(frames[index][1])

    @property
    def mean_fields(self) -> Table:
        """The gas's time means, of a run in a folder with output.average_start."""
        path = self._own_folder("the gas's time means") / "gas_mean.vtu"
        if not path.exists():
            path = path.with_suffix(".pvtu")
        if not (path.exists() and self._is_of_run):
            raise InputError(f"{self.folder} has no time means; they need a finished run with "
                             "output.average_start")
        return read_points(path)


def _find_summary(place: Path) -> Path:
    if place.name in _SUMMARIES and place.is_file():
        return place
    names = [name for name in _SUMMARIES if (place / name).exists()]
    if not names:
        raise InputError(f"{place} holds no results: it has no summary.json")
    if len(names) > 1:
        raise InputError(f"{place} holds the results of several commands; open one of its files "
                         + " or ".join(names))
    return place / names[0]


def open_results(folder: StrPath) -> Results:
    """Opens what the command or the library wrote, in this release or an earlier one.

    In place of a folder that several commands have written into, name the summary's file.
    Look at summary["status"]: a run that failed or was interrupted leaves a summary too.
    """
    path = _find_summary(Path(folder).absolute())
    text = _read_text(path)
    try:
        summary = json.loads(text)
    except json.JSONDecodeError as cause:
        raise InputError(f"cannot read {path}: {cause}") from cause
    if not isinstance(summary, dict) or summary.get("format", _FORMAT) != _FORMAT:
        raise InputError(f"{path} is not of format {_FORMAT}, the one that this package reads")
    results = Results(summary, path.parent)
    results._origin = path, text
    return results
