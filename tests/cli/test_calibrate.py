import re

import pytest

from tests.cli.commands import json_of, run
from tests.rockbottom.builders import BAYER, DATA, REXAM


@pytest.fixture
def targets(tmp_path):
    path = tmp_path / "targets.csv"
    path.write_text(f"isin,spread_bp\n{BAYER},360\n{REXAM},490\n")
    return path


def test_the_bundled_implied_matrix_is_what_the_command_gives(tmp_path):
    out = tmp_path / "rebuilt.csv"
    *_, total = json_of("calibrate", DATA / "thesis" / "grids.csv", out, "--no-validate")
    assert (total["targets"], total["left_out_rms_bp"]) == (304, None)
    assert total["fitted_rms_bp"] < 1
    for row in json_of("screen"):
        rebuilt, bundled = (
            json_of("grid", row["isin"], "--matrix", each) for each in (out, "thesis-implied")
        )
        assert [cell["rbs_bp"] for cell in rebuilt] == pytest.approx(
            [cell["rbs_bp"] for cell in bundled], abs=0.05
        )


def test_a_fit_meets_its_targets_and_is_labelled_when_read_back(targets, tmp_path):
    out = tmp_path / "mine.csv"
    rows = json_of("calibrate", targets, out, "--matrix", "basic-8", "--ridge-bp", 0.1)
    assert [row["isin"] for row in rows] == [BAYER, REXAM, "all"]
    assert rows[-1]["fitted_rms_bp"] < 0.01 < rows[-1]["left_out_rms_bp"]
    assert json_of("rbs", BAYER, "--matrix", out)[0]["rbs_bp"] == pytest.approx(360, abs=0.01)
    assert "fitted, not agency data" in run("rbs", BAYER, "--matrix", out).stderr


def test_under_the_market_convention_the_fit_names_the_premium_that_it_held(targets, tmp_path):
    out, market = tmp_path / "mine.csv", ("--convention", "market")
    notes = run(
        "calibrate", targets, out, "--matrix", "basic-8", "--no-validate", "--ridge-bp", 0.1, *market
    ).stderr
    (setting,) = re.findall(r"set (market_premium_bp=\S+)", notes)
    (row,) = json_of("rbs", BAYER, "--matrix", out, "--set", setting, *market)
    assert row["rbs_bp"] == pytest.approx(360, abs=0.05)


def test_no_file_is_replaced_unasked(targets, tmp_path):
    out = tmp_path / "old.csv"
    out.write_text("kept")
    for arguments, message in [([out], "already exists"), ([targets, "--force"], "is also an input")]:
        result = run("calibrate", targets, *arguments)
        assert result.exit_code == 2 and message in result.stderr
    assert out.read_text() == "kept"


def test_an_unknown_target_stops_the_fit(targets, tmp_path):
    targets.write_text(f"isin,spread_bp\n{BAYER},360\nOTHER,490\n")
    result = run("calibrate", targets, tmp_path / "out.csv")
    assert result.exit_code == 2
    assert '"OTHER" is not in the bond table' in result.stderr and "row 3" in result.stderr
    assert not (tmp_path / "out.csv").exists()


def test_the_reading_settings_reach_the_targets(tmp_path):
    path = tmp_path / "targets.csv"
    path.write_text(f"Paper,spread_bp\n{BAYER},360\n")
    assert run("calibrate", path, tmp_path / "refused.csv").exit_code == 2
    bonds = tmp_path / "bonds.csv"
    bonds.write_text(f"Paper,rating,coupon_pct,first_call,margin_bp\n{BAYER},A3,5,2015-07-29,280\n")
    row, _ = json_of("calibrate", path, tmp_path / "fit.csv", "--bonds", bonds, "--set", "column_isin=Paper")
    assert row["prior_rms_bp"] == pytest.approx(360 - 343.400, abs=0.001)
