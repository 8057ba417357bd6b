"""Loads libdrybem, and calls it as include/drybem.h declares."""

import ctypes
import os
from ctypes import POINTER, c_bool, c_char_p, c_double, c_int, c_size_t, c_void_p
from pathlib import Path
from typing import Any, Union

from .errors import InputError, RunError

StrPath = Union[str, "os.PathLike[str]"]
StopTest = ctypes.CFUNCTYPE(c_bool, c_void_p)

_BAD_INPUT = 2
_PACKAGE = Path(__file__).resolve().parent
_SOURCE_TREE = _PACKAGE.parents[1]
_INSTALLED_LIBRARY = _PACKAGE / "libdrybem.so.0"

# The folder that holds cases/ and meshes/.
SHIPPED = _PACKAGE / "share" if (_PACKAGE / "share").exists() else _SOURCE_TREE


class _Error(ctypes.Structure):
    _fields_ = [("message", ctypes.c_char * 8192)]


_HANDLE = c_void_p
_NEW_HANDLE = POINTER(c_void_p)
_NEW_TEXT = POINTER(c_char_p)
_NUMBERS = POINTER(c_double)

# The arguments before the error, of the functions that give a status.
_CHECKED: dict[str, list[Any]] = {
    "case_load": [c_char_p, _NEW_HANDLE],
    "case_copy": [_HANDLE, _NEW_HANDLE],
    "case_set": [_HANDLE, c_char_p, c_char_p],
    "case_check": [_HANDLE],
    "simulation_create": [_HANDLE, _NEW_HANDLE],
    "simulation_create_in_folder": [_HANDLE, c_char_p, c_int, _NEW_HANDLE],
    "simulation_step": [_HANDLE],
    "simulation_checkpoint": [_HANDLE],
    "simulation_conclude": [_HANDLE],
    "simulation_summary": [_HANDLE, _NEW_TEXT],
    "simulation_parcel_table": [_HANDLE, _NEW_TEXT],
    "simulation_field": [_HANDLE, c_char_p, c_size_t, _NUMBERS],
    "simulation_parcels": [_HANDLE, c_char_p, c_size_t, _NUMBERS],
    "simulation_sample": [_HANDLE, c_char_p, _NUMBERS, _NUMBERS],
    "particle_create": [_HANDLE, _NEW_HANDLE],
    "particle_hold_slip": [_HANDLE, c_double],
    "particle_set_gas": [_HANDLE, c_double, c_double],
    "particle_step": [_HANDLE, c_double],
    "particle_advance": [_HANDLE, c_double],
    "particle_dry": [_HANDLE],
    "particle_read": [_HANDLE, c_char_p, _NUMBERS],
    "particle_warnings": [_HANDLE, _NEW_TEXT],
}

# The result and the arguments of the others.
_PLAIN: dict[str, tuple[Any, list[Any]]] = {
    "version": (c_char_p, []),
    "case_destroy": (None, [_HANDLE]),
    "case_set_stop_test": (None, [_HANDLE, StopTest, c_void_p]),
    "simulation_destroy": (None, [_HANDLE]),
    "simulation_is_finished": (c_bool, [_HANDLE]),
    "simulation_time": (c_double, [_HANDLE]),
    "simulation_node_count": (c_size_t, [_HANDLE]),
    "simulation_parcel_count": (c_size_t, [_HANDLE]),
    "simulation_field_name": (c_char_p, [_HANDLE, c_size_t]),
    "particle_destroy": (None, [_HANDLE]),
    "particle_column_name": (c_char_p, [c_size_t]),
}


def _find() -> str:
    if os.environ.get("DRYBEM_LIBRARY"):
        return os.environ["DRYBEM_LIBRARY"]
    if _INSTALLED_LIBRARY.exists():
        return str(_INSTALLED_LIBRARY)
    built = list(_SOURCE_TREE.glob("build/public/libdrybem.so.*"))
    if not built:
        raise ImportError(f"there is no {_INSTALLED_LIBRARY}; in a source tree, run make first")
    return str(max(built, key=os.path.getmtime))


def _load(path: str) -> ctypes.CDLL:
    try:
        loaded = ctypes.CDLL(path)
        checked = {name: (c_int, [*given, POINTER(_Error)]) for name, given in _CHECKED.items()}
        for name, (result, arguments) in {**checked, **_PLAIN}.items():
            function = getattr(loaded, "drybem_" + name)
            function.restype, function.argtypes = result, arguments
    except OSError as cause:
        raise ImportError(
            f"cannot load {path}: {cause}. It needs the system's GSL, OpenBLAS, LAPACKE, "
            "SuiteSparse, inih, Jansson, expat and zlib, in the versions that it was built with. "
            "On Debian 12, run: sudo apt install libgsl27 libopenblas0-openmp liblapacke "
            "libspqr2 libmetis5 libinih1 libjansson4 libexpat1"
        ) from cause
    except AttributeError as cause:
        raise ImportError(f"{path} is older than this package: {cause}") from cause
    return loaded


library = _load(_find())


def decode(text: bytes) -> str:
    return text.decode("utf-8", "replace")


def encode(text: StrPath) -> bytes:
    """A C string would end at a null character, and the rest would be lost in silence."""
    encoded = os.fsencode(text)
    if b"\0" in encoded:
        raise InputError(f"{text!r} holds a null character")
    return encoded


def version() -> str:
    return decode(library.drybem_version())


def call(name: str, *arguments: object) -> list[str]:
    """Calls a function that gives a status. Raises its error, or else returns its notes."""
    error = _Error()
    status = getattr(library, "drybem_" + name)(*arguments, ctypes.byref(error))
    if status != 0:
        raise (InputError if status == _BAD_INPUT else RunError)(decode(error.message))
    return decode(error.message).splitlines()


def call_for_text(name: str, handle: c_void_p) -> str:
    text = c_char_p()
    call(name, handle, ctypes.byref(text))
    return decode(text.value or b"")


def call_for_number(name: str, *arguments: object) -> float:
    number = c_double()
    call(name, *arguments, ctypes.byref(number))
    return number.value


def list_names(name: str, *arguments: object) -> list[str]:
    """From a function that gives the name at an index, and null after the last."""
    names: list[str] = []
    while found := getattr(library, "drybem_" + name)(*arguments, len(names)):
        names.append(decode(found))
    return names
