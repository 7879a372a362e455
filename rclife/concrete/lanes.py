"""Lays a batch of sections out for the kernels, in blocks of samples side by side."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from rclife.arrays import Floats, Sampled
from rclife.concrete.bending import Bending, strain_limits
from rclife.concrete.equilibrium import FAR
from rclife.concrete.materials import make_steel
from rclife.concrete.resultants import LANES, Lanes
from rclife.concrete.section import Layer
from rclife.concrete.shapes import Strip

Fields = dict[str, Sampled]


class Layout:
    """Where each sample and axial force lies. Spare lanes repeat the last sample."""

    def __init__(self, rows: Sequence[Fields], axial: Floats) -> None:
        """`rows` hold all that describes the section; `axial` is (forces, samples or 1)."""
        samples = max(getattr(value, "size", 1) for row in rows for value in row.values())
        self._shape = (len(axial), max(samples, axial.shape[1]))
        # One section for all samples leaves the lanes free for its forces.
        self._forces, self._size = (1, axial.size) if samples == 1 else self._shape
        self._blocks = -(-self._size // LANES)

    def by_row(self, rows: Sequence[Fields], record: np.dtype[Any]) -> Lanes:
        """Return records of (blocks, rows)."""
        packed, shared = np.empty((self._blocks, len(rows)), record), np.zeros(len(rows), record)
        sampled = []
        for index, row in enumerate(rows):
            for name, value in row.items():
                if isinstance(value, np.ndarray) and value.size > 1:
                    sampled.append((index, name, value))
                else:
                    shared[name][index] = value
        packed.view(np.float64)[:] = shared.view(np.float64)
        whole, rest = divmod(self._size, LANES)
        for index, name, value in sampled:
            lanes = packed[name][:, index]
            lanes[:whole] = value[: whole * LANES].reshape(whole, LANES)
            if rest:
                lanes[whole, :rest], lanes[whole, rest:] = value[-rest:], value[-1]
        return packed

    def by_force(self, fields: Fields, record: np.dtype[Any]) -> Lanes:
        """Return records of (forces, blocks), from values of (forces, samples)."""
        packed = np.empty((self._forces, self._blocks), record)
        padded = np.empty((self._forces, self._blocks * LANES))
        for name, value in fields.items():
            spread = np.broadcast_to(value, self._shape).reshape(self._forces, -1)
            padded[:, : self._size], padded[:, self._size :] = spread, spread[:, -1:]
            packed[name] = padded.reshape(self._forces, self._blocks, LANES)
        return packed

    def read(self, records: Lanes, name: str) -> Floats:
        """Return a field of records of (forces, blocks) as (forces, samples)."""
        return records[name].reshape(self._forces, -1)[:, : self._size].reshape(self._shape)


def edge_fields(bending: Bending, inset: Sampled, cover: Fields, core: Fields) -> list[Fields]:
    """The whole outline as cover, with the core then put in the place of the cover inside it."""
    edges = [cover | edge for edge in _width_changes(bending.strips)]
    if bending.section.stirrups is not None:
        for edge in _width_changes(bending.section.shape.core(inset)):
            edges += [core | edge, cover | edge | {"width": -edge["width"]}]
    return edges


def _width_changes(strips: list[Strip]) -> list[Fields]:
    widths = [0.0, *(strip.width for strip in strips), 0.0]
    depths = [*(strip.top for strip in strips), strips[-1].bottom]
    return [{"depth": d, "width": widths[i + 1] - widths[i]} for i, d in enumerate(depths)]


def concrete_law(
    strength: Sampled, peak: Sampled, spalling: Sampled = FAR, spalled: Sampled = 2 * FAR
) -> Fields:
    return {
        "strength": strength,
        "peak_strain": peak,
        "inverse_peak": 1 / peak,
        "spalling": spalling,
        "spalled": spalled,
        "softening": strength / (spalled - spalling),
    }


def bar_fields(bending: Bending) -> list[Fields]:
    no_bars = Layer(0.0, bending.section.shape.height, make_steel(1.0), "bottom", 0.0)
    layers = bending.layers or [no_bars]
    return [_bar(layer, *own) for layer, own in zip(layers, strain_limits(layers), strict=True)]


def _bar(layer: Layer, yield_strain: Sampled, rupture_strain: Sampled) -> Fields:
    steel = layer.steel
    return {
        "depth": layer.depth,
        "area": layer.area,
        "modulus": steel.modulus,
        "fy": steel.fy,
        "gain": steel.fu - steel.fy,
        "hardening_strain": steel.hardening_strain,
        "inverse_range": 1 / (steel.peak_strain - steel.hardening_strain),
        "yield_strain": yield_strain,
        "rupture_strain": rupture_strain,
    }
