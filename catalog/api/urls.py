from django.urls import path

from catalog.api import views

urlpatterns = [
    path("v1/datasets/", views.DatasetList.as_view(), name="api-datasets"),
    path("v1/datasets/<str:id>/", views.DatasetDetail.as_view(), name="api-dataset"),
]
