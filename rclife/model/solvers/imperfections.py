"""A frame's sway and its members' bows, each in the direction that does the most harm.

Under the axial forces, imperfection i acts as a load f_i. The signs s make the strain energy of the
loads and the imperfections together as large as they can: 2 s·w + s·G s, where w_i is the work of
f_i on the displacements under the loads, and G_ij on those under f_j. So each follows the loads
where they bend the frame, and all together follow its buckling mode where they do not.

A frame whose forces are linear in the loads, as those of a determinate one are in any model, fails
at its weakest section. So there they add to that one's moment.
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from rclife.arrays import Bools, Floats, Ints
from rclife.concrete.properties import axial_limits, resistance, squash_eccentricity
from rclife.concrete.section import AnySection
from rclife.frame.hinge_constants import UNLIMITED
from rclife.frame.loading import Loading
from rclife.model.detailing import Run
from rclife.model.frame import Frame
from rclife.model.sections import distinct_sections
from rclife.model.solvers.linear import LinearModel
from rclife.model.solvers.protocol import Step
from rclife.model.stages import raised_cases

# A member in tension, or idle, at the means may be compressed in some samples.
_LEAST_FORCE = 1e-3
# Imperfections that do less work on each other than this have separate modes.
_UNCOUPLED = 1e-9
# Columns lean as one part where the correlation of their sways exceeds this. It is nearly 1 where a
# beam ties their heads, and next to nothing where only a foundation joins them.
_SWAY_TOGETHER = 0.1


class Imperfections:
    """The directions come from a first-order analysis at the mean stiffness, for each sample's
    loads and settlements, with the raised load at about the size that the frame can carry."""

    def __init__(self, frame: Frame, linear: LinearModel, runs: Sequence[Run], bow: Floats) -> None:
        assert frame.case.plan.imperfection is not None
        self._keys, self._linear, mesh = frame.case.plan.imperfection, linear, frame.mesh
        self._raised_size = frame.loads.raised_size
        self._run_of, spans = np.zeros(len(mesh.spans), np.int64), np.zeros(2 * mesh.element_count)
        for number, run in enumerate(runs):
            self._run_of[mesh.member[run.ends // 2]], spans[run.ends] = number, run.places[-1]
        strength, squash = _at_means(frame)
        bending, count = np.repeat(linear.bending, 2), len(linear.cases)
        moments, axial = linear.effects.moments[:, :count], linear.effects.axial[:, :count]
        raised = np.isin(linear.cases, raised_cases(frame.case))
        every = np.arange(len(frame.loads.arrangements))
        at_means = Step(frame.inputs.means().repeated(every.size), frame.variants[0].scenario, ())
        means = linear.amounts(at_means._replace(arrangement=every), 1.0)
        crushing, rising = (
            np.minimum(squash, np.pi**2 * bending / spans**2),
            raised[:, None] * means,
        )
        uses = np.maximum(abs(moments @ rising).T / strength, abs(axial @ rising).T / crushing)
        # By arrangement, so that none depends on which others are traced.
        self._scale = 1 / np.clip(uses.max(axis=1), 1e-6, 1.0)
        plan, worst = frame.case.plan, self._scale.argmin()
        redistributes = (frame.law.yields or plan.distributed_cracking) and not mesh.is_determinate
        is_linear = not (redistributes or plan.second_order)
        # A linear frame fails far below that scale, and the failures that count are near 1.
        force = axial @ (means + (0.0 if is_linear else self._scale - 1) * rising)[:, worst]
        pressed = np.maximum(force, _LEAST_FORCE * abs(force).max() + 1.0)
        # By member, `_run_of` and `_part_of` are the rows of its bow and of its sway.
        apart = self._loads(frame, 0 * bow, pressed, self._run_of)
        together = _correlation(apart.nodal.T @ linear.solve(apart).displacements) > _SWAY_TOGETHER
        self._part_of = len(runs) + _groups(together)[self._run_of]
        loading = self._loads(frame, bow, pressed, self._part_of)
        own, loads = linear.solve(loading), loading.nodal.T
        self._mutual = loads @ own.displacements
        self._work, self._raised = loads @ linear.effects.displacements[:, :count], raised
        # A force through the middle of a section with unequal faces bends it: (site, imperfection).
        turns = -force / bending * np.repeat(mesh.length, 2) / 2
        self._per_eccentricity = np.zeros((len(frame.sites), len(loads)))
        np.add.at(self._per_eccentricity, frame.site_of_end, turns[:, None] * own.moments)
        self._weakest = None
        if is_linear:
            self._weakest = _WeakestSection(frame, force, moments, own.moments, raised)
        self._mode, relative = np.ones(len(loads)), _correlation(self._mutual)
        group = _groups(abs(relative) > _UNCOUPLED)
        self._groups = [np.flatnonzero(group == each) for each in np.unique(group)]
        for rows in self._groups:
            mode = np.linalg.eigh(relative[np.ix_(rows, rows)])[1][:, -1]
            self._mode[rows] = _signs(mode * mode[np.argmax(abs(mode).round(9))])

    def of(self, step: Step, sections: Sequence[AnySection], held: bool = False) -> Floats:
        """Return each member's bow, as a share of its span, and then each member's sway. With
        `held`, they take no account of the raised load."""
        values, mutual = step.values, self._mutual - np.diag(np.diag(self._mutual))
        work = np.zeros((len(mutual), values.size))
        # Plain sums, since the rounding of a matrix product depends on the batch.
        amounts = self._linear.amounts(step, 1.0)
        needed = self._weakest.directions(amounts, held) if self._weakest else 0.0
        # A sample's own size of the raised load cancels, so that scaling that load is exact.
        scale = self._scale[step.arrangement] / self._raised_size(values)
        amounts[self._raised] *= 0.0 if held else scale
        for unit, amount in zip(self._work.T, amounts, strict=True):
            work += np.outer(unit, amount)
        eccentricities = {id(s): squash_eccentricity(s) for s in distinct_sections(sections)}
        for unit, section in zip(self._per_eccentricity, sections, strict=True):
            work += np.outer(unit, eccentricities[id(section)])
        signs, pull = np.empty_like(work), work.copy()
        for rows in self._groups:
            way = _signs(sum(self._mode[row] * work[row] for row in rows))
            signs[rows] = np.outer(self._mode[rows], way)
            pull += np.outer(mutual[:, rows] @ self._mode[rows], way)
        for turn in np.tile(np.arange(len(signs)), 2):
            change = _signs(pull[turn]) - signs[turn]
            if change.any():
                signs[turn] += change
                pull += np.outer(mutual[:, turn], change)
        signs = np.where(needed, needed, signs)
        bows = signs[self._run_of] * np.abs(values.evaluate(self._keys.bow))
        return np.vstack([bows, signs[self._part_of] * np.abs(values.evaluate(self._keys.sway))])

    def _loads(self, frame: Frame, bow: Floats, force: Floats, part_of: Ints) -> Loading:
        """Return the f of each run, then of each part: a couple N l ψ on each leaning segment."""
        mesh, count = frame.mesh, part_of.max() + 1
        faces, rises = np.array([(s.face, s.axis[1]) for s in mesh.spans.values()])[mesh.member].T
        sizes = [max(frame.case.mean(key), 1e-9) for key in (self._keys.bow, self._keys.sway)]
        leans = np.zeros((mesh.element_count, count))
        bowing = -faces * (bow[1::2] - bow[::2]) * sizes[0]
        leans[np.arange(len(leans)), self._run_of[mesh.member]] = bowing
        leans[np.arange(len(leans)), part_of[mesh.member]] += -(rises**2) * mesh.length * sizes[1]
        entries = (
            mesh.kinematics[:, 3].ravel(),
            (mesh.dofs.ravel(), np.arange(len(leans)).repeat(6)),
        )
        loading = Loading(mesh, count)
        couples = sparse.csr_array(entries, shape=(mesh.dof_count, len(leans)))
        loading.nodal += couples @ (leans * force.reshape(-1, 2).mean(axis=1)[:, None])
        return loading


class _WeakestSection:
    """The segment end that first reaches its mean Mu under `force`, with every imperfection against
    it. `moments` are those of the unit cases, and `own` those of the imperfections."""

    def __init__(
        self, frame: Frame, force: Floats, moments: Floats, own: Floats, raised: Bools
    ) -> None:
        limits = np.empty((2, 2, len(force)))
        for site, section in enumerate(frame.mean_sections.values()):
            ends = frame.site_of_end == site
            forces, at = np.unique(force[ends].round(), return_inverse=True)
            for way, sign in enumerate(resistance(section, forces, 1)):
                limits[:, way, ends] = sign.ultimate_moment[at, 0], sign.centre[at, 0]
        # The rows are each end in sagging, and then each in hogging.
        (strength, centre), ways = limits.reshape(2, -1), np.repeat([1.0, -1.0], len(force))
        moments, own = (ways[:, None] * np.tile(each, (2, 1)) for each in (moments, own))
        strength = np.clip(strength, 1.0, UNLIMITED)
        self._uses, self._raised = moments / strength[:, None], raised
        self._reserves = 1 - (abs(own).sum(axis=1) - ways * centre) / strength
        self._directions = (np.sign(own) * (abs(own) > _UNCOUPLED * abs(own).max())).T

    def directions(self, amounts: Floats, held: bool) -> Floats:
        """Return (imperfection, sample): its sign, or 0 where it has no effect on that end."""
        reserves, rates = np.zeros((2, len(self._reserves), amounts.shape[1]))
        reserves += self._reserves[:, None]
        for number in np.flatnonzero(amounts.any(axis=1)):
            use = np.outer(self._uses[:, number], amounts[number])
            if self._raised[number]:
                rates += use
            else:
                reserves -= use
        factors = reserves if held else reserves / np.maximum(rates, _UNCOUPLED)
        return self._directions[:, factors.argmin(axis=0)]


def _correlation(mutual: Floats) -> Floats:
    sizes = np.sqrt(abs(np.diag(mutual))) + 1e-100
    return np.asarray(mutual / np.outer(sizes, sizes))


def _groups(linked: Bools) -> Ints:
    return np.asarray(connected_components(linked, directed=False)[1], np.int64)


def _at_means(frame: Frame) -> Floats:
    """Return Mu and the squash load, each by segment end."""
    found = {}
    for section in distinct_sections(frame.mean_sections.values()):
        moments = (sign.ultimate_moment.item() for sign in resistance(section, np.zeros(1), 1))
        found[id(section)] = max(1.0, *moments), max(np.max(axial_limits(section)[1]), 1.0)
    return np.array([found[id(each)] for each in frame.mean_sections.values()])[frame.site_of_end].T


def _signs(values: Floats | float) -> Floats:
    return np.where(np.asarray(values) < 0, -1.0, 1.0)
