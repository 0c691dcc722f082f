import pytest

from core.exchange.models import Source
from directory.models import Service
from tests.support.exchange import run_import

pytestmark = pytest.mark.django_db

SHEET = "Zork,a=b,Description,Phone\nPantry,Tins and bread,For the office,212-555-0141\n"


def test_corrections_go_by_name_or_label_and_are_remembered_apart_from_guesses(write):
    run_import(write("a.csv", SHEET), map=["zork = name", "a=b=Description", "Description="])
    corrected = {"Zork": "name", "a=b": "description", "Description": ""}
    memory = Source.objects.get().memory
    assert memory["corrected"] == corrected
    assert memory["columns"].items() >= corrected.items()

    run_import(write("a.csv", SHEET.replace("bread", "rice")), map=["Phone="])
    assert Source.objects.get().memory["corrected"] == corrected | {"Phone": ""}
    service = Service.objects.get()
    assert (service.name, service.description) == ("Pantry", "Tins and rice")
    assert service.extra == {"Description": "For the office", "Phone": "212-555-0141"}


def test_correction_takes_its_field_from_a_remembered_guess(write):
    sheet = write("a.csv", "Service,Zork,Phone\nP-17,Pantry,212-555-0141\n")
    run_import(sheet)
    job = run_import(sheet, map=["Zork=name"], preview=True, expect="previewed")
    assert [column["target"] for column in job.report["mapping"]["columns"]] == ["", "name", "phone"]


@pytest.mark.parametrize(
    ("name", "content", "pair", "words"),
    [
        ("a.csv", SHEET, "Zork", ["Header=field"]),
        ("a.csv", SHEET, "Zrok=name", ["no column headed “Zrok”", "“Zork”, “a=b”, “Description”, “Phone”"]),
        ("a.csv", SHEET, "Zork=nom", ["no field called “nom”", "description (Description)"]),
        ("a.json", '[{"id": "1", "name": "P", "status": "active", "organization": {"id": "2"}}]', "a=name", ["fixed"]),
    ],
)
def test_wrong_correction_is_refused_with_the_choices(write, name, content, pair, words):
    format = "hsds-json" if name.endswith("json") else ""
    job = run_import(write(name, content), map=[pair], format=format, expect="refused")
    assert all(each in job.message for each in words), job.message
    assert not Source.objects.exists()
