import json
import re

import pytest
from django.core.management import CommandError, call_command

from core.exchange.models import Job
from core.exchange.report import OUTCOMES
from directory.models import Service
from tests.support.jobs import SHEET
from tests.support.rows import load, pantry, reading


@pytest.fixture
def run(db, capsys):
    """Runs a command, and returns its exit code and its standard output and error."""

    def command(*arguments):
        code, refusal = 0, ""
        try:
            call_command(*map(str, arguments))
        except CommandError as error:
            code, refusal = error.returncode, str(error)
        printed = capsys.readouterr()
        return code, printed.out, printed.err + refusal

    return command


def test_import_prints_only_json_and_progress_goes_elsewhere(run, write):
    code, out, err = run("import_data", write("a.csv", SHEET), "--source", "county", "--json")
    report = json.loads(out)
    assert code == 0 and "Reading" in err
    assert list(report) == [
        "job",
        "format",
        "source",
        "applied",
        "tables",
        "problems",
        "public",
        "unshown",
        "questions",
    ]
    assert (report["format"], report["source"], report["applied"]) == ("services-csv", "county", True)
    assert report["tables"]["service"] == dict.fromkeys(OUTCOMES, 0) | {"created": 1}


def test_dry_run_exits_0_and_stores_nothing(run, write):
    code, out, _ = run("import_data", write("a.csv", SHEET), "--dry-run", "--json")
    assert (code, json.loads(out)["applied"]) == (0, False)
    assert not Service.objects.exists()


@pytest.mark.parametrize(
    ("content", "options"),
    [(b"\x00\x01\x02" * 99, []), (SHEET, ["--format", "nothing"]), (f"A title\n\n{SHEET}", ["--strict"])],
)
def test_refusal_exits_1_with_its_cause_in_the_json(run, write, content, options):
    code, out, err = run("import_data", write("a.csv", content), "--json", *options)
    report = json.loads(out)
    assert (code, report["applied"], report["tables"]) == (1, False, {})
    assert report["problems"][0].keys() >= {"level", "file", "row", "field", "message", "count"}
    assert report["problems"][0]["message"] in err
    assert not Service.objects.exists()


def test_missing_file_is_named(run, tmp_path):
    code, _, err = run("import_data", tmp_path / "absent.csv")
    assert code == 1 and "absent.csv" in err


def test_sync_withdraws_what_is_missing(run, write):
    run("import_data", write("a.csv", SHEET))
    run("import_data", write("a.csv", SHEET.replace("Food pantry", "Showers")), "--sync")
    assert Service.objects.get(publication="withdrawn").name == "Food pantry"


def test_undo_works_once(run):
    job = load(*pantry())
    assert run("undo_import", job.pk)[0] == 0
    assert not Service.objects.exists()
    assert [run("undo_import", given)[0] for given in (job.pk, "nonsense")] == [1, 1]


def test_export_adds_what_is_withheld_only_with_all(run, tmp_path):
    load(*pantry(publication="draft"))
    path = tmp_path / "out.csv"
    assert run("export_data", "services-csv", path)[:2] == (0, "")
    assert "Food pantry" not in path.read_text()
    run("export_data", "services-csv", path, "--all")
    assert "Food pantry" in path.read_text()


def test_export_that_cannot_be_made_exits_1_and_leaves_the_old_file(run, write, tmp_path):
    path = write("out.csv", "old")
    assert run("export_data", "nothing", path)[0] == run("export_data", "table-csv", path)[0] == 1
    assert run("export_data", "services-csv", tmp_path / "absent" / "out.csv")[0] == 1
    assert path.read_text() == "old"


@pytest.mark.parametrize(("name", "content", "code"), [("a.csv", SHEET, 0), ("a.json", '[{"id": "1", "name', 1)])
def test_validate_exits_by_conformance_and_stores_nothing(run, write, name, content, code):
    exited, out, _ = run("validate_data", write(name, content), "--json")
    assert (exited, json.loads(out)["conforms"]) == (code, not code)
    assert not Service.objects.exists() and not Job.objects.exists()


def test_report_leads_with_what_the_public_gets_and_what_it_does_not(run, write):
    sheet = write("a.csv", "Zork,Phone,Shelf\x1b\nPantry,212-555-0141,B\n")
    _, out, _ = run("import_data", sheet, "--map", "Zork=name", "--map", "Shelf=", "--dry-run")
    assert out.startswith("The public would get 1 service: 1 with a phone, 0 with an address, 0 with hours.\n")
    assert re.search(r"not shown to the public:\n  Shelf +\(1 service\)", out)


def test_report_prints_questions(run):
    with reading(*pantry(), details={"questions": [{"header": "Quiet", "text": "1 row is a draft."}]}):
        _, out, _ = run("import_data", __file__, "--format", "rows")
    assert "Quiet: 1 row is a draft." in out and "publishes" in out
