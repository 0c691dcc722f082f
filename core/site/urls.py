from django.conf import settings
from django.urls import path
from django.views.generic import RedirectView

from core.site import downloads, views

urlpatterns = [
    path("", views.home, name="home"),
    path("search/", views.search, name="search"),
    path("downloads/", downloads.downloads, name="downloads"),
    path("downloads/<str:format>", downloads.download, name="download"),
    path("theme.css", views.theme, name="theme"),
    path("logo", views.logo, name="logo"),
    path("favicon.ico", RedirectView.as_view(url=f"{settings.STATIC_URL}site/favicon.svg")),
]
