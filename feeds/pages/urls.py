from django.urls import path

from feeds.pages import views

urlpatterns = [
    path("volunteer/", views.opportunities, name="opportunities"),
    path("volunteer/<uuid:record_id>/", views.opportunity, name="opportunity"),
    path("volunteer/<uuid:record_id>/calendar.ics", views.calendar, name="opportunity-calendar"),
]
