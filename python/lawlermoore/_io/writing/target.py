"""A file that is checked before the work starts, and then written whole or not at all."""

from __future__ import annotations

import os
import shutil
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from lawlermoore._base.errors import InputError


class Target:
    """The path given to `option`. Its `suffix`, in lower case, tells the format."""

    def __init__(
        self, option: str, path: str, suffixes: Collection[str], inputs: Iterable[str]
    ) -> None:
        self._name = f"{option} {path}"
        self._path = Path(os.path.realpath(path))  # a link stays a link
        self.suffix = Path(path).suffix.lower()
        if any(self._is_same_file(source) for source in inputs):
            raise InputError(f"{self._name} would overwrite the input; choose another name")
        if self.suffix not in suffixes:
            raise InputError(f"{self._name} must end in one of {', '.join(suffixes)}")
        if not self._path.parent.is_dir():
            raise InputError(f"{self._name}: there is no folder {Path(path).parent}")
        if self._path.exists() and not (self._path.is_file() and os.access(self._path, os.W_OK)):
            raise InputError(f"{self._name} is a folder, a device or read-only")
        with self._draft():
            pass

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        with self._draft() as (file, draft):
            yield file
            file.flush()
            os.fsync(file.fileno())
            file.close()
            with suppress(FileNotFoundError):
                shutil.copymode(self._path, draft)
            os.replace(draft, self._path)

    @contextmanager
    def _draft(self) -> Iterator[tuple[IO[bytes], Path]]:
        draft = self._path.with_name(f".lawlermoore-{os.urandom(6).hex()}.tmp")
        try:
            with draft.open("xb") as file:
                yield file, draft
        except OSError as error:
            raise InputError(f"{self._name} cannot be written: {error.strerror or error}") from None
        finally:
            with suppress(OSError):
                draft.unlink()

    def _is_same_file(self, source: str) -> bool:
        try:
            status = os.fstat(0) if source == "-" else os.stat(source)
            return os.path.samestat(status, self._path.stat())
        except OSError:
            return False
