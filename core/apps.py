from importlib import import_module

from django.apps import AppConfig
from django.contrib.admin import apps as admin_apps


class CoreConfig(AppConfig):
    name = "core"
    verbose_name = "Site"
    default = True

    def ready(self) -> None:
        from core import wiring

        wiring.register(self)


class AdminConfig(admin_apps.AdminConfig):
    default = False
    default_site = "core.admin.site.AdminSite"

    def ready(self) -> None:
        import_module("core.admin.model_admins")
        super().ready()
