from django.urls import path

from feeds.api import views, volopps

urlpatterns = [
    path("v1/opportunities/", views.OpportunityList.as_view(), name="api-opportunities"),
    path("v1/opportunities/<str:id>/", views.OpportunityDetail.as_view(), name="api-opportunity"),
    path("volopps", volopps.VolOpps.as_view(), name="volopps"),
]
