"""Sums of plane waves over a lattice of complex weights, with no matrix of samples by weights.

A sample has the phase 2π·(row·ty + column·tx) at each cell, counted from the lattice's centre. Along each axis
exp(jθ) = ((1 + j)·cas θ + (1 − j)·cas(−θ))/2, where cas = cos + sin, so every sum is a product of real matrices once
the table is `folded`. A Gram matrix depends only on the differences and the sums of two cells: it is Toeplitz plus
Hankel, and two tables of twice the lattice's size fill it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.common import Complexes, Indices, Reals

# Samples are kept in pieces that fit the cache.
_PIECE = 2048


@dataclass(frozen=True, eq=False)
class Parts:
    """The real numbers that weights are made of: their real and then their imaginary parts.

    Where each weight is the conjugate of its twin's, there is one number each, Re w − Im w.
    """

    twins: Indices | None = None

    def weights(self, parts: Reals) -> Complexes:
        if self.twins is None:
            return parts[: len(parts) // 2] + 1j * parts[len(parts) // 2 :]
        return (0.5 - 0.5j) * parts + (0.5 + 0.5j) * parts[self.twins]

    def of_weights(self, weights: Complexes) -> Reals:
        """Those of the nearest weights that can be made."""
        if self.twins is None:
            return np.r_[weights.real, weights.imag]
        return self.of_rows(weights.conj() + weights[self.twins]) / 2

    def of_rows(self, rows: Complexes) -> Reals:
        """Re(rows·w) as rows on the parts. The entries for twins must be conjugate."""
        return np.hstack([rows.real, -rows.imag]) if self.twins is None else rows.real + rows.imag

    def of_one(self, which: Indices, factors: Complexes, count: int) -> tuple[Indices, Reals]:
        """Re(factor·w) for some of so many weights: the two parts that each is made of, and their factors."""
        if self.twins is None:
            return np.column_stack([which, which + count]), np.column_stack([factors.real, -factors.imag])
        return np.column_stack([which, self.twins[which]]), np.outer(factors, [0.5 - 0.5j, 0.5 + 0.5j]).real


def _folded(table: Complexes) -> Complexes:
    table = (0.5 + 0.5j) * table + (0.5 - 0.5j) * table[::-1]
    return (0.5 + 0.5j) * table + (0.5 - 0.5j) * table[:, ::-1]


def _cas(turns: Reals, count: int) -> Reals:
    """Samples by places, a step apart and centred. A coarse step times a fine one saves most of the sines."""
    fine = int(count**0.5) + 1
    coarse = np.exp(2j * np.pi * np.outer(turns, np.arange(0, count, fine) - (count - 1) / 2)) * (1 - 1j)
    steps = np.exp(2j * np.pi * np.outer(turns, np.arange(fine)))
    return (coarse[:, :, None] * steps[:, None]).real.reshape(len(turns), coarse.shape[1] * fine)[:, :count].copy()


@dataclass(frozen=True, eq=False)
class WaveLattice:
    """`cells` has each weight's row and column in a table of some `shape`."""

    shape: tuple[int, int]
    cells: Indices
    parts: Parts

    @property
    def size(self) -> int:
        """The count of parts."""
        return len(self.cells) * (1 + (self.parts.twins is None))

    @cached_property
    def places(self) -> Reals:
        """From the centre."""
        return self.cells - (np.array(self.shape) - 1) / 2

    @cached_property
    def _in_lags(self) -> Indices:
        return self.cells @ [2 * self.shape[1] - 1, 1]

    def hermitian(self, lags: Complexes) -> Complexes:
        """The H for which wᴴ·H·w = Σ a·|F|², from the `lags` of a."""
        return lags.ravel().take(lags.size // 2 + self._in_lags - self._in_lags[:, None])

    def table(self, parts: Reals) -> Complexes:
        """The weights, folded. That of twins is real."""
        table = np.zeros(self.shape, complex)
        table[*self.cells.T] = self.parts.weights(parts)
        return _folded(table)

    def values(self, turns: Reals, parts: Reals) -> Complexes:
        """F, at samples that are used once."""
        table, pieces = self.table(parts), np.array_split(turns, len(turns) // _PIECE + 1)
        tables = (map(_cas, piece.T, self.shape) for piece in pieces)
        return np.concatenate([np.einsum("ij,ij->i", rows @ table, columns) for rows, columns in tables])

    def gram_rows(self, plain: Complexes, twisted: Complexes, rows: slice, out: Reals) -> None:
        """Of Σ a·|F|² + Re Σ b·F², from the `lags` of a and b: some rows, as far as the diagonal."""
        count, centre = len(self.cells), plain.size // 2
        is_second = rows.start >= count
        own = self._in_lags[rows.start - count * is_second : rows.stop - count * is_second, None]
        if self.parts.twins is not None:
            tables = [(plain.real, plain.imag)]
        else:
            tables = [(-plain.imag, -twisted.imag), (plain.real, -twisted.real)] if is_second else []
            tables = tables or [(plain.real, twisted.real)]
        for at, (by_difference, by_sum) in enumerate(tables):
            others = self._in_lags[: rows.stop - at * count]
            np.add(
                by_difference.ravel().take(own + centre - others),
                by_sum.ravel().take(own + others),
                out=out[:, at * count : at * count + len(others)],
            )

    def row_blocks(self, height: int) -> Iterator[slice]:
        """None spans both real and imaginary parts."""
        count = len(self.cells)
        for first in range(0, self.size, count):
            yield from (slice(first + at, first + min(at + height, count)) for at in range(0, count, height))


class _Piece:
    def __init__(self, turns: Reals, shape: tuple[int, int], first: int) -> None:
        self._turns, self._shape, self.samples = turns, shape, slice(first, first + len(turns))
        self.at_cells = list(map(_cas, turns.T, shape))

    @cached_property
    def at_lags(self) -> list[Reals]:
        return [_cas(turns, 2 * count - 1) for turns, count in zip(self._turns.T, self._shape, strict=True)]


class WaveSum:
    """The samples of a lattice's sum F, to which more can be added."""

    def __init__(self, lattice: WaveLattice, turns: Reals) -> None:
        self._lattice, self._pieces, self.count = lattice, list[_Piece](), 0
        self.extend(turns)

    def extend(self, turns: Reals) -> None:
        """By samples with these turns of phase from one row, and from one column, to the next."""
        for start in range(0, len(turns), _PIECE):
            self._pieces.append(_Piece(turns[start : start + _PIECE], self._lattice.shape, self.count + start))
        self.count += len(turns)

    def values(self, parts: Reals) -> Complexes:
        lattice, table, found = self._lattice, self._lattice.table(parts), np.zeros((self.count, 2))
        for at, each in enumerate((table.real,) if lattice.parts.twins is not None else (table.real, table.imag)):
            each = each.copy()
            for piece in self._pieces:
                found[piece.samples, at] = np.einsum("ij,ij->i", piece.at_cells[0] @ each, piece.at_cells[1])
        return found.view(complex).ravel()

    def _summed(self, factors: Complexes, at_lags: bool) -> Complexes:
        shape = np.array(self._lattice.shape)
        sums = np.zeros((2, *(2 * shape - 1 if at_lags else shape)))
        for total, each in zip(sums, (factors.real, factors.imag), strict=True):
            for piece in self._pieces if each.any() else ():
                rows, columns = piece.at_lags if at_lags else piece.at_cells
                total += (rows * each[piece.samples, None]).T @ columns
        return _folded(sums[0] + 1j * sums[1])

    def gradient(self, factors: Complexes) -> Reals:
        """Of Re Σ factor·F, by the parts."""
        return self._lattice.parts.of_rows(self._summed(factors, False)[*self._lattice.cells.T])

    def lags(self, factors: Complexes) -> Complexes:
        """Σ factor·exp(jθ), at every difference of two cells."""
        return self._summed(factors, True)
