"""Many terms as columns of numbers, so that a grid or a search is valued in one pass."""

from collections.abc import Iterator, Sequence
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np

from xlhybrid.errors import InputError
from xlhybrid.structural.blocks import Diffusion, Numbers, choose
from xlhybrid.structural.terms import Terms


class Columns(SimpleNamespace):
    """The fields of terms: a word, a number that all share, or an array. What was left out is NaN."""

    @classmethod
    def of(cls, *terms: Terms) -> "Columns":
        """For terms of one kind that share their words."""
        columns = zip(*(vars(each).values() for each in terms), strict=True)
        return cls(**{name: _packed(column) for name, column in zip(vars(terms[0]), columns, strict=True)})

    def changed(self, **changes: Numbers) -> "Columns":
        return Columns(**{**vars(self), **changes})

    def cells(self) -> Iterator["Columns"]:
        """One cell at a time, for a method that cannot take arrays."""
        arrays = {name: each for name, each in vars(self).items() if np.ndim(each)}
        for cell in zip(*arrays.values(), strict=True) if arrays else [()]:
            yield self.changed(**dict(zip(arrays, cell, strict=True)))

    def assets(self) -> Diffusion:
        return Diffusion(self.asset_value, self.risk_free_rate, self.asset_drift, self.volatility)


def _packed(column: tuple[Numbers, ...]) -> Numbers:
    first = column[0]
    if isinstance(first, str):
        return first
    if column.count(first) == len(column):
        return np.float64(np.nan if first is None else first)
    return np.array(column, dtype=float)


def given_or(given: Numbers, default: Numbers) -> Numbers:
    return choose(np.isnan(given), default, given)


def alike(terms: Sequence[Terms]) -> list[list[int]]:
    """The places of terms that can share `Columns`."""
    groups: dict[tuple[object, ...], list[int]] = {}
    for place, each in enumerate(terms):
        words = [value for value in vars(each).values() if isinstance(value, str)]
        groups.setdefault((type(each), *words), []).append(place)
    return list(groups.values())


class Limit(NamedTuple):
    """Where a model does not apply, and why. `figures` fill the message."""

    broken: Numbers
    message: str
    figures: tuple[Numbers, ...] = ()


def above_barrier(asset_value: Numbers, barrier: Numbers) -> Limit:
    return Limit(
        asset_value <= barrier,
        "asset_value {:g} is already at or below the default barrier {:g}, so the firm is in default; "
        "raise asset_value, or lower the coupon or the barrier",
        (asset_value, barrier),
    )


def check_assets_cover(face: float, asset_value: float) -> None:
    """Debt reaches the assets' value only in default, or if a barrier holds shareholders to a loss."""
    if face >= asset_value:
        raise InputError(
            f"no coupon gives par, because the debt's face value {face:g} is at or above asset_value "
            f"{asset_value:g}; lower the debt, and give both in the same units"
        )


class Priced(NamedTuple):
    """Values that run on past the model's limits, so that a search can cross them, and those limits."""

    value: Numbers
    limits: Sequence[Limit] = ()

    @classmethod
    def joined(cls, cells: Sequence["Priced"]) -> "Priced":
        """Single cells, which have the same limits in the same order, as one batch."""
        if len(cells) == 1:
            return cells[0]
        limits = [
            Limit(
                np.array([each.broken for each in same]),
                same[0].message,
                tuple(np.array([each.figures for each in same]).T),
            )
            for same in zip(*(cell.limits for cell in cells), strict=True)
        ]
        return cls(np.array([cell.value for cell in cells]), limits)

    def outcomes(self, count: int) -> list[float | InputError]:
        results: list[float | InputError] = np.full(count, self.value).tolist()
        overflow = Limit(~np.isfinite(self.value), "the value overflows; use less extreme inputs")
        # In reverse, so that a cell reports the first limit that it breaks.
        for broken, message, figures in (overflow, *reversed(self.limits)):
            if np.any(broken):
                columns = [np.full(count, figure) for figure in figures]
                for place in np.flatnonzero(np.full(count, broken)):
                    results[place] = InputError(message.format(*(column[place] for column in columns)))
        return results

    def checked(self) -> float:
        """The value of a single cell, unless it breaks a limit."""
        (outcome,) = self.outcomes(1)
        if isinstance(outcome, InputError):
            raise outcome
        return outcome

    def holds(self) -> bool:
        return not isinstance(self.outcomes(1)[0], InputError)
