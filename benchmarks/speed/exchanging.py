"""The figures of imports and exports."""

from collections.abc import Callable, Sequence
from functools import partial

from benchmarks.speed.figures import at_most, compare, cost, duration, heading, judge, note
from benchmarks.speed.sites import GENERATED, Size
from benchmarks.speed.work import Facts

# Every format that is both written and read: its app, and a name for its file.
FORMATS = {
    "hsds-package": ("directory", "export.zip"),
    "hsds-json": ("directory", "export.json"),
    "openreferral-2014": ("directory", "export.zip"),
    "services-csv": ("directory", "export.csv"),
    "services-xlsx": ("directory", "export.xlsx"),
    "services-geojson": ("directory", "export.geojson"),
    "datajson-1.1": ("catalog", "export.json"),
    "datajson-1.0": ("catalog", "export.json"),
    "dcat-us-3": ("catalog", "export.json"),
    "datasets-csv": ("catalog", "export.csv"),
    "opportunities-csv": ("feeds", "export.csv"),
    "opportunities-json": ("feeds", "export.json"),
    "footprint": ("feeds", "export.xml"),
}
LIBRARY_SAMPLE = 200
MOST_GROWTH = 1.2


def first_import(sizes: Sequence[Size], *, baselines: bool = True) -> None:
    if baselines:
        sample = Size(sizes[0].folder.parent, min(LIBRARY_SAMPLE, sizes[0].services))
        library = sample.empty_home().work("baseline", sample.file("directory"), "library")
        slow = library["rows"] / library["seconds"]
    for size in sizes:
        heading(f"First import of an HSDS package, {size} services")
        first = size.load("directory")
        cost("The import", first)
        for step, (seconds, python, database) in first["steps"].items():
            uses = f"Python {python:.1f} s, PostgreSQL {database:.1f} s"
            note(f"  {step}", f"{seconds / first['seconds']:4.0%}, {duration(seconds)} ({uses})")
        at_most("With the writers' lock held, against all of it", first["locked_seconds"], first["seconds"], 0.67)
        if not baselines:
            continue
        spare = size.empty_home()
        keys, links = (spare.work("baseline", size.file("directory"), name)["seconds"] for name in ("keys", "links"))
        compare("Against COPY with primary keys", first["seconds"], keys)
        at_most("Against COPY with foreign keys too (the goal is 2 times)", first["seconds"], links, 8)
        if size.release:
            cost("The release's import", earlier := size.release.load("directory"))
            compare("Against the release", first["seconds"], earlier["seconds"])
        rate = first["rows"] / first["seconds"]
        rates = f"{rate:,.0f} rows a second against {slow:,.0f}, {rate / slow:.1f} times, at least 30"
        judge(f"Against django-import-export on {library['rows']:,} rows", rates, rate >= 30 * slow)


def same_again(sizes: Sequence[Size]) -> None:
    for size in sizes:
        heading(f"The same file again, {size} services")
        first = size.load("directory")
        again = size.home.work("import", size.file("directory"), "hsds-package")
        cost(f"The import, with {again['unchanged']:,} rows unchanged", again)
        at_most("Against the first import", again["seconds"], first["seconds"], 0.5)


def exports(sizes: Sequence[Size], formats: Sequence[str]) -> None:
    for format in formats:
        _growth(f"Export as {format}", sizes, partial(_export, format))


def imports(sizes: Sequence[Size], formats: Sequence[str]) -> None:
    for format in formats:
        _growth(f"Import of {format}", sizes, partial(_import, format))


def _export(format: str, size: Size) -> Facts:
    app, file_name = FORMATS[format]
    return size.export(app, format, file_name)[1]


def _import(format: str, size: Size) -> Facts:
    """The generated file if it is in this format, or else our own export, into an empty site."""
    app, file_name = FORMATS[format]
    if GENERATED[app][0] == format:
        return size.load(app)
    return size.empty_home().work("import", size.export(app, format, file_name)[0], format)


def _growth(title: str, sizes: Sequence[Size], measure: Callable[[Size], Facts]) -> None:
    heading(title)
    usual = 0.0
    for size in sizes:
        cost(f"At size {size}", facts := measure(size))
        if usual:
            most = round(MOST_GROWTH * size.services / sizes[0].services, 1)
            at_most(f"Size {size} against {sizes[0]}", facts["seconds"], usual, most)
        usual = usual or facts["seconds"]
