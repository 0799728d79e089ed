"""What must hold for any terms, on seeded random ones and at the edges."""

import math
from dataclasses import asdict, replace

import numpy as np
import pytest

from tests.structural import oracles
from tests.structural.cases import bank, hybrid, perpetual, random_firm
from xlhybrid.errors import InputError
from xlhybrid.structural import (
    default_boundary,
    detail,
    implied_volatility,
    par_coupon,
    price,
    prices,
    senior_par_coupon,
)

SEEDS = range(20)


def random_perpetual(seed, **changes):
    random = np.random.default_rng(seed)
    firm = random_firm(random)
    coupon_rate = firm["risk_free_rate"] * random.uniform(0.8, 1.5)
    return perpetual(**{**firm, "face_value": random.uniform(20, 50), "coupon_rate": coupon_rate, **changes})


def random_bank(seed, **changes):
    random = np.random.default_rng(seed)
    drawn = {
        "senior_face": random.uniform(40, 75),
        "convertible_face": random.uniform(1, 14),
        "min_capital_ratio": random.uniform(0.005, 0.1),
        "risk_free_rate": random.uniform(0.001, 0.08),
        "volatility": random.uniform(0.02, 0.6),
        "maturity_years": random.uniform(0.1, 20),
        "payout_rate": random.uniform(0, 0.08),
        "conversion_ratio": random.uniform(0.5, 2),
    }
    return bank(**drawn, **changes)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_banks_claims_add_up_to_its_assets_without_tax_or_loss(seed):
    result = detail(random_bank(seed, tax_rate=0, equity_recovery=1, senior_recovery=1))
    assert result.senior_value + result.convertible_value + result.original_equity_value == pytest.approx(
        100, abs=1e-6
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_a_banks_claims_fall_short_by_the_cost_of_seizure(seed):
    terms = random_bank(seed, tax_rate=0)
    result = detail(terms)
    lost = 0.1 * terms.senior_face + 0.6 * (result.seizure_barrier - terms.senior_face)
    claims = result.senior_value + result.convertible_value + result.original_equity_value
    assert claims == pytest.approx(100 - lost * result.seizure_state_price, abs=1e-6)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("barrier", ["long-run", 0, 30])
def test_senior_hybrid_and_omitted_coupons_add_up_to_one_perpetual(seed, barrier):
    firm = {**random_firm(np.random.default_rng(seed)), "step_up": 0}
    rate = firm["risk_free_rate"]
    # A hybrid that pays less than the risk-free rate is never called.
    debts = {"senior_coupon_rate": 1.1 * rate, "hybrid_coupon_rate": 0.9 * rate, "omission_ratio": 1}
    terms = hybrid(**firm, **debts, senior_face=25, hybrid_face=25, protection_barrier=barrier)
    both = detail(terms)
    initial_barrier = None if barrier == "long-run" else barrier
    whole = detail(
        perpetual(**firm, face_value=50, coupon_rate=rate, call_style="none", initial_barrier=initial_barrier)
    )
    # A firm that lives on below the long-run barrier omits the hybrid's coupon, and shareholders keep it.
    annuity = oracles.annuity_while_below(
        terms, whole.long_run_default_barrier, whole.initial_default_barrier
    )
    omitted = 0.9 * rate * 25 * annuity
    assert both.senior_value + both.hybrid_value + omitted == pytest.approx(whole.debt_value, abs=1e-9)
    assert both.equity_value - omitted == pytest.approx(whole.equity_value, abs=1e-9)


@pytest.mark.parametrize("seed", SEEDS)
def test_each_right_of_the_issuer_lowers_the_debt(seed):
    terms = random_perpetual(seed, default_rule="optimal")
    straight, european, american = (
        price(replace(terms, call_style=style)) for style in ("none", "european", "american")
    )
    assert american <= european + 1e-5 <= straight + 2e-5
    assert european <= price(replace(terms, default_rule="barrier")) + 1e-5
    assert american <= price(replace(terms, call_style="american", call_barrier=90)) + 1e-5


@pytest.mark.parametrize("default_rule", ["barrier", "optimal"])
@pytest.mark.parametrize("call_style", ["european", "american"])
def test_a_call_that_is_never_worth_making_changes_nothing(call_style, default_rule):
    plain = price(perpetual(call_style="none", protection_years=0))
    assert price(
        perpetual(call_style=call_style, default_rule=default_rule, call_price=500)
    ) == pytest.approx(plain, abs=1e-8)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_par_coupon_prices_at_par(seed):
    style = {
        "call_style": ("none", "european", "american")[seed % 3],
        "default_rule": ("barrier", "optimal")[seed % 2],
    }
    debt = random_perpetual(seed, **style)
    assert price(replace(debt, coupon_rate=par_coupon(debt))) == pytest.approx(debt.face_value, abs=1e-7)

    barrier = ("long-run", 0, "minimise-senior")[seed % 3]
    pair = hybrid(**random_firm(np.random.default_rng(seed)), protection_barrier=barrier)
    at_par = detail(
        replace(pair, senior_coupon_rate=senior_par_coupon(pair), hybrid_coupon_rate=par_coupon(pair))
    )
    assert (at_par.senior_value, at_par.hybrid_value) == pytest.approx((55, 12), abs=1e-7)

    coco = random_bank(seed)
    at_par = detail(replace(coco, convertible_coupon_rate=par_coupon(coco)))
    assert (at_par.senior_value, at_par.convertible_value) == pytest.approx(
        (coco.senior_face, coco.convertible_face), abs=1e-9
    )


def test_par_coupons_are_found_where_the_senior_debt_turns_riskless():
    firm = {"risk_free_rate": 0.0577, "asset_drift": 0.052, "volatility": 0.1263, "protection_years": 5}
    terms = hybrid(**firm, senior_face=79, hybrid_face=19, step_up=0, omission_ratio=1)
    result = detail(replace(terms, senior_coupon_rate=None, hybrid_coupon_rate=None))
    assert result.long_run_default_barrier > 79
    assert result.senior_coupon_rate == pytest.approx(0.0577)
    assert result.hybrid_value == pytest.approx(19)


@pytest.mark.parametrize("default_rule", ["barrier", "optimal"])
def test_debt_callable_today_has_the_par_coupon_of_straight_debt(default_rule):
    today = perpetual(protection_years=0, default_rule=default_rule)
    assert par_coupon(today) == pytest.approx(par_coupon(replace(today, call_style="none")), abs=1e-9)


def test_a_hybrid_callable_today_has_the_lowest_of_its_par_coupons():
    result = detail(hybrid(protection_years=0, senior_coupon_rate=None, hybrid_coupon_rate=None))
    assert result.value_without_call == pytest.approx(12, abs=1e-6)


def test_a_hybrid_sure_to_be_called_today_has_the_par_coupon_of_one_called_a_moment_later():
    for years in (0, 1e-4):
        assert par_coupon(hybrid(protection_years=years, step_up=0.05)) == pytest.approx(0.04, abs=1e-7)


FIRMS = [
    perpetual(),
    perpetual(call_style="american", barrier_growth_rate=0.01),
    perpetual(call_style="american", call_barrier=120),
    perpetual(default_rule="optimal"),
    perpetual(call_style="american", default_rule="optimal", step_up=0.01),
    # Coupons low enough to keep the long-run barrier under the total debt at any volatility.
    hybrid(hybrid_coupon_rate=0.045, senior_coupon_rate=0.04),
    hybrid(hybrid_coupon_rate=0.045, senior_coupon_rate=0.04, protection_barrier="minimise-senior"),
]
EDGES = [
    *(
        (replace(terms, volatility=volatility, asset_drift=drift), "volatility")
        for terms in FIRMS
        for volatility in (0.005, 1.0)
        for drift in (-0.02, 0.0, 0.01)
    ),
    *((replace(terms, protection_years=0), "protection_years") for terms in FIRMS),
    *(
        (bank(volatility=volatility, payout_rate=payout, min_capital_ratio=ratio), "payout_rate")
        for volatility in (0.005, 0.1, 1.0)
        for payout in (0.0, 0.035, 0.04, 0.1)
        for ratio in (0.005, 0.05)
    ),
]


@pytest.mark.parametrize(("terms", "nudged"), EDGES)
def test_results_are_finite_and_continuous_at_the_edges(terms, nudged):
    figures = [each for each in asdict(detail(terms)).values() if isinstance(each, float)]
    assert all(map(math.isfinite, figures))
    assert price(replace(terms, **{nudged: getattr(terms, nudged) + 1e-8})) == pytest.approx(
        price(terms), abs=1e-4
    )


def test_a_firm_with_almost_no_volatility_defaults_on_schedule():
    terms = perpetual(volatility=0.001, asset_drift=-0.05, call_style="none", protection_years=30)
    coupon = 0.062 * 55
    barrier = coupon / 0.09  # The payout no longer covers the coupon.
    discount = math.exp(-0.04 * math.log(100 / barrier) / 0.05)
    certain = coupon / 0.04 * (1 - discount) + barrier * discount
    assert price(terms) == pytest.approx(certain, abs=1e-3)
    assert price(replace(terms, default_rule="optimal")) == pytest.approx(certain, abs=1e-3)


def test_values_scale_with_the_unit_of_money():
    assert price(perpetual(asset_value=1e11, face_value=5.5e10)) == pytest.approx(1e9 * price(perpetual()))
    assert price(hybrid(asset_value=1, senior_face=0.55, hybrid_face=0.12)) == pytest.approx(
        price(hybrid()) / 100
    )


def test_a_batch_gives_each_price_or_its_reason():
    batch = [replace(terms, volatility=volatility) for volatility in (0.1, 0.3) for terms in (*FIRMS, bank())]
    batch += [perpetual(coupon_rate=None), perpetual(call_barrier=90), perpetual(protection_years=0)]
    failing = [
        perpetual(asset_value=30),
        perpetual(asset_value=30, default_rule="optimal"),
        hybrid(asset_value=30),
    ]
    results = prices(failing + batch)
    assert all(isinstance(each, InputError) and "asset_value 30" in str(each) for each in results[:3])
    assert results[3:] == pytest.approx([price(terms) for terms in batch], abs=1e-7)


def test_the_boundary_runs_from_todays_barrier_to_the_long_run_one():
    points, result = default_boundary(perpetual()), detail(perpetual(default_rule="optimal"))
    assert points[0] == pytest.approx((0, result.initial_default_barrier))
    assert points[-1] == pytest.approx((7, result.long_run_default_barrier))


@pytest.mark.parametrize("terms", [*FIRMS[:5], hybrid(), bank(volatility=0.3)])
def test_the_implied_volatility_returns_the_volatility(terms):
    assert implied_volatility(replace(terms, volatility=0.9), price(terms)) == pytest.approx(
        terms.volatility, abs=1e-7
    )


def test_several_implied_volatilities_are_reported_and_can_be_chosen_between():
    terms = bank(conversion_ratio=1.5)
    volatilities = np.linspace(0.02, 0.3, 2000)
    values = prices([replace(terms, volatility=each) for each in volatilities.tolist()])
    peak = volatilities[np.argmax(values)]
    # So near the peak that both solutions lie between two of the volatilities scanned.
    target = max(values) - 1e-5
    with pytest.raises(InputError, match="more than one volatility"):
        implied_volatility(terms, target)
    low, high = (
        implied_volatility(terms, target, max_volatility=peak),
        implied_volatility(terms, target, min_volatility=peak),
    )
    assert low < peak < high
    assert [price(replace(terms, volatility=each)) for each in (low, high)] == pytest.approx([target] * 2)
