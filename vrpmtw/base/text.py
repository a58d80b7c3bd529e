"""From a path to text: the one place that opens input and knows about encodings."""

from __future__ import annotations

import codecs
import logging
import os
import re
import sys
import warnings
from typing import BinaryIO

from vrpmtw.base.errors import InputError, InputWarning

AnyPath = str | os.PathLike[str]
MAX_BYTES = 2**30
LOG = logging.getLogger("vrpmtw.read")

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# In order of preference among readings that are about equally plausible.
_CODE_PAGES = [f"cp{n}" for n in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 874, 932, 936, 949, 950)]


def source_name(path: AnyPath) -> str:
    """How messages refer to a path."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"a path must be text or a Path, not {type(path).__name__}.")
    if path == "":
        raise InputError("a file's name is empty.")
    return "standard input" if path == "-" else os.fspath(path)


def read_bytes(path: AnyPath) -> bytes:
    """The content of a file, or of standard input for `-`."""
    source = source_name(path)
    if path == "-" and sys.stdin is None:
        raise InputError("standard input is closed.")
    try:
        if path == "-":
            return _read_at_most(sys.stdin.buffer, source)
        with open(path, "rb") as file:
            _refuse_size(os.fstat(file.fileno()).st_size, source)
            return _read_at_most(file, source)
    except OSError as error:
        raise InputError(f"{source}: cannot be read: {(error.strerror or str(error)).lower()}.") from None


def _read_at_most(file: BinaryIO, source: str) -> bytes:
    chunks: list[bytes] = []
    size = 0
    while chunk := file.read(2**24):
        chunks.append(chunk)
        size += len(chunk)
        _refuse_size(size, source)
    return b"".join(chunks)


def _refuse_size(size: int, source: str) -> None:
    if size > MAX_BYTES:
        raise InputError(f"{source}: the file is larger than the limit of {MAX_BYTES // 2**20:,} MiB.")


def decode(data: bytes, source: str) -> str:
    """The text of a file, without a byte-order mark. Line ends stay as they are.

    A file that is not Unicode is read in the likeliest Windows code page, with a warning.
    """
    encoding = _unicode_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(
                f"{source}: the file is cut off or damaged: byte {error.start:,} is not {encoding.upper()}."
            ) from None
        text = "\0" if b"\0" in data else _decode_mixed(data, source) or _decode_code_page(data, source)
    if "\0" in text:
        raise InputError(f"{source}: this is not a text file.")
    # DOS tools end a file with Ctrl-Z.
    return text.lstrip("\ufeff").rstrip("\x1a")


def peek(data: bytes) -> str:
    """The beginning of a file, decoded well enough to tell its format. It neither fails nor warns."""
    return data[:65536].decode(_unicode_encoding(data) or "utf-8", "replace").lstrip("\ufeff")


def _unicode_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Digits and separators put a zero in every other byte of UTF-16.
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > max(len(head) // 8, 4 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode_mixed(data: bytes, source: str) -> str | None:
    """UTF-8 into which a few bytes of the Western code page were pasted, or else None."""
    text = data.decode("utf-8", "surrogateescape")
    stray = re.compile("[\udc80-\udcff]")
    good, strays = stray.subn("", text)
    if len(good) - len(good.encode("ascii", "ignore")) < 2 * strays:
        return None
    line = text.count("\n", 0, next(stray.finditer(text)).start()) + 1
    warn(f"{source}, line {line}: a character is not UTF-8 as the rest is, and may have been misread.")
    return stray.sub(
        lambda byte: byte[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace"), text
    )


def _decode_code_page(data: bytes, source: str) -> str:
    # Western text has an accent here and there, and detectors take so few for any Latin code page.
    # Other alphabets show as runs of high bytes.
    candidates = ["cp1252"]
    if re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]|[A-Za-z][\x9f\xa3\xa5\xaf\xb3\xb9\xbf][a-z]", data):
        from charset_normalizer import from_bytes

        # Figures and keywords would drown the few words that tell.
        words = [word for word in re.split(rb'[\s"0-9,;]+', data) if not word.isascii()]
        matches = from_bytes(b" ".join(words), cp_isolation=_CODE_PAGES, threshold=0.5)
        candidates = [match.encoding for match in matches] + candidates
    for encoding in candidates:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        warn(
            f"{source} is not UTF-8, and was read as {encoding.replace('cp', 'Windows code page ')}. "
            "If names look wrong, save it as UTF-8."
        )
        return text
    raise InputError(f"{source}: the encoding is not one that can be recognised. Save the file as UTF-8.")


def numbered_lines(text: str) -> list[tuple[int, str]]:
    """The stripped lines that are neither blank nor `#` comments, numbered as an editor shows them."""
    lines = text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
    return [(number, line) for number, line in enumerate(map(str.strip, lines), 1) if line and line[0] != "#"]


def numbers(line: str) -> list[float]:
    """The numbers on a line, with white space between them."""
    try:
        return list(map(float, line.split()))
    except ValueError:
        return [_number(word) for word in line.split()]


def _number(word: str) -> float:
    try:
        return float(word)
    except ValueError:
        advice = " Write decimals with a point, and only spaces between numbers." if "," in word else ""
        raise InputError(f"{word[:40]!r} is not a number.{advice}") from None


class at:
    """A context that puts the place before the cause of any fault. Readers enter one for each line."""

    def __init__(self, place: str) -> None:
        self.place = place

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if isinstance(error, InputError):
            raise type(error)(f"{self.place}: {error}") from None


def note(message: str) -> None:
    """How a file was read. The command line shows it, and a program can through `logging`."""
    LOG.info("%s", message)


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)
