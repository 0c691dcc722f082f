from django.apps import AppConfig


class CatalogConfig(AppConfig):
    name = "catalog"

    def ready(self) -> None:
        from catalog import formats  # noqa: F401 - importing registers them
        from catalog.curation import completeness
        from catalog.curation.providers import register_curation
        from catalog.demo import load_catalog_demo
        from catalog.formats import import_rules  # noqa: F401 - importing registers them
        from catalog.formats.import_summary import CatalogSummariser
        from catalog.pages.sections import register_pages
        from catalog.publishing.publisher import CatalogPublisher
        from core.curation.completeness.assessments import register_checklists
        from core.exchange.demo import register_demo
        from core.exchange.summaries import register_summariser
        from core.publishing.publishers import register_publisher

        register_publisher(CatalogPublisher())
        register_summariser(CatalogSummariser())
        register_checklists(completeness.DATASETS)
        register_pages()
        register_curation()
        register_demo(load_catalog_demo)
