"""The binary form: a NumPy .npz archive of a JSON header and of packed tables.

Most entries of a table are 0 or 1. So it is kept, row after row, as a bit for each entry that is 1,
a bit for each that is neither, and the values of the latter:

>>> ones, others, values = _packed(np.array([[0, 1, 0.5], [1, 0, 0.25]]))
>>> f"{ones[0]:08b} {others[0]:08b}", values
('01010000 00100100', array([0.5 , 0.25]))
"""

import json
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from math import prod
from typing import Any
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

import numpy as np
from numpy.lib import format as npy

from ..discretize.arrays import Numbers
from ..proof.layout import MOST_DIGITS
from ..support.errors import InputError, TooLargeError
from ..support.files import FilePath, replacing
from ..support.machine import fits_in_memory, memory_limit
from ..support.numerals import bytes_text, count_text

_AT_ONCE = 2**18
"""The entries packed in one go: they stay in the cache, and their bits fill whole bytes."""
_LONGEST_HEADER = 2**26
_ZERO_AND_ONE = np.array([Fraction(0), Fraction(1)])
_HEX_FRACTION = re.compile(rb"(-?[0-9a-f]+)/(0*[1-9a-f][0-9a-f]*)")
_HEADER_READERS = {(1, 0): npy.read_array_header_1_0, (2, 0): npy.read_array_header_2_0}


class DamagedError(InputError):
    """A file that cannot be read, as opposed to one that states something false."""


def check_digits(digits: int) -> None:
    if digits > MOST_DIGITS:
        raise TooLargeError(f"it has a number of more than {MOST_DIGITS:,} digits")


def write_archive(path: FilePath, header: dict[str, Any], tables: Mapping[str, Numbers]) -> None:
    """Write the file, whole or not at all."""
    with replacing(path) as scratch, ZipFile(scratch, "w", compresslevel=1) as archive:
        _write(archive, "header", np.array(json.dumps(header)))
        for name, table in tables.items():
            for part, array in zip(("ones", "others", "values"), _packed(table), strict=True):
                _write(archive, f"{name}_{part}", array)


def _write(archive: ZipFile, name: str, array: Numbers) -> None:
    # Deflating floats is slow, and saves little.
    archive.compression = ZIP_STORED if array.dtype.kind == "f" else ZIP_DEFLATED
    with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
        npy.write_array(member, array, allow_pickle=False)


def _packed(table: Numbers) -> tuple[Numbers, Numbers, Numbers]:
    flat, pieces = table.reshape(-1), []
    for start in range(0, flat.size, _AT_ONCE):
        piece = flat[start : start + _AT_ONCE]
        is_one = piece == 1
        is_other = (piece != 0) ^ is_one
        pieces.append((np.packbits(is_one), np.packbits(is_other), piece.compress(is_other)))
    ones, others, values = map(np.concatenate, zip(*pieces, strict=True))
    if table.dtype == object:
        # Unlike decimal, hexadecimal converts in linear time.
        lines = "".join("{:x}/{:x}\n".format(*value.as_integer_ratio()) for value in values)
        return ones, others, np.frombuffer(lines.encode(), np.uint8)
    return ones, others, values if table.dtype == np.float32 else values.astype(float, copy=False)


def is_archive(path: FilePath) -> bool:
    """Whether a file starts as a zip archive does. A pipe is left unread."""
    if not os.path.isfile(path) or not os.access(path, os.R_OK):
        return False
    with open(path, "rb") as file:
        return file.read(4) in (b"PK\3\4", b"PK\5\6")


def read_header(path: FilePath) -> Any:
    """The JSON value in an archive's header, or None if it has no such header."""
    with _opened(path) as archive:
        if "header.npy" not in archive.namelist():
            return None
        try:
            return json.loads(_read(archive, "header", "U", _LONGEST_HEADER).item())
        except (ValueError, RecursionError):
            return None


def table_names(path: FilePath) -> set[str]:
    with _opened(path) as archive:
        return {name.rpartition("_")[0] for name in archive.namelist()}


