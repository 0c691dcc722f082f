"""The routes of suggestions, providers' confirmations and password resets."""

from django.urls import path

from core.admin import passwords
from core.site import suggestions

urlpatterns = [
    path("suggest/", suggestions.choose, name="suggestions"),
    path("suggest/sent/", suggestions.thanks, name="suggestion-sent"),
    path("suggest/<slug:kind>/", suggestions.suggest, name="suggest"),
    path("suggest/<slug:kind>/<uuid:record_id>/", suggestions.report, name="report"),
    path("confirm/<str:token>/", suggestions.confirm, name="confirm"),
    path("confirm/<str:token>/<slug:kind>/<uuid:record_id>/", suggestions.correct, name="correct"),
    # The admin's sign-in page looks for this name.
    path("admin/password_reset/", passwords.AskForLink.as_view(), name="admin_password_reset"),
    path("admin/reset/<uidb64>/<token>/", passwords.ChoosePassword.as_view(), name="password_reset_confirm"),
]
