"""The linear frame under both direct solvers: unit cases, solved once at the means.

It serves every sample whose stiffnesses are one multiple of those at the means. Loads then give
the same forces, settlements give that multiple of theirs, and displacements are divided by it.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from rclife.arrays import Floats, Ints, Sampled
from rclife.case.schema.analysis import SETTLEMENTS
from rclife.concrete.properties import shear_follows_moment, stiffness
from rclife.concrete.section import AnySection
from rclife.frame.linear import Effects, LinearFrame
from rclife.frame.loading import Loading
from rclife.memo import remembered
from rclife.model.frame import Frame
from rclife.model.inputs import Values
from rclife.model.loads import AXES
from rclife.model.mesh import spring_stiffness, spring_values
from rclife.model.sections import section_name, take_sections
from rclife.model.solvers.protocol import Step


@dataclass
class Sections:
    """A batch's sections, with the resistances that have been worked out so far."""

    sections: Sequence[AnySection]
    # By site, and by level of axial force where that matters.
    known: dict[tuple[int, int | None], Floats] = field(default_factory=dict)
    # What a solver last made of them, and for which values.
    latest: tuple[Values, list[Floats]] | None = None

    @classmethod
    def after(cls, earlier: Self | None, sections: Sequence[AnySection]) -> Self:
        """Keep what is known of the sections that have not changed."""
        if earlier is None:
            return cls(sections)
        same = [new is old for new, old in zip(sections, earlier.sections, strict=True)]
        return cls(sections, {key: array for key, array in earlier.known.items() if same[key[0]]})

    def take(self, samples: Ints) -> Self:
        known = {key: array.take(samples, -1) for key, array in self.known.items()}
        return type(self)(take_sections(self.sections, samples), known)


class LinearModel:
    """The unit cases are the loads, each movement of a support, and a movement of each
    spring's base. `cases` names the load case of the first two kinds."""

    def __init__(self, frame: Frame) -> None:
        self._frame, case, mesh = frame, frame.case, frame.mesh
        self._stiffnesses = frame.mean_stiffnesses()
        self.bending, self._springs = self._stiffnesses[0], self._stiffnesses[-1][:, None]
        self._moved = sorted({(node, AXES[way]) for node, way in case.moved_supports})
        self.cases = np.append(frame.loads.cases, [SETTLEMENTS] * len(self._moved))
        springs, count = mesh.spring_dofs, len(self.cases)
        units = np.eye(count + springs.size)
        self.loading = loading = Loading(mesh, len(units))
        for number in range(len(frame.loads.cases)):
            loading.add_multiple(frame.loads.unit, number, units[number])
        for place, unit in zip(self._moved, units[len(frame.loads.cases) :], strict=False):
            loading.add_movement(*place, unit)
        bases = loading.imposed[springs]
        loading.imposed[springs] += units[count:]
        self.effects = self.solve(loading)
        # How far each spring is stretched: (spring, unit case).
        self._stretches = bases - self.effects.displacements[springs]

    def solve(self, loading: Loading) -> Effects:
        """Return the effects of any loading."""
        return _effects(self._stiffnesses, loading)

    def hinge_rotations(self) -> Effects:
        """Return the effects of a unit sagging rotation at each hinge."""
        return LinearFrame(self._frame.mesh, *self._stiffnesses).hinge_rotations()

    @staticmethod
    def suits(frame: Frame) -> bool:
        """Tell whether a frame is linear between its hinges, and has any load."""
        plan = frame.case.plan
        curved = (
            plan.second_order
            or plan.distributed_cracking
            or plan.imperfection
            or frame.law.has_backbone
        )
        return len(frame.loads.cases) > 0 and not (
            curved or any(map(shear_follows_moment, frame.mean_sections.values()))
        )

    def is_exact(self, axial: bool, springs: bool, displacements: bool) -> bool:
        """Tell whether the stiffnesses that matter keep their ratios in every sample.

        The arguments say whether those of axial force and of springs do, and whether any
        displacement is checked. The forces of a determinate frame need no stiffness at all.
        """
        frame, mesh = self._frame, self._frame.mesh
        if not displacements and 3 * mesh.element_count + mesh.spring_dofs.size == mesh.free.size:
            return True
        where = frame.inputs.where
        named = {
            (where(at.member, at.fraction), section_name(frame.case, at)) for at in frame.stations
        }
        keys = ["EI", *["EA"] * axial, *["GA"] * frame.case.plan.shear_deformation]
        sections = (frame.scaling.of_section(*pair) for pair in named)
        sizes = [section[key] for section in sections for key in keys]
        sizes += map(frame.scaling.of, spring_values(frame.case, mesh) * springs)
        return len({size.powers for size in sizes}) == 1

    def relative_stiffness(self, sections: Sections) -> Sampled:
        """Return each sample's stiffness over that at the means."""
        return stiffness(sections.sections[0]).bending / self.bending[0]

    def amounts(self, step: Step, relative: Sampled) -> Floats:
        """Return the size of each load and settlement: (unit case, sample)."""
        loads = self._frame.loads
        settled = loads.settlements(step.values, step.scenario, step.settled)
        moves = np.zeros((len(self._moved), step.values.size))
        for place, size in settled.items():
            moves[self._moved.index(place)] = relative * size
        return np.vstack([loads.amounts(step.values, step.arrangement), moves])

    def of_cases(
        self, amounts: Floats, cases: Iterable[str], step: Step, relative: Sampled
    ) -> Floats:
        """Keep some load cases, and move the springs' bases so that springs which scale with the
        frame act as the true ones: one that is k times as stiff is stretched k times as far."""
        kept = amounts * np.isin(self.cases, list(cases))[:, None]
        if not self._springs.size:
            return kept
        springs = spring_stiffness(self._frame.case, self._frame.mesh, step.values)
        excess = np.nan_to_num(springs / (relative * self._springs) - 1).T[:, :, None]
        by_action, by_base = np.hsplit(self._stretches, [len(kept)])
        # A plain sum, since the rounding of a matrix product depends on the batch.
        stretched = np.zeros(springs.T.shape)
        for size, unit in zip(kept, by_action.T, strict=True):
            stretched += np.outer(size, unit)
        moves = np.linalg.solve(
            np.eye(len(springs)) - excess * by_base, excess * stretched[..., None]
        )
        return np.vstack([kept, moves[..., 0].T])


@remembered
def _effects(stiffnesses: Sequence[Sampled], loading: Loading) -> Effects:
    return LinearFrame(loading.mesh, *stiffnesses).solve(loading)


def has_axial_force(effects: Effects) -> bool:
    """Tell whether any unit case gives an axial force above the rounding error of its shears."""
    return bool((abs(effects.axial).max(axis=0) > 1e-9 * abs(effects.shears).max(axis=0)).any())