def read_tables(path: FilePath, shapes: Mapping[str, tuple[int, int]]) -> dict[str, Numbers]:
    """The tables, of floats or of Fractions. Their sizes are checked before any is read."""
    with _opened(path) as archive:
        needed = 0
        for name, shape in shapes.items():
            _array_header(archive, f"{name}_ones", "u", count=-(-prod(shape) // 8))
            kind, count, _ = _array_header(archive, f"{name}_values", "uf")
            needed += prod(shape) * (5 if kind.itemsize == 4 else 9) + 3 * count * kind.itemsize
        if not fits_in_memory(needed):
            raise TooLargeError(
                f"its tables have {count_text(sum(map(prod, shapes.values())))} entries, and would "
                f"need about {bytes_text(needed)} where {bytes_text(memory_limit())} may be used"
            )
        return {name: _unpacked(archive, name, shape) for name, shape in shapes.items()}


def _unpacked(archive: ZipFile, name: str, shape: tuple[int, int]) -> Numbers:
    size = prod(shape)
    ones, others = (
        _read(archive, f"{name}_{part}", "u", count=-(-size // 8)) for part in ("ones", "others")
    )
    values = _read(archive, f"{name}_values", "uf")
    if values.dtype.kind == "u":
        values = _fractions(values.tobytes(), name)
    if np.bitwise_count(others).sum() != len(values) or (ones & others).any():
        raise _Misfit(f"the three arrays of {name} do not agree")
    table, used = np.empty(8 * len(ones), values.dtype), 0
    for start in range(0, len(ones), _AT_ONCE // 8):
        part = slice(start, start + _AT_ONCE // 8)
        piece, bits = table[8 * part.start : 8 * part.stop], np.unpackbits(ones[part])
        piece[:] = _ZERO_AND_ONE[bits] if values.dtype == object else bits
        places = np.flatnonzero(np.unpackbits(others[part]).view(bool))
        piece[places] = values[used : used + len(places)]
        used += len(places)
    return table[:size].reshape(shape)


def _fractions(text: bytes, name: str) -> Numbers:
    lines, numbers = text.split(), {}
    for line in set(lines):
        check_digits(len(line) * 3 // 5)  # Half of them, and six decimal digits for five.
        if not (match := _HEX_FRACTION.fullmatch(line)):
            raise _Misfit(f"{name}_values has a line that is no fraction")
        numbers[line] = Fraction(int(match[1], 16), int(match[2], 16))
    return np.array([numbers[line] for line in lines], object)


class _Misfit(ValueError):
    """An array is not what the format asks for."""


def _array_header(
    archive: ZipFile, name: str, kinds: str, count: int | None = None
) -> tuple[np.dtype[Any], int, int]:
    """An array's type, its length, and where its data starts."""
    if f"{name}.npy" not in archive.namelist():
        raise _Misfit(f"it has no array {name}")
    with archive.open(f"{name}.npy") as member:
        shape, _, kind = _HEADER_READERS[npy.read_magic(member)](member)
        start = member.tell()
    is_known = kind.kind == "U" or kind.str[1:] in ("u1", "f4", "f8")
    if kind.kind not in kinds or not is_known or len(shape) > 1:
        raise _Misfit(f"the array {name} is of the wrong kind")
    if start + prod(shape) * kind.itemsize != archive.getinfo(f"{name}.npy").file_size:
        raise _Misfit(f"the array {name} is not as long as it says")
    if count not in (None, prod(shape)):
        raise _Misfit(f"the array {name} does not fit the game in its header")
    return kind, prod(shape), start


def _read(
    archive: ZipFile, name: str, kinds: str, most_bytes: int | None = None, count: int | None = None
) -> Numbers:
    kind, length, start = _array_header(archive, name, kinds, count)
    if most_bytes is not None and length * kind.itemsize > most_bytes:
        raise _Misfit(f"the array {name} is too long")
    # Reading a member to its end tests its checksum.
    array = np.frombuffer(archive.read(f"{name}.npy"), kind, length, start)
    return array.astype(kind.newbyteorder("="), copy=False)


@contextmanager
def _opened(path: FilePath) -> Iterator[ZipFile]:
    try:
        with ZipFile(path) as archive:
            yield archive
    except (InputError, MemoryError):
        raise
    except _Misfit as error:
        raise DamagedError(f"{path} is damaged: {error}") from None
    except Exception:  # On broken bytes, zipfile, its codecs and numpy raise a dozen kinds.
        raise DamagedError(f"{path} is cut short or damaged: it does not unpack as .npz") from None
