import gzip
import io
import zipfile

import pytest

from core.reading.bundle import open_bundle
from core.reading.cells import xlsx_writer
from core.reading.errors import Refused
from core.reading.tables import read_tables

CSV = b"id,name\n1,Pantry\n"


def zipped(files, method=zipfile.ZIP_DEFLATED):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


def test_zip_lists_real_files_and_finds_them_by_loose_names(bundle_of):
    files = {"x/Service At Location.CSV": CSV, "__MACOSX/x/a.csv": "", "x/.DS_Store": "", "x/": ""}
    bundle = bundle_of(zipped(files | {"x/phones.csv.gz": gzip.compress(CSV)}), "export.dat")
    assert bundle.is_package
    assert [member.name for member in bundle.members] == ["Service At Location.CSV", "phones.csv"]
    assert bundle.find("missing", "service_at_location").path == "x/Service At Location.CSV"
    assert bundle.find("phones.csv").head() == CSV.decode()
    assert bundle.find("services") is None


def test_gzip_is_known_by_content(bundle_of):
    bundle = bundle_of(gzip.compress(CSV), "sites.csv.gz")
    (member,) = bundle.members
    assert (bundle.is_package, member.name, member.stem, member.size) == (False, "sites.csv", "sites", 17)
    assert bundle_of(gzip.compress(zipped({"a.csv": CSV}))).members[0].name == "a.csv"


def test_workbook_is_one_member_even_inside_a_zip(bundle_of):
    with xlsx_writer(stream := io.BytesIO(), ["name"]) as writer:
        writer.writerow(["Pantry"])
    assert not bundle_of(stream.getvalue()).is_package
    for content in (stream.getvalue(), zipped({"a.xlsx": stream.getvalue()})):
        (member,) = bundle_of(content).members
        assert [table.sample() for table in read_tables(member)] == [[(2, ["Pantry"])]]


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (CSV, "table"),
        ("[id],[name]\n1,2", "table"),
        ("<5 years,name\n1,2", "table"),
        ('\ufeff [ {"a": 1}]', "json"),
        ('{"a": 1}'.encode("utf-16-be"), "json"),
        ('// exported\n{"a": 1}', "json"),
        ("<feed/>", "xml"),
        ("<!DOCTYPE html><html>", "other"),
        (b"%PDF-1.7", "other"),
        (bytes(range(256)), "other"),
    ],
)
def test_kind_comes_from_content(member_of, content, kind):
    assert member_of(content, "file.json").kind == kind


def test_only_real_reading_counts_as_progress(bundle_of):
    bundle = bundle_of(zipped({"a.csv": CSV, "b.csv": CSV}))
    (table,) = read_tables(bundle.members[0])
    table.sample()
    assert bundle.fraction_read() == 0
    for _ in range(2):
        list(table.rows())
        assert bundle.fraction_read() == 0.5


def with_password_flag(archive):
    flags = archive.index(b"PK\x01\x02") + 8
    return archive[:flags] + b"\x01" + archive[flags + 1 :]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (zipped({}), "holds no files"),
        (zipped({"a.csv": CSV})[:-30], "cut short"),
        (gzip.compress(CSV)[:-6], "cut short"),
        (zipped({"a.csv": CSV}, zipfile.ZIP_STORED).replace(b"Pantry", b"Pastry"), "damaged"),
        (with_password_flag(zipped({"a.csv": CSV})), "password"),
        (zipped({"a.csv": CSV}, zipfile.ZIP_BZIP2), "compression"),
        (zipped({"../a.csv": CSV}), "outside"),
        (zipped({"[Content_Types].xml": "<a/>", "word/document.xml": "<a/>"}), "not a spreadsheet"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_archive_is_refused_with_its_cause(bundle_of, content, cause):
    with pytest.raises(Refused, match=cause):
        bundle_of(content).members[0].head()


def test_folder_refuses_a_link_that_leaves_it(tmp_path):
    (tmp_path / "package/inner").mkdir(parents=True)
    (tmp_path / "package/inner/a.csv").write_bytes(CSV)
    with open_bundle(tmp_path / "package") as bundle:
        assert [member.path for member in bundle.members] == ["inner/a.csv"]
    (tmp_path / "outside.csv").write_bytes(CSV)
    (tmp_path / "package/b.csv").symlink_to(tmp_path / "outside.csv")
    with pytest.raises(Refused, match="outside"), open_bundle(tmp_path / "package"):
        pass


def test_missing_file_is_refused(tmp_path):
    with pytest.raises(Refused, match="no file or folder"), open_bundle(tmp_path / "absent"):
        pass


@pytest.mark.parametrize(
    ("setting", "size", "content", "cause"),
    [
        ("MAX_FILE_BYTES", 17, CSV, "larger than"),
        ("MAX_UNPACKED_BYTES", 1700, gzip.compress(CSV * 100), "unpacks to more"),
        (
            "MAX_UNPACKED_BYTES",
            1700,
            zipped({"a": CSV * 50, "b": gzip.compress(CSV * 50)}),
            "unpacks to more",
        ),
        ("MAX_ARCHIVE_MEMBERS", 2, zipped({"a": CSV, "b": CSV}), "holds more"),
    ],
    ids=["file", "gzip", "zip", "members"],
)
def test_limit_is_exact(bundle_of, settings, setting, size, content, cause):
    setattr(settings, setting, size)
    assert bundle_of(content).members
    setattr(settings, setting, size - 1)
    with pytest.raises(Refused, match=cause):
        bundle_of(content)
