"""The questions that can be asked of any instrument, each passed to its model."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple, overload

import numpy as np

from xlhybrid.errors import InputError, attempt
from xlhybrid.structural import contingent, hybrid, perpetual
from xlhybrid.structural.batch import Columns, Priced, alike
from xlhybrid.structural.blocks import Numbers
from xlhybrid.structural.ranges import check_numbers
from xlhybrid.structural.results import (
    BoundaryPoint,
    ContingentDetail,
    ConversionPoint,
    Detail,
    HybridDetail,
    PerpetualDetail,
)
from xlhybrid.structural.roots import crossings
from xlhybrid.structural.terms import ContingentCapital, HybridCapital, Perpetual, Terms

# A batch this long keeps its work arrays in the processor's cache, and its memory small.
_BATCH_SIZE = 512
_VOLATILITIES_SCANNED = 60

# Both branches of a choice are computed for a whole array, and the one not taken may overflow.
# Results are checked instead.
_quietly = np.errstate(all="ignore")


class _Model(NamedTuple):
    coupon: str  # the field that holds the instrument's own coupon
    priced: Callable[[Columns], Priced]
    par_terms: Callable[[Columns], Columns]
    detail: Callable[[Columns], Detail]


_MODELS: dict[type, _Model] = {
    Perpetual: _Model("coupon_rate", perpetual.priced, perpetual.par_terms, perpetual.detail),
    HybridCapital: _Model("hybrid_coupon_rate", hybrid.priced, hybrid.par_terms, hybrid.detail),
    ContingentCapital: _Model(
        "convertible_coupon_rate", contingent.priced, contingent.par_terms, contingent.detail
    ),
}


def _lacks_coupon(terms: Terms) -> bool:
    if isinstance(terms, ContingentCapital) and terms.convertible_face == 0:
        return False
    return getattr(terms, _MODELS[type(terms)].coupon) is None


def _with_coupon(terms: Terms) -> Columns:
    columns = Columns.of(terms)
    return _MODELS[type(terms)].par_terms(columns) if _lacks_coupon(terms) else columns


@_quietly
def price(terms: Terms) -> float:
    """The value of the perpetual, the hybrid or the convertible, in the units of its face value."""
    return _MODELS[type(terms)].priced(_with_coupon(terms)).checked()


@_quietly
def prices(terms: Sequence[Terms]) -> list[float | InputError]:
    """The `price` of each, or why it has none. Far quicker than one at a time."""
    results: dict[int, float | InputError] = {}
    for group in alike(terms):
        together = [place for place in group if not _lacks_coupon(terms[place])]
        for first in range(0, len(together), _BATCH_SIZE):
            places = together[first : first + _BATCH_SIZE]
            priced = _MODELS[type(terms[group[0]])].priced(Columns.of(*(terms[place] for place in places)))
            results.update(zip(places, priced.outcomes(len(places)), strict=True))
    return [results[place] if place in results else attempt(price, each) for place, each in enumerate(terms)]


@_quietly
def par_coupon(terms: Terms) -> float:
    """The lowest coupon that prices the instrument at par, with any senior debt at par too."""
    model = _MODELS[type(terms)]
    return float(getattr(model.par_terms(Columns.of(terms)), model.coupon))


@_quietly
def senior_par_coupon(terms: HybridCapital | ContingentCapital) -> float:
    """The senior coupon that goes with `par_coupon`."""
    if isinstance(terms, ContingentCapital):
        return contingent.senior_par_coupon(Columns.of(terms))
    return float(hybrid.par_terms(Columns.of(terms)).senior_coupon_rate)


@overload
def detail(terms: Perpetual) -> PerpetualDetail: ...
@overload
def detail(terms: HybridCapital) -> HybridDetail: ...
@overload
def detail(terms: ContingentCapital) -> ContingentDetail: ...
@_quietly
def detail(terms: Terms) -> Detail:
    """Every claim's value and par coupon, the barriers, and the components."""
    result = _MODELS[type(terms)].detail(_with_coupon(terms))
    for name, figure in vars(result).items():
        if isinstance(figure, float) and not math.isfinite(figure):
            raise InputError(f"{name} overflows; use less extreme inputs")
    return result


@_quietly
def implied_volatility(
    terms: Terms, market_price: float, min_volatility: float = 0.005, max_volatility: float = 1.0
) -> float:
    """The one asset volatility in the range that gives `market_price`. The terms' own is ignored."""
    check_numbers(
        {"market_price": market_price, "min_volatility": min_volatility, "max_volatility": max_volatility}
    )
    model, columns = _MODELS[type(terms)], Columns.of(terms)
    if min_volatility >= max_volatility:
        raise InputError(
            f"min_volatility {min_volatility:g} is not below max_volatility {max_volatility:g}; swap them"
        )
    if getattr(terms, model.coupon) is None:
        raise InputError(f"{model.coupon} is missing; an implied volatility needs the coupon that is paid")

    def priced_at(volatility: Numbers) -> Priced:
        return model.priced(columns.changed(volatility=volatility))

    grid = np.linspace(min_volatility**0.5, max_volatility**0.5, _VOLATILITIES_SCANNED) ** 2
    roots = crossings(lambda volatility: priced_at(volatility).value / market_price - 1, grid)
    found = [root for root in roots if priced_at(np.float64(root)).holds()]
    if len(found) == 1:
        return found[0]
    asked = (
        f"volatility from {min_volatility:.1%} to {max_volatility:.1%} gives market_price {market_price:g}"
    )
    if found:
        listed = ", ".join(f"{root:.2%}" for root in found[:3]) + (
            f" ... {found[-1]:.2%}" if found[3:] else ""
        )
        raise InputError(f"more than one {asked} ({listed}); choose with min_volatility and max_volatility")
    outcomes = priced_at(grid).outcomes(len(grid))
    values = [each for each in outcomes if isinstance(each, float)]
    if not values:
        raise InputError(f"no {asked}: {outcomes[-1]}")
    raise InputError(
        f"no {asked}; the model's prices there run from about {min(values):.5g} to {max(values):.5g}, "
        "in the units of the face value"
    )


@_quietly
def default_boundary(terms: Perpetual, points: int = 41) -> list[BoundaryPoint]:
    """The shareholders' optimal default boundary at even dates up to the call date, whatever the rule."""
    return perpetual.default_boundary(_with_coupon(replace(terms, default_rule="optimal")), _dates(points))


@_quietly
def conversion_profile(terms: ContingentCapital, points: int = 41) -> list[ConversionPoint]:
    """The expected conversion and dilution at even dates up to maturity."""
    return contingent.conversion_profile(Columns.of(terms), _dates(points))


def _dates(points: int) -> int:
    if points < 2:
        raise InputError(f"points is {points}; ask for 2 or more")
    return points
