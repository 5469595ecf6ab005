"""The results of a marking that has not ended, kept on the disk so that it can go on."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path

from filelock import FileLock, Timeout

from amlib.errors import ModelError
from amlib.practice.tables.disk import write_atomically
from amlib_course.marking.results import Result, standing

FORMAT = 1
RECORDS = "progress"


def unfinished_folder(folder: Path, number: int) -> Path:
    """Where a marking is written, until it is whole and takes its own name."""
    return folder / "marks" / f"set{number}-unfinished"


@contextmanager
def locked(folder: Path, number: int) -> Iterator[None]:
    """Keep any other command from writing this set's marks meanwhile."""
    lock = FileLock(folder / "private" / f".set{number}.lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise ModelError(f"Set {number} is being marked now. Wait until that has ended.") from None
    try:
        yield
    finally:
        lock.release()


class Progress:
    """By id, the `results` so far, and the `digests` of the files that need not be run again."""

    def __init__(self, folder: Path, number: int) -> None:
        self.folder = unfinished_folder(folder, number)
        self.results: dict[str, Result] = {}
        self.digests: dict[str, str] = {}
        for path in sorted((self.folder / RECORDS).glob("[!.]*.json")):
            self._read(path)

    def save(self, student: str, result: Result, digest: str = "") -> None:
        self.results[student] = standing(self.results.get(student), result)
        self.digests[student] = digest
        kept = asdict(self.results[student])
        record = {"format": FORMAT, "id": student, "digest": digest, "result": kept}
        write_atomically(self.folder / RECORDS / f"{student}.json", json.dumps(record))

    def _read(self, path: Path) -> None:
        try:
            record = json.loads(path.read_bytes())
            if record["format"] == FORMAT:
                self.results[record["id"]] = Result(**record["result"])
                self.digests[record["id"]] = record["digest"]
                return
        except (ValueError, KeyError, TypeError):
            raise ModelError(f"{path} is damaged. Delete it, and mark again.") from None
        raise ModelError(f"{path} has format {record['format']}, from a later amlib. Upgrade.")
