from django.apps import AppConfig


class CatalogConfig(AppConfig):
    name = "catalog"

    def ready(self) -> None:
        from catalog import formats, rules  # noqa: F401 - importing registers them
        from catalog.publishing.publisher import CatalogPublisher
        from core.publishing.publishers import register_publisher

        register_publisher(CatalogPublisher())
