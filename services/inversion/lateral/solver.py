"""A survey's descent, in stages between which the weights of its soundings and ties are judged anew."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from schemas.lateral import Lateral
from schemas.numbers import Floats
from services.inversion.lateral import strengths
from services.inversion.lateral.descent import HELD, Descent
from services.inversion.lateral.groups import Member, Plan, PreparedMember, in_groups, linearise
from services.inversion.lateral.neighbours import Neighbours
from services.inversion.lateral.objective import Objective, Point
from services.inversion.lateral.pilot import Pilot
from services.inversion.lateral.ties import Ties
from services.inversion.observations import inliers
from services.inversion.sounding import displacement_shift
from services.runtime import work

_MOST_STAGES, _MOST_STEPS = 8, 12
# The cost has settled when a step lowers it by this share of itself; roughly in the first stage.
_SETTLED, _ROUGHLY_SETTLED = 1e-3, 3e-2
# A few layers have long and flat valleys, and cheap steps.
_LAYERS_SETTLED = 1e-4
# A few layers are held to their start by this weight, which only keeps what the data do not feel from drifting.
_DRIFT_WEIGHT = 0.04
# A sounding counts less when its chi squared is this many standard deviations above the usual one, in the logarithm.
_UNUSUAL = 3
# A sharp tie has half its weight where the squares of its changes, over those expected, add up to this.
_SHARP = 6
# A survey's progress when its descent begins, and when it ends.
PREPARED, SOLVED = 0.1, 0.55


class Solver:
    def __init__(
        self, plan: Plan, members: Sequence[Member], neighbours: Neighbours, pilot: Pilot, options: Lateral
    ) -> None:
        self.plan, self.neighbours, self._pilot, self._options = plan, neighbours, pilot, options
        self.groups, self._is_search, self.variance = in_groups(plan, members), True, 1.0
        prepared = self._prepared()
        bounds = np.stack([each.own(each.layering.bounds) for each in prepared], axis=1)
        x, shared = np.array([self._start(each) for each in prepared]).clip(*bounds), np.zeros(plan.shared)
        self.data = np.array([each.layering.sounding.observations.count for each in prepared], float)
        point = Point(x, shared, self._linearise(x, shared))
        self.descent = Descent(self._linearise, bounds, point, 0.1 + 0.01 * point.misfits)
        self.objective = self._first_objective(x, max(prepared, key=lambda each: len(each.columns)))

    @property
    def members(self) -> list[Member]:
        return [member for group in self.groups for member in group.members]

    @property
    def held(self) -> Floats:
        lower, upper = self.descent.bounds
        return np.asarray(HELD * ((self.descent.point.x <= lower) | (self.descent.point.x >= upper)))

    def solve(self) -> None:
        self._descend(_ROUGHLY_SETTLED, 0)
        self._is_search = False
        self.descent.refresh()
        for stage in range(1, _MOST_STAGES):
            before, has_changed = self.objective, stage > 1 and self._correct_members()
            self._weigh_soundings()
            if self._options.changes == "sharp":
                self._loosen_large_changes()
            self._choose_strengths(stage)
            self._descend(_SETTLED if self.plan.is_smooth else _LAYERS_SETTLED, stage)
            if stage > 1 and not has_changed and _are_alike(before, self.objective):
                break

    def _descend(self, tolerance: float, stage: int) -> None:
        for step in range(_MOST_STEPS):
            done = stage + step / (step + 3)
            progress = PREPARED + (SOLVED - PREPARED) * done / (done + 1.5)
            work.current().enter_stage(progress, progress)
            if stage == 0 and step > 0:  # Before a bad sounding has dragged its neighbours far.
                self._weigh_soundings()
            negligible = tolerance * max(self.objective.cost(self.descent.point), self.data.sum() / 4)
            if self.descent.advance(self.objective, negligible) < negligible:
                return

    def _prepared(self) -> list[PreparedMember]:
        return [member for group in self.groups for member in group.prepared]

    def _linearise(self, x: Floats, shared: Floats) -> Floats:
        return linearise(self.groups, x, shared, self._is_search)

    def _start(self, member: PreparedMember) -> Floats:
        layering, start = member.layering, member.layering.request.start
        if start is None:
            return member.own(layering.vector(self._pilot.resistivity, self._pilot.thickness))
        return member.own(layering.vector_of(start))

    def _first_objective(self, x: Floats, widest: PreparedMember) -> Objective:
        plan, options = self.plan, self._options
        ties, is_earth = self._ties(options.follow == "elevation"), np.arange(plan.size) < plan.earth
        steps = np.diff(np.eye(len(plan.layers) * plan.is_smooth, plan.size), axis=0)
        instrument = np.square(widest.own(widest.layering.problem.penalty)).sum(axis=0)
        strength = options.strength or strengths.USUAL_STRENGTH
        return Objective(
            np.ones(len(x)),
            ties,
            np.repeat(self.neighbours.closeness[:, None], len(ties.is_of_depth), axis=1),
            strength**2,
            (options.depth_strength or strength) ** 2,
            steps.T @ steps,
            (options.vertical_strength or 0) ** 2 or self._pilot.least_weight * self._pilot.chi_squared,
            instrument + _DRIFT_WEIGHT * is_earth * (not plan.is_smooth),
            x * is_earth * (not plan.is_smooth),
            # What is wrong with the layers is wrong at every sounding, and the calibration must not take that up.
            len(x),
        )

    def _ties(self, is_level: bool) -> Ties:
        mesh = self._pilot.thickness if self.plan.is_smooth else None
        return Ties.of(self.neighbours, len(self.plan.layers), mesh, is_level)

    def _weigh_soundings(self) -> None:
        """One whose misfit is far above the rest counts less. The more it is above, the less it pulls."""
        chi_squared = self.descent.point.misfits / self.data
        self.variance = max(float(np.median(chi_squared)), 1)
        upper = max(float(np.quantile(chi_squared, 0.75)), self.variance)
        # That of the logarithm: by chance alone, or as the upper quartile shows it.
        scatter = np.maximum(np.sqrt(2 / self.data), np.log(upper / self.variance) / 0.674)
        limit = self.variance * np.exp(_UNUSUAL * np.minimum(scatter, 1))
        weights = np.minimum(limit / (chi_squared + 1e-300), 1) ** (1 if self._is_search else 2)
        self.objective = replace(self.objective, weights=weights)

    def _loosen_large_changes(self) -> None:
        """Reweighting for Cauchy's loss. Layers share in each other's changes, as they do at a fault."""
        objective, closeness = self.objective, self.neighbours.closeness[:, None]
        full = replace(objective, tie_shares=closeness)
        squares = full.tie_weights * objective.ties.values(self.descent.point.x) ** 2 / self.variance
        excess = squares + squares.sum(axis=1, keepdims=True)
        self.objective = replace(objective, tie_shares=closeness / (1 + excess / _SHARP))

    def _choose_strengths(self, stage: int) -> None:
        options, objective = self._options, self.objective
        if options.follow is None and stage == 1 and self.neighbours.rise.any():
            ways = [replace(objective, ties=self._ties(is_level)) for is_level in (False, True)]
            objective = min(map(self._with_best_ties, ways), key=lambda way: self._sample(way).surprise(self.variance))
        else:
            objective = self._with_best_ties(objective)
        if self.plan.is_smooth and options.vertical_strength is None:
            least = self._pilot.least_weight * self.variance
            # With a free calibration, a uniform earth would meet the errors.
            weight = least if self.plan.calibrator else strengths.vertical_weight(self._sample(objective), least)
            objective = replace(objective, vertical_weight=weight)
        self.objective = objective

    def _with_best_ties(self, objective: Objective) -> Objective:
        options, has_depths = self._options, bool(objective.ties.is_of_depth.any())
        names = ["resistivity_weight"] + ["depth_weight"] * (has_depths and options.depth_strength is None)
        for name in names if options.strength is None else []:
            best = strengths.tie_weight(self._sample(objective), name, self.variance)
            objective = replace(objective, **{name: best})  # type: ignore[arg-type]
        return objective

    def _sample(self, objective: Objective) -> strengths.Sample:
        return strengths.Sample(objective, self.descent.point, self.held, self.data).thinned(self.neighbours.on_track)

    def _correct_members(self) -> bool:
        """Leave out outliers and allow for displacement currents, where asked. Says whether any sounding changed."""
        point, prepared, members = self.descent.point, self._prepared(), self.members
        changed = list(members)
        sizes = {
            index: each.layering.sounding.observations.sizes(each.predict(x, point.shared)[0])
            for index, (each, x) in enumerate(zip(prepared, point.x, strict=True))
            if each.layering.request.robust
        }
        scatter = inliers(np.concatenate([*sizes.values()]))[1] if sizes else 1
        for index, (member, each) in enumerate(zip(members, prepared, strict=True)):
            work.checkpoint()
            kept = inliers(sizes[index], scatter)[0] if index in sizes else None
            if kept is not None and (member.kept is None or (kept != member.kept).any()):
                changed[index] = replace(member, kept=kept)
            if (shift := displacement_shift(each.layering, each.whole(point.x[index]))) is not None:
                changed[index] = replace(changed[index], shift=shift)
        if all(new is old for new, old in zip(changed, members, strict=True)):
            return False
        self.groups = in_groups(self.plan, changed)
        self.data = np.array([each.layering.sounding.observations.count for each in self._prepared()], float)
        self.descent.refresh()
        return True


def _are_alike(before: Objective, after: Objective) -> bool:
    """Whether no weight has changed enough to show in the models."""
    ratios: list[Floats | float] = [
        after.tie_weights / before.tie_weights,
        (after.vertical_weight + 1e-9) / (before.vertical_weight + 1e-9),
    ]
    is_tied_alike = all(np.quantile(np.abs(np.log(each)), 0.999) < np.log(1.6) for each in ratios)
    return is_tied_alike and bool(np.quantile(np.abs(after.weights - before.weights), 0.999) < 0.2)
