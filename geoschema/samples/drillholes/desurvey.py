"""Where a hole is at any depth, from its direction at some depths."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from geoschema.deferred import Floats, Integers, Mask


def tangents(azimuths: Floats, dips: Floats) -> Floats:
    """Unit vectors (east, north, up) of azimuths from north and dips positive down, in degrees."""
    azimuth, dip = np.radians(azimuths), np.radians(dips)
    level = np.where(np.abs(dips) == 90, 0, np.cos(dip))
    return np.column_stack([np.sin(azimuth) * level, np.cos(azimuth) * level, -np.sin(dip)])


def angles_between(ones: Floats, others: Floats) -> Floats:
    """In radians. Unlike an arc cosine, this keeps its digits when the angle is small."""
    apart, together = (np.linalg.norm(ones + sign * others, axis=1) for sign in (-1, 1))
    angles: Floats = 2 * np.arctan2(apart, together)
    return angles


def along_holes(holes: Integers, depths: Floats) -> NDArray[np.complex128]:
    """Keys that sort by hole and then depth: complex numbers go by their real parts first."""
    keys = np.empty(len(holes), complex)
    keys.real, keys.imag = holes, depths
    return keys


def sideways(bends: Floats, method: str) -> Floats:
    """How far a leg of length 1 that bends by these radians ends from one that is straight.

    The straight one has the direction of the lower station throughout.
    """
    half = bends / 2
    if method != "minimum-curvature":
        return np.sin(half) * (2 if method == "tangent" else 1)
    chords = np.sinc(half / np.pi)
    return np.hypot(1 - chords * np.cos(half), chords * np.sin(half))


def last_above(holes: Integers, depths: Floats, of_holes: Integers, at: Floats) -> Integers:
    """For each place, the last of the sorted (hole, depth) rows that does not come after it."""
    return np.searchsorted(along_holes(holes, depths), along_holes(of_holes, at), "right") - 1


@dataclass(frozen=True, eq=False)
class Stations:
    """Sorted by hole and then depth. A hole runs straight above its first and below its last."""

    holes: Integers
    depths: Floats
    directions: Floats

    def __getitem__(self, some: Integers | Mask | slice) -> Stations:
        return Stations(self.holes[some], self.depths[some], self.directions[some])

    def bends(self) -> Floats:
        """In degrees from each station to the next, and 0 from one hole to the next."""
        bends = np.degrees(angles_between(self.directions[:-1], self.directions[1:]))
        return np.where(self.holes[:-1] == self.holes[1:], bends, 0)

    def offsets(self, holes: Integers, depths: Floats, method: str) -> Floats:
        """From the collar to each of these depths, in holes that have a station.

        >>> hole = Stations(np.zeros(2, int), np.array([0.0, 100]), tangents([90, 120], [60, 40]))
        >>> hole.offsets(np.zeros(1, int), np.array([50.0]), "minimum-curvature").round(3).tolist()
        [[27.597, -4.951, -41.256]]
        """
        rows = np.arange(len(self.holes))
        first = np.searchsorted(self.holes, self.holes)
        following = np.minimum(rows + 1, np.searchsorted(self.holes, self.holes, "right") - 1)
        legs = _Legs.of(self.directions, following, self.depths[following] - self.depths)
        whole = legs.along(rows, legs.lengths, method)
        reached = np.cumsum(whole, axis=0) - whole
        reached += (self.depths[:, None] * self.directions - reached)[first]

        above = last_above(self.holes, self.depths, holes, depths)
        above += (above < 0) | (self.holes[above] != holes)
        past = depths - self.depths[above]
        offsets: Floats = reached[above] + legs.along(above, past, method)
        return offsets


@dataclass(frozen=True, eq=False)
class _Legs:
    """From each station to the next. The last of a hole has no length and no bend."""

    starts: Floats
    ends: Floats
    lengths: Floats
    curvatures: Floats
    inwards: Floats
    """Unit vectors from the start of each arc to its centre."""

    @classmethod
    def of(cls, starts: Floats, following: Integers, lengths: Floats) -> _Legs:
        ends = starts[following]
        turn = ends - starts
        across = turn - starts * (turn * starts).sum(axis=1, keepdims=True)
        size = np.linalg.norm(across, axis=1, keepdims=True)
        curvatures = angles_between(starts, ends) / np.where(lengths > 0, lengths, 1)
        return cls(starts, ends, lengths, curvatures, across / np.where(size > 0, size, 1))

    def along(self, legs: Integers, distances: Floats, method: str) -> Floats:
        """A negative distance goes straight back from the start."""
        starts = self.starts[legs]
        if method == "tangent":
            return distances[:, None] * starts
        if method == "balanced-tangent":
            later = np.maximum(distances - self.lengths[legs] / 2, 0)[:, None]
            return (distances[:, None] - later) * starts + later * self.ends[legs]
        half = np.maximum(distances, 0) * self.curvatures[legs] / 2
        sine = np.sin(half)
        chords = distances * np.divide(sine, half, out=np.ones_like(half), where=half > 0)
        ahead, aside = chords * np.cos(half), chords * sine
        return ahead[:, None] * starts + aside[:, None] * self.inwards[legs]


def interpolated(
    holes: Integers, depths: Floats, points: Floats, of_holes: Integers, at: Floats
) -> Floats:
    """Places on the line through sorted points, drawn on straight beyond a hole's ends."""
    first = np.searchsorted(holes, of_holes)
    last = np.searchsorted(holes, of_holes, side="right") - 1
    upper = np.maximum(np.minimum(last_above(holes, depths, of_holes, at), last - 1), first)
    lower = np.minimum(upper + 1, last)
    span = depths[lower] - depths[upper]
    share = (at - depths[upper]) / np.where(span > 0, span, np.inf)
    places: Floats = points[upper] + share[:, None] * (points[lower] - points[upper])
    return places
