"""Memory for generated code."""

import ctypes
import mmap
import struct
import sys
from collections.abc import Sequence
from contextlib import suppress


class Buffer:
    """Zeroed and page-aligned. A page that is never touched takes no memory."""

    def __init__(self, size: int) -> None:
        try:
            if sys.platform == "win32":
                self.bytes = mmap.mmap(-1, max(size, 1))
            else:
                self.bytes = mmap.mmap(-1, max(size, 1), mmap.MAP_PRIVATE)
        except (OSError, OverflowError) as error:
            raise MemoryError from error
        self.address = ctypes.addressof(ctypes.c_char.from_buffer(self.bytes))

    def expect_dense_use(self) -> None:
        """Ask for large pages: faulting small ones in costs a fifth of a short job."""
        if sys.platform == "linux":
            with suppress(OSError):
                self.bytes.madvise(mmap.MADV_HUGEPAGE)

    def clear(self, size: int) -> None:
        ctypes.memset(self.address, 0, size)


class Cells(Buffer):
    """An array of counts, each held as its residues."""

    def __init__(self, count: int, lanes: int) -> None:
        self._cell = struct.Struct(f"{lanes}I")
        self.cell_bytes = self._cell.size
        super().__init__(count * self.cell_bytes)

    def __getitem__(self, index: int) -> tuple[int, ...]:
        return self._cell.unpack_from(self.bytes, index * self.cell_bytes)

    def add(self, index: int, value: int, moduli: Sequence[int]) -> None:
        residues = [(old + value) % modulus for old, modulus in zip(self[index], moduli, strict=True)]
        self._cell.pack_into(self.bytes, index * self.cell_bytes, *residues)


class Totals(Buffer):
    """For each level, a sum of cells that is not yet reduced."""

    def __init__(self, levels: int, lanes: int) -> None:
        self._total = struct.Struct(f"{lanes}Q")
        super().__init__(levels * self._total.size)

    def read(self) -> list[tuple[int, ...]]:
        return list(self._total.iter_unpack(self.bytes))


def packed(moduli: Sequence[int]) -> Buffer:
    content = struct.pack(f"{len(moduli)}I", *moduli)
    buffer = Buffer(len(content))
    buffer.bytes.write(content)
    return buffer
