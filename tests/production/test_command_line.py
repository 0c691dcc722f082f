import re
from importlib.metadata import version

import pytest
from django.core.management import call_command, get_commands

from tests.support.shared import ROOT
from waypost import cli


@pytest.mark.parametrize("arguments", [[], ["help"], ["--help"], ["-h"]])
def test_help_lists_the_commands_of_the_manual_and_no_others(capsys, arguments):
    cli._run(["waypost", *arguments])
    listed = set(re.findall(r"^  (\w+) +\S", capsys.readouterr().out, re.MULTILINE))
    table = (ROOT / "docs/commands.md").read_text().partition("\n## ")[0]
    assert listed == {name for row in re.findall(r"^\| (`.*?) \|", table, re.M) for name in re.findall(r"`(\w+)", row)}
    assert {"serve", "import_data"} <= listed <= set(get_commands())


def test_version_is_that_of_waypost(capsys):
    cli._run(["waypost", "--version"])
    assert capsys.readouterr().out == f"{version('waypost')}\n"


@pytest.mark.django_db
def test_progress_in_a_log_is_one_plain_line_for_each_step(capsys, tmp_path):
    sheet = tmp_path / "list.csv"
    sheet.write_text("Organization,Service,Phone\nParish,Pantry,212-555-0101\n")
    call_command("import_data", sheet, "--dry-run")
    steps = capsys.readouterr().err.removesuffix("\n").split("\n")
    assert "Reading…" in steps and len(steps) == len(set(steps))
    assert all(re.fullmatch(r"[\w ]+…", step) for step in steps)
