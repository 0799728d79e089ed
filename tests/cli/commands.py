"""Runs the command line in this process."""

import json

from click.testing import CliRunner

from xlhybrid.cli import main


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def json_of(*arguments, status=0):
    result = run(*arguments, "--format", "json")
    assert result.exit_code == status, result.stderr
    return json.loads(result.stdout)
