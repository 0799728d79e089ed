"""The package works away from the checkout, with its data inside it."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
BAYER_REFERENCE_BP = 343.400  # The thesis's method, computed independently of this package.


def python(*arguments, **options):
    done = subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(params=["wheel", "git URL"])
def installed(request, tmp_path):
    """Runs Python in an empty folder, where the installed copy hides the checkout."""
    if request.param == "wheel":
        python("-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT)
        (source,) = tmp_path.glob("*.whl")
    elif shutil.which("git") and (ROOT / ".git").exists():
        source = f"git+{ROOT.as_uri()}"
    else:
        pytest.skip("this is not a git checkout")
    site, elsewhere = tmp_path / "site", tmp_path / "elsewhere"
    python(
        "-m", "pip", "install", "--no-deps", "--no-build-isolation", "--no-index", "--target", site, source
    )
    elsewhere.mkdir()

    def run(*arguments):
        return python(*arguments, cwd=elsewhere, env=os.environ | {"PYTHONPATH": str(site)})

    assert Path(run("-c", "import xlhybrid; print(xlhybrid.__file__)").strip()).is_relative_to(site)
    return run


def test_an_installed_copy_prices_and_builds_its_files(installed):
    rows = json.loads(installed("-m", "xlhybrid", "screen", "--format", "json"))
    assert len(rows) == 16 and rows[2]["rbs_bp"] == pytest.approx(BAYER_REFERENCE_BP, abs=0.001)
    assert "desk.xlsm" in installed("-m", "xlhybrid", "workbook", "desk.xlsm", "--kind", "desk")
    assert "xlhybrid.xlam" in installed("-m", "xlhybrid", "install", "--to", "addin")
