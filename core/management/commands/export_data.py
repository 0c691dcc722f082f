from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from core.exchange.exporting import export_to_path
from core.exchange.formats import download_formats
from core.exchange.progress import Progress
from core.management.terminal import DataCommand


class Command(DataCommand):
    help = "Write the public data to a file."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("format", metavar="FORMAT", help=", ".join(download_formats()))
        parser.add_argument("path", metavar="PATH", type=Path)
        parser.add_argument("--all", action="store_true", help="Add what is withheld or has ended.")

    def handle(self, *args: Any, **options: Any) -> None:
        with self.progress_bar() as listener:
            report = export_to_path(
                options["format"],
                Path(options["path"]),
                everything=options["all"],
                progress=Progress(None, listener),
            )
        # Not on standard output, which may be where the file went.
        self.print_problems(report.as_json(), self.stderr)
        self.stderr.write(f"Wrote {options['path']}.", style_func=str)
