"""Reading and writing users' files: one place for encodings, size limits and atomic replacement."""

import codecs
import os
import secrets
import shutil
import sys
from pathlib import Path

from engine.common import InputError, MissingFileError

MAX_FILE_BYTES = 500_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, count: int = -1, limit: int = MAX_FILE_BYTES) -> bytes:
    """The file's first `count` bytes, or all of them."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: this is not a file")
        size = path.stat().st_size
        if size > limit:
            raise InputError(f"{path}: the file has {size / 1e6:.0f} MB, over the limit of {limit / 1e6:.0f} MB")
        with path.open("rb") as stream:
            return stream.read(count)
    except FileNotFoundError:
        raise MissingFileError(str(path)) from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    if head[1::2].count(0) > len(head) / 3:
        return "utf-16-le"
    if head[0::2].count(0) > len(head) / 3:
        return "utf-16-be"
    return None


def decode(data: bytes, name: str, assumptions: list[str] | None = None) -> str:
    """Text with Unix line ends. A legacy code page is accepted only where `assumptions` can record the guess."""
    encoding = _marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding or assumptions is None:
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(f"{name}, line {line}: not valid {error.encoding} text; save the file as UTF-8") from None
        text = data.decode("cp1252", errors="replace")
        assumptions.append("The text is not Unicode; it was read as Windows-1252.")
    if "\0" in text.rstrip("\0"):
        raise InputError(f"{name}: this is a binary file, not text")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff").rstrip("\0\x1a")


def _takes_identity(scratch: Path, target: Path) -> bool:
    """Give the new file the old one's owner and mode. False where it cannot stand in for it, as with hard links."""
    old, new = target.stat(), scratch.stat()
    try:
        if sys.platform != "win32" and (old.st_uid, old.st_gid) != (new.st_uid, new.st_gid):
            os.chown(scratch, old.st_uid, old.st_gid)
    except OSError:
        return False
    shutil.copymode(target, scratch)
    return old.st_nlink == 1


def _overwrite(target: Path, data: bytes) -> None:
    """In place, which keeps the links and the owner. If that fails, the old contents go back."""
    with target.open("r+b", buffering=0) as stream:

        def fill(contents: bytes) -> None:
            stream.seek(0)
            rest = memoryview(contents)
            while rest:
                rest = rest[stream.write(rest) :]
            stream.truncate()
            os.fsync(stream.fileno())

        old = stream.read()
        try:
            fill(data)
        except BaseException:
            fill(old)
            raise


def write_atomically(path: Path, data: bytes) -> None:
    """Replace the file whole, or leave it as it was."""
    target = Path(os.path.realpath(path))
    if target.exists() and not target.is_file():
        raise InputError(f"{path}: this is not a file, so it cannot be replaced")
    scratch = target.with_name(f".lobesmith-{secrets.token_hex(6)}.tmp")
    try:
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(13, "the file is read-only")
        try:
            with scratch.open("xb") as stream:
                stream.write(data)
                stream.flush()
                os.fsync(stream.fileno())
            if not target.exists() or _takes_identity(scratch, target):
                scratch.replace(target)
            else:
                _overwrite(target, data)  # The scratch copy outlives a crash in the middle of this.
        finally:
            if scratch.exists():
                scratch.unlink()
    except OSError as error:
        kept = " The old file is unchanged." if target.exists() else ""
        raise InputError(f"{path}: cannot be written: {error.strerror}.{kept}") from None
