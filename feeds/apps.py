from django.apps import AppConfig


class FeedsConfig(AppConfig):
    name = "feeds"
    verbose_name = "Volunteering"

    def ready(self) -> None:
        from feeds import wiring

        wiring.register()
