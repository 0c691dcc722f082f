from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings

from core.management.terminal import DataCommand
from waypost.backups.archive import our_tables
from waypost.backups.writing import make_backup
from waypost.upgrading import prepare_database


class Command(DataCommand):
    help = "Write the database and the uploaded files to one archive. The site may be running."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("path", metavar="PATH", type=Path, help="A file, or a folder for a file named by the date.")

    def handle(self, *args: Any, path: Path, **options: Any) -> None:
        # An older database is saved as it is, so that this can come before its upgrade.
        if not our_tables():
            prepare_database(upgrade_server=False)
        self.stdout.write(f"Wrote {make_backup(Path(path))}.")
        # They are code for one version and one machine, which a restore should not install.
        for folder in (settings.WAYPOST_HOME / "templates", settings.WAYPOST_HOME / "static"):
            if folder.is_dir():
                self.stdout.write(f"{folder} is not in the backup. Keep a copy of it with your settings.")
