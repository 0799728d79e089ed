"""Terms that cannot be priced say why."""

import pytest

from tests.structural.cases import bank, hybrid, perpetual
from xlhybrid.errors import InputError
from xlhybrid.structural import default_boundary, detail, implied_volatility, par_coupon, price


@pytest.mark.parametrize(
    ("build", "changes", "message"),
    [
        (perpetual, {"asset_drift": 0.04}, "asset_drift 0.04 is at or above risk_free_rate 0.04"),
        (hybrid, {"asset_drift": 0.05}, "asset_drift 0.05 is at or above"),
        (perpetual, {"volatility": 20}, "volatility is 20; .* as a decimal"),
        (perpetual, {"volatility": float("nan")}, "volatility is nan"),
        (perpetual, {"volatility": None}, "volatility is missing"),
        (perpetual, {"face_value": "55"}, "face_value is '55'"),
        (perpetual, {"coupon_rate": 6.2}, "coupon_rate is 6.2"),
        (perpetual, {"step_up": 0.25}, "step_up is 0.25; .* for 25 bp"),
        (perpetual, {"risk_free_rate": 1}, "risk_free_rate is 1; .* as a decimal"),
        (bank, {"volatility": 2}, "volatility is 2; .* as a decimal"),
        (perpetual, {"risk_free_rate": 0}, "a positive rate"),
        (perpetual, {"call_style": "bermudan"}, "enter none, european or american"),
        (perpetual, {"call_barrier": 50}, "not above the call price 55"),
        (perpetual, {"initial_barrier": 30, "protection_years": 0}, "protection_years is 0"),
        (hybrid, {"omission_ratio": 0.9}, "omission_ratio is 0.9"),
        (hybrid, {"protection_barrier": "lowest"}, "long-run or minimise-senior"),
        (hybrid, {"senior_coupon_rate": None}, "give both, or neither"),
        (bank, {"asset_value": 90}, "capital ratio of 2.22% is already at or below min_capital_ratio 5.00%"),
        (bank, {"senior_face": 85}, "capital ratio of 5.00% is already at or below"),
        (bank, {"asset_value": 1e11, "senior_face": 8e10}, "convertible_face 10 is too small"),
        (bank, {"market_to_book_correlation": 2}, "from -1 to 1"),
    ],
)
def test_terms_are_checked_when_built(build, changes, message):
    with pytest.raises(InputError, match=message):
        build(**changes)


@pytest.mark.parametrize(
    ("function", "terms", "message"),
    [
        (price, perpetual(asset_value=38), "38 is already at or below the default barrier 38.95"),
        (price, perpetual(initial_barrier=100), "already at or below the default barrier 100"),
        (price, perpetual(asset_value=36, default_rule="optimal"), "below the default barrier 36.9"),
        (price, perpetual(coupon_rate=0.1, call_barrier=60), "call_barrier 60 is at or below the long-run"),
        (price, perpetual(call_barrier=56, default_rule="optimal"), "no single default boundary"),
        (price, hybrid(asset_value=42), "below the default barrier 42.67"),
        (price, hybrid(hybrid_coupon_rate=0.4), "at or above the total face value 67"),
        (price, bank(convertible_coupon_rate=6), "convertible_coupon_rate is 6"),
        (price, bank(convertible_coupon_rate=1), "convertible_coupon_rate is 1"),
        (par_coupon, perpetual(call_price=5, protection_years=0), "no coupon from 0 to 100% gives par"),
        (par_coupon, perpetual(face_value=100), "no coupon gives par, .* 100 is at or above asset_value 100"),
        (par_coupon, perpetual(face_value=110, call_style="american"), "no coupon gives par"),
        (par_coupon, perpetual(face_value=120, default_rule="optimal"), "no coupon"),
        (par_coupon, hybrid(senior_face=95), "no coupon gives par, .* 107 is at or above asset_value 100"),
        (par_coupon, hybrid(volatility=0.005, step_up=0.05), "no coupons up to 100% give par"),
        (par_coupon, bank(convertible_face=0), "convertible_face is 0"),
        (default_boundary, perpetual(protection_years=0), "the boundary does not move"),
    ],
)
def test_a_model_that_does_not_apply_says_why(function, terms, message):
    with pytest.raises(InputError, match=message):
        function(terms)


@pytest.mark.parametrize(
    ("terms", "market_price", "message"),
    [
        (perpetual(), 98.5, "no volatility from 0.5% to 100.0% gives market_price 98.5; .* run from about"),
        (perpetual(default_rule="none", call_style="none"), 0.062 * 55 / 0.04, "more than one volatility"),
        (perpetual(initial_barrier=100), 50, "no volatility .* already at or below the default barrier"),
        (perpetual(coupon_rate=None), 50, "coupon_rate is missing"),
    ],
)
def test_no_single_implied_volatility(terms, market_price, message):
    with pytest.raises(InputError, match=message):
        implied_volatility(terms, market_price)


def test_a_price_stands_when_no_coupon_gives_par():
    result = detail(perpetual(face_value=120))
    assert result.debt_value < 100
    assert result.par_coupon_rate is None
    assert "no coupon" in result.notes[0]


def test_unused_inputs_are_noted():
    notes = detail(
        perpetual(call_style="none", call_price=60, default_rule="optimal", initial_barrier=9)
    ).notes
    assert [note.split()[0] for note in notes] == ["call_price", "initial_barrier"]


def test_a_call_of_negative_value_is_noted():
    result = detail(perpetual(coupon_rate=0.02, call_barrier=60))  # Forced to repay cheap debt at par.
    assert result.call_value < 0
    assert any("not the issuer's best" in note for note in result.notes)


def test_a_claim_of_negative_value_is_noted():
    result = detail(bank(payout_rate=0, maturity_years=30, convertible_coupon_rate=0.5))
    assert result.original_equity_value < 0
    assert any("a claim is negative" in note for note in result.notes)


def test_words_are_read_in_any_case_and_spelling():
    assert perpetual(call_style=" European ") == perpetual()
    assert hybrid(protection_barrier="Minimize_senior").protection_barrier == "minimise-senior"
