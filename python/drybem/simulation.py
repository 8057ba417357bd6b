"""A run of gas and particles, whole or step by step."""

import json
from collections.abc import Iterator
from ctypes import POINTER, byref, c_double, c_void_p
from pathlib import Path
from typing import Optional, Union

import numpy
from numpy.typing import ArrayLike

from ._computing import check_threads, computing
from ._handle import Handle
from ._library import (StrPath, call, call_for_number, call_for_text, encode, library,
                       list_names)
from .case import Case, as_case
from .errors import InputError, warn
from .results import Results, Summary, open_results
from .tables import Numbers, Table, parse_table

_REFUSE, _OVERWRITE, _RESUME = range(3)  # DrybemEarlier


def _read(function: str, simulation: c_void_p, name: str, count: int) -> Numbers:
    values = numpy.empty(count, numpy.float64)
    call(function, simulation, encode(name), count, values.ctypes.data_as(POINTER(c_double)))
    return values


class Simulation(Handle):
    """Solves the flow and releases the particles of t = 0. It keeps the case as it now is.

    With a folder it writes the files of `drybem run -o`. A folder that holds earlier results is
    refused, unless you `overwrite` them or `resume` from their checkpoint. The results do not
    depend on `threads`. Each array that it gives is a copy, and is yours.
    """

    def __init__(self, case: Union[Case, StrPath], folder: Optional[StrPath] = None, *,
                 overwrite: bool = False, resume: bool = False,
                 threads: Optional[int] = None) -> None:
        super().__init__(library.drybem_simulation_destroy)
        if folder is None and (overwrite or resume):
            raise InputError("overwrite and resume need a folder")
        if overwrite and resume:
            raise InputError("give overwrite or resume, not both")
        self._threads = check_threads(threads)
        self._folder = None if folder is None else Path(folder).absolute()
        self._is_concluded = False
        with as_case(case)._use() as loaded, computing(self._threads):
            if folder is None:
                notes = call("simulation_create", loaded, byref(self._pointer))
            else:
                earlier = _RESUME if resume else _OVERWRITE if overwrite else _REFUSE
                notes = call("simulation_create_in_folder", loaded, encode(folder), earlier,
                             byref(self._pointer))
        warn(notes)
        if self.finished:
            warn(self.summary["warnings"])

    @property
    def time(self) -> float:
        """In s."""
        with self._use() as simulation:
            return float(library.drybem_simulation_time(simulation))

    @property
    def finished(self) -> bool:
        """By the case's stop rule and end time."""
        with self._use() as simulation:
            return bool(library.drybem_simulation_is_finished(simulation))

    def step(self) -> None:
        """One time step, or the whole of a steady run. The last issues the run's warnings."""
        with self._use() as simulation, computing(self._threads):
            call("simulation_step", simulation)
        if self.finished:
            warn(self.summary["warnings"])

    def steps(self) -> Iterator[float]:
        """Steps to the end, and gives the time after each step."""
        while not self.finished:
            self.step()
            yield self.time

    def run(self) -> Results:
        """Steps to the end, and concludes. After Ctrl-C it can be called again."""
        while not self.finished:
            self.step()
        return self.conclude()

    def checkpoint(self) -> None:
        """Saves the present state in the folder, for Python or the command to resume."""
        with self._use() as simulation, computing(self._threads):
            call("simulation_checkpoint", simulation)

    def _write_results(self) -> None:
        with self._use() as simulation, computing(self._threads):
            if self._folder and not self._is_concluded:
                self._is_concluded = True
                call("simulation_conclude", simulation)

    def conclude(self) -> Results:
        """The results as they stand. With a folder they are written, and no step can follow.

        Before the end, the folder gets a checkpoint and the status "interrupted".
        """
        if not self._folder:
            return Results(self.summary, tables={"particles": self.parcels}, gas=self.fields)
        self._write_results()
        results = open_results(self._folder / "summary.json")
        if results.summary["status"] != "finished":  # the folder lacks the present state
            results._tables["particles"], results._gas = self.parcels, self.fields
        return results

    def close(self) -> None:
        """Concludes a simulation that has a folder, and frees the memory."""
        with self._lock:
            try:
                if not self.closed:
                    self._write_results()
            finally:
                super().close()

    @property
    def summary(self) -> Summary:
        """summary.json so far. Its "status" is "running" before the end."""
        with self._use() as simulation, computing(self._threads):
            summary: Summary = json.loads(call_for_text("simulation_summary", simulation))
        return summary

    def field(self, name: str) -> Numbers:
        """A value for each node of the mesh, such as "temperature_K" or "x_m"."""
        with self._use() as simulation:
            return _read("simulation_field", simulation, name,
                         library.drybem_simulation_node_count(simulation))

    @property
    def fields(self) -> Table:
        """All of them."""
        with self._lock:
            with self._use() as simulation:
                names = list_names("simulation_field_name", simulation)
            return {name: self.field(name) for name in names}

    def sample(self, name: str, positions: ArrayLike) -> Numbers:
        """A field as a probe reads it, at positions in m whose last axis is x, y, z."""
        points = numpy.asarray(positions, numpy.float64)
        if points.shape[-1:] != (3,):
            raise InputError(f"the positions have the shape {points.shape}; expected (..., 3)")
        with self._use() as simulation:
            values = [call_for_number("simulation_sample", simulation, encode(name),
                                      (c_double * 3)(*point)) for point in points.reshape(-1, 3)]
        return numpy.array(values, numpy.float64).reshape(points.shape[:-1])

    @property
    def parcels(self) -> Table:
        """The columns of particles.csv, for every parcel so far, whatever its fate."""
        with self._use() as simulation:
            return parse_table(call_for_text("simulation_parcel_table", simulation), "the parcels")

    def parcel_column(self, name: str) -> Numbers:
        """One numeric column, which is quicker. Here "fate" and "injector" are numbers."""
        with self._use() as simulation:
            return _read("simulation_parcels", simulation, name,
                         library.drybem_simulation_parcel_count(simulation))


def run(case: Union[Case, StrPath], folder: Optional[StrPath] = None, *, overwrite: bool = False,
        resume: bool = False, threads: Optional[int] = None) -> Results:
    """Runs a case to its end, as `drybem run` does. Without a folder it writes no file.

    With one, Ctrl-C leaves a checkpoint there before KeyboardInterrupt is raised.
    """
    with Simulation(case, folder, overwrite=overwrite, resume=resume, threads=threads) as whole:
        return whole.run()
