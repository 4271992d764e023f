"""The folder that the driver and all workers share: the checkpoint, and the output until it is whole."""

import json
import posixpath
import re
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import IO, Any, NamedTuple

import numpy as np
from fsspec import AbstractFileSystem

from streamrank._network.arrays import Arrays

REPORT_FILE, STANDINGS_FILE = "fit.json", "standings.parquet"
"""Together they mark a folder as the output of a fit."""

_FINGERPRINT = re.compile(r"fit-[0-9a-f]{16}")


class Store(NamedTuple):
    fs: AbstractFileSystem
    root: str

    @property
    def is_local(self) -> bool:
        """True for a folder that the system has mounted, be it from the network."""
        return "file" in self.fs.protocol

    def path(self, name: str) -> str:
        return f"{self.root}/{name}"

    @contextmanager
    def writing(self, name: str) -> Iterator[IO[bytes]]:
        """The file appears whole, even if its worker dies, or Dask has two workers write it at once."""
        unfinished = self.path(f"{uuid.uuid4().hex}.unfinished")
        with self.fs.open(unfinished, "wb") as file:
            yield file
        self.fs.mv(unfinished, self.path(name))

    def reading(self, name: str) -> IO[bytes]:
        return self.fs.open(self.path(name), "rb")

    def remove(self, prefix: str) -> None:
        """Every file whose name begins so."""
        self.fs.invalidate_cache()
        for path in self.fs.ls(self.root, detail=False):
            if posixpath.basename(path).startswith(prefix):
                self.fs.rm_file(path)


class Saved(NamedTuple):
    """Named arrays in the store. Loading them runs no code of the file's."""

    store: Store
    name: str

    def save(self, arrays: Mapping[str, Any]) -> None:
        with self.store.writing(f"{self.name}.npz") as file:
            np.savez(file, **arrays)

    def load(self, *names: str) -> Arrays:
        """Those that begin with any of the names, or all."""
        with self.store.reading(f"{self.name}.npz") as file, np.load(file) as arrays:
            return {name: arrays[name] for name in arrays.files if name.startswith(names or "")}

    def array(self, name: str) -> np.ndarray:
        with self.store.reading(f"{self.name}.npz") as file, np.load(file) as arrays:
            return arrays[name]


class Checkpoint:
    """The driver's record of the steps that are done. It belongs to one set of inputs and options."""

    def __init__(self, fs: AbstractFileSystem, out: str, fingerprint: str) -> None:
        self.folder, self._out = f"{out}.partial", out
        self.store = Store(fs, f"{self.folder}/fit-{fingerprint}")
        self._steps: dict[str, Any] = {}
        with suppress(FileNotFoundError, ValueError), self.store.reading("steps.json") as file:
            self._steps = json.load(file)
        self.is_resumed = bool(self._steps)
        fs.makedirs(self.store.path("output/history"), exist_ok=True)
        self._write()

    def get(self, step: str) -> Any:
        return self._steps.get(step)

    def record(self, step: str, value: Any) -> None:
        self._steps[step] = json.loads(json.dumps(value))
        self._write()

    def once(self, step: str, work: Callable[[], Any]) -> Any:
        """Does the work unless it is done. Gives its result as JSON keeps it."""
        if step not in self._steps:
            self.record(step, work())
        return self._steps[step]

    def saved(self, name: str, count: int) -> list[Saved]:
        """One for each partition."""
        return [Saved(self.store, f"{name}-{partition}") for partition in range(count)]

    def _write(self) -> None:
        with self.store.writing("steps.json") as file:
            file.write(json.dumps(self._steps).encode())

    def publish(self) -> None:
        """One rename, where the file system has that. Elsewhere the standings come last."""
        fs, output = self.store.fs, self.store.path("output")
        fs.invalidate_cache()
        if self.store.is_local:
            with suppress(FileNotFoundError):
                fs.rmdir(self._out)  # which fails unless it is empty
            fs.mv(output, self._out)
            return
        fs.makedirs(f"{self._out}/history", exist_ok=True)
        for path in sorted(fs.find(output), key=lambda path: path.endswith(STANDINGS_FILE)):
            fs.cp_file(path, self._out + path.removeprefix(output))

    def remove(self, others: bool = False) -> None:
        """With `others`, also those of other inputs or options. Until then a slip in a command loses none."""
        fs = self.store.fs
        fs.invalidate_cache()
        with suppress(OSError):  # what is left over does no harm, and must not hide how the fit ended
            fs.rm(self.store.root, recursive=True)
            for path in fs.ls(self.folder, detail=False):
                if others and _FINGERPRINT.fullmatch(posixpath.basename(path.rstrip("/"))):
                    fs.rm(path, recursive=True)
            if not fs.ls(self.folder):
                fs.rmdir(self.folder)
