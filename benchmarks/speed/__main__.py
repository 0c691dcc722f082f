"""python -m benchmarks.speed [--sizes N …] [--parts PART …] [--formats FORMAT …] [--release COMMIT]"""

import argparse
import os
import platform
import shutil
import signal
import sys
import tempfile
from pathlib import Path

from benchmarks.speed import changing, exchanging, release, serving
from benchmarks.speed.sites import GENERATED, Size

PARTS = ("first", "again", "bulk", *serving.PARTS, "exports", "imports")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.speed", description="Time Waypost beside baselines.")
    parser.add_argument("--sizes", nargs="+", type=int, default=[10_000, 100_000], help="Services, the usual first.")
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--formats", nargs="+", choices=exchanging.FORMATS, default=list(exchanging.FORMATS))
    parser.add_argument(
        "--repeats", type=int, default=15, help="Requests for each figure, times 8 for searches and 200 for the crowd."
    )
    parser.add_argument("--datasette", default=_find("datasette"), help="The command, if it is not on the PATH.")
    parser.add_argument("--release", default=release.DEFAULT, metavar="COMMIT", help="An earlier one, as a baseline.")
    parser.add_argument("--no-release", dest="release", action="store_const", const=None, help="Leave that out.")
    parser.add_argument("--no-baselines", dest="baselines", action="store_false", help="Measure only this code.")
    options = parser.parse_args()
    # As for Ctrl-C, the servers stop and the files go.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    print(f"{os.cpu_count()} cores, {platform.platform()}, Python {platform.python_version()}", flush=True)
    with tempfile.TemporaryDirectory(prefix="waypost-bench-") as folder:
        earlier = _unpack(options.release, Path(folder)) if options.release and options.baselines else None
        sizes = [Size(Path(folder), services, release=earlier) for services in options.sizes]
        if "first" in options.parts:
            exchanging.first_import(sizes, baselines=options.baselines)
        if "again" in options.parts:
            exchanging.same_again(sizes)
        if "bulk" in options.parts:
            changing.change_all(sizes)
        if served := [part for part in serving.PARTS if part in options.parts]:
            server = serving.Serving(options.repeats, options.datasette, baselines=options.baselines)
            for size in sizes:
                server.measure(size, served)
        imported = options.formats if "imports" in options.parts else []
        # The generated files first, since the other imports read our own exports of them.
        generated = [format for format, *_ in GENERATED.values() if format in imported]
        exchanging.imports(sizes, generated)
        if "exports" in options.parts:
            exchanging.exports(sizes, options.formats)
        exchanging.imports(sizes, [format for format in imported if format not in generated])


def _unpack(commit: str, folder: Path) -> Path | None:
    try:
        code = release.unpack(commit, folder / "release/code")
    except release.ReleaseUnavailableError as error:
        print(f"The release {commit} is not measured, because {error}.", flush=True)
        return None
    print(f"The release is {commit}.", flush=True)
    return code


def _find(command: str) -> str | None:
    return shutil.which(command, path=Path(sys.executable).parent) or shutil.which(command)


if __name__ == "__main__":
    main()
