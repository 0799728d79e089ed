"""Cases away from the papers' parameters, each confirmed by two outside methods."""

from dataclasses import asdict, replace

import pytest

from tests.structural.cases import load
from xlhybrid.structural import ContingentCapital, HybridCapital, Perpetual, detail, price


def european(inputs):
    return asdict(detail(Perpetual(**inputs, call_style="european")))


def european_with_optimal_default(inputs):
    return european({**inputs, "default_rule": "optimal"})


def american(inputs):
    terms = Perpetual(**inputs, call_style="american")
    result = detail(terms)
    return {
        **asdict(result),
        "debt_value_european_call": price(replace(terms, call_style="european")),
        "debt_value_without_protection": result.value_without_protection,
        "optimal_default_barrier": result.long_run_default_barrier,
        "optimal_call_barrier": result.call_threshold,
    }


def american_with_optimal_default(inputs):
    held_constant = american(inputs)["debt_value"]
    return {
        **american({**inputs, "default_rule": "optimal"}),
        "debt_value_barrier_held_constant": held_constant,
    }


def senior_and_hybrid(inputs):
    return asdict(detail(HybridCapital(**inputs)))


def contingent(inputs):
    result = detail(ContingentCapital(**inputs))
    return {**asdict(result), "net_dividend_value_at_par_coupons": result.net_dividend_value}


MODELS = {
    "callable_exponential_barrier": european,
    "callable_optimal_default": european_with_optimal_default,
    "senior_and_hybrid": senior_and_hybrid,
    "american_call_given_barrier": american,
    "american_call_optimal": american_with_optimal_default,
    "contingent_capital": contingent,
    "contingent_capital_market_to_book": contingent,
}


@pytest.mark.parametrize("case", load("reference.json")["cases"], ids=lambda case: case["model"])
def test_reference_case(case):
    results = MODELS[case["model"]](case["inputs"])
    for name, (expected, tolerance) in case["outputs"].items():
        assert results[name] == pytest.approx(expected, abs=tolerance), name
