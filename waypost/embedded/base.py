"""Django's PostgreSQL backend, starting the embedded server at the first connection."""

from typing import Any

from django.conf import settings
from django.db.backends.postgresql import base, client

from waypost.embedded.server import embedded_server


class DatabaseClient(client.DatabaseClient):
    def runshell(self, parameters: Any) -> None:
        self.connection.ensure_connection()
        super().runshell(parameters)


class DatabaseWrapper(base.DatabaseWrapper):
    client_class = DatabaseClient

    def get_connection_params(self) -> dict[str, Any]:
        self.settings_dict["HOST"] = embedded_server(settings.WAYPOST_HOME).socket_folder()
        return super().get_connection_params()
