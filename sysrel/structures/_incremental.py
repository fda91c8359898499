"""Following many samples of a structure at once from event to event, until each collapses.

An *active* section has a prescribed force: its capacity while it yields, or its residual once it
is broken. Between two events everything is linear. A break starts a phase at constant load,
in which the broken section sheds its force and may overload others.
"""

from typing import Any

import numpy as np

from .._checks import Array
from ._assembly import Assembly
from ._state import FREE


def load_factors(assembly: Assembly, x: Array) -> Array:
    """Return the collapse load factor at the points (width, m): infinite if there is none, NaN if undecided."""
    sections = assembly.sections
    if not len(sections):
        return np.full(x.shape[1], np.inf)
    batch = max(1, int(2e6 // (len(sections) + min(len(sections), 150) ** 2 // 4)))
    return np.concatenate(
        [_Histories(assembly, x[:, i : i + batch]).run() for i in range(0, x.shape[1], batch)] or [np.zeros(0)]
    )


class _Histories:
    """Arrays are (sample, section), and hold only the samples that have not collapsed yet."""

    def __init__(self, assembly: Assembly, x: Array) -> None:
        sections = self.sections = assembly.sections
        self.stiff, self.plain = sections.elastic_restraint, sections.geometric_restraint
        self.own = np.asarray(sections.rows.multiply(sections.rows).sum(axis=1)).ravel()
        top, bottom = np.where(sections.limited[:, :, None], np.maximum(sections.capacity @ x, 0), np.inf)
        self.top, self.bottom, self.elastic = top.T, -bottom.T, (sections.elastic @ x).T
        self.force, self.shed = np.zeros_like(self.elastic), np.zeros_like(self.elastic)
        self.sign = np.zeros_like(self.elastic)  # of the active sections
        self.broken = np.zeros(self.elastic.shape, bool)
        self.factor, self.sample = np.zeros(x.shape[1]), np.arange(x.shape[1])

    def run(self) -> Array:
        out = np.full(len(self.sample), np.nan)
        for _ in range(20 * len(self.sections) + 50):
            ended = self._advance()
            out[self.sample[ended]] = self.factor[ended]
            if ended.all():
                break
            if ended.any():
                for name in ("top", "bottom", "elastic", "force", "shed", "sign", "broken", "factor", "sample"):
                    setattr(self, name, getattr(self, name)[~ended])
        return out

    def _solve(self, restraint: Array, right: Array) -> Array:
        """Return the deformations of the active sections that take `right` out of their forces."""
        active = self.sign != 0
        width = int(active.sum(axis=1).max())
        out = np.zeros_like(right)
        if width:
            index = np.argsort(~active, axis=1, kind="stable")[:, :width]
            real = np.take_along_axis(active, index, axis=1)
            matrix = np.where(
                real[:, :, None] & real[:, None, :], restraint[index[:, :, None], index[:, None, :]], np.eye(width)
            )
            given = np.take_along_axis(right, index, axis=1) * real
            np.put_along_axis(out, index, np.linalg.solve(matrix, given[:, :, None])[:, :, 0], axis=1)
        return out

    def _backwards(self, theta: Array) -> tuple[np.ndarray, np.ndarray]:
        """Tell whether a yielding section would deform against its force, and which does so most."""
        against = np.where(self.broken, 0, -self.sign * theta)
        return against.max(axis=1) > 1e-9 * np.abs(theta).max(axis=1), against.argmax(axis=1)

    def _advance(self) -> np.ndarray:
        """Take each sample to its next event; mark those for which it was the last."""
        rows = np.arange(len(self.sample))
        shedding: Any = self.shed.any(axis=1)
        drive = np.where(shedding[:, None], 0, self.elastic)
        theta = self._solve(self.stiff, drive + self.shed)
        unloading, which = self._backwards(theta)

        rate = np.where(self.sign != 0, -self.shed, drive - theta @ self.stiff)
        size = np.maximum(np.abs(drive + self.shed).max(axis=1), np.abs(rate).max(axis=1))[:, None]
        moving = (np.abs(rate) > 1e-9 * size) & (self.sign == 0)
        with np.errstate(all="ignore"):
            room = np.where(
                moving, np.maximum((np.where(rate > 0, self.top, self.bottom) - self.force) / rate, 0), np.inf
            )
        brittle = np.where(rate > 0, self.sections.residual[0], self.sections.residual[1]) < 1
        section = (room * (1 - 1e-11 * brittle)).argmin(axis=1)  # in a tie, the break comes first
        step = np.where(unloading, 0, np.minimum(room[rows, section], np.where(shedding, 1, np.inf)))
        endless = np.isinf(step)
        hit = ~unloading & ~endless & (room[rows, section] <= step)
        self.factor += np.where(shedding, 0, step)
        step[endless] = 0
        self.force += step[:, None] * rate
        self.shed *= np.where(shedding, 1 - step, 1)[:, None]
        self.sign[rows[unloading], which[unloading]] = 0

        # If nothing restrains the new section, it completes a mechanism, unless a hinge would have to turn back.
        sense = np.sign(rate[rows, section])
        column = self.plain[section]
        follow = self._solve(self.plain, column)
        free = hit & (
            column[rows, section] - (column * follow).sum(axis=1)
            <= 100 * FREE * self.own[section] * (1 + (follow**2).sum(axis=1))
        )
        closes, which = self._backwards(-sense[:, None] * follow)
        closes &= np.abs(follow[rows, which]) > 1e-9
        self.sign[rows[free & closes], which[free & closes]] = 0

        rows, section, sense = rows[hit], section[hit], sense[hit]
        residual = self.sections.residual[(sense < 0).astype(int), section]
        self.sign[rows, section], self.broken[rows, section] = sense, residual < 1
        self.shed[rows, section] = (1 - residual) * self.force[rows, section]
        return endless | (free & ~closes)
