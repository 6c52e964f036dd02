"""From the paths that a user names to the timings of earlier runs."""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Collection
from pathlib import Path

from lawlermoore._base.errors import InputError
from lawlermoore._io.reading.files import errors_naming, file_listing
from lawlermoore._io.reading.headers import Choices
from lawlermoore._io.reading.junit import OtherXmlError
from lawlermoore._io.reading.listing import Dialect, EmptyFileError
from lawlermoore._io.reading.timings import Timings, merged, timings_in

_ROLES: Choices = {"durations": None, "names": None}
_SUFFIXES = (".xml", ".json", ".csv", ".tsv", ".log", ".test_durations")
_READING_ADVICE = re.compile(r"(, or|;|:) pass \w+=.*")  # a split has none of those options


def load_timings(paths: Collection[str]) -> Timings:
    """Each path is a file, a folder or a pattern.

    A file that is missing is an error: a runner that went on without it would disagree with
    those that have it. A folder or a pattern may hold nothing, as before the first run.
    """
    files = dict.fromkeys(file for path in paths for file in _files(path))
    return merged(_timings(file, named=file in paths) for file in files)


def _files(path: str) -> list[str]:
    if os.path.isdir(path):
        found = (file for file in Path(path).rglob("*") if file.name.lower().endswith(_SUFFIXES))
        return sorted(str(file) for file in found if file.is_file())
    if not os.path.exists(path) and any(mark in path for mark in "*?"):
        return sorted(filter(os.path.isfile, glob.glob(path, recursive=True)))
    return [path]


def _timings(path: str, *, named: bool) -> Timings:
    with errors_naming(path):
        try:
            timings = timings_in(file_listing(path, _ROLES, Dialect()), _ROLES, Dialect())
        except EmptyFileError:
            return Timings({}, {}, [])
        except FileNotFoundError:
            raise InputError(
                "there is no such file; for timings that may not exist yet, name their folder "
                "or a pattern such as 'timings/*.xml'"
            ) from None
        except OSError as error:
            raise InputError(error.strerror or str(error)) from None
        except InputError as error:
            if named or not isinstance(error, OtherXmlError):
                raise InputError(_READING_ADVICE.sub("", str(error))) from None
            timings = Timings({}, {}, [str(error)])
    return timings._replace(faults=[f"{path}: {fault}" for fault in timings.faults])
