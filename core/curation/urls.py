from django.urls import path

from core.admin import passwords
from core.site import suggestions as review
from core.site import verification

urlpatterns = [
    path("suggest/", review.choose, name="suggestions"),
    path("suggest/sent/", review.thanks, name="suggestion-sent"),
    path("suggest/<slug:kind>/", review.suggest, name="suggest"),
    path("suggest/<slug:kind>/<uuid:record_id>/", review.report, name="report"),
    path("confirm/<str:token>/", verification.confirm, name="confirm"),
    path("confirm/<str:token>/<slug:kind>/<uuid:record_id>/", verification.correct, name="correct"),
    # The admin's sign-in page looks for this name.
    path("admin/password_reset/", passwords.AskForLink.as_view(), name="admin_password_reset"),
    path("admin/reset/<uidb64>/<token>/", passwords.ChoosePassword.as_view(), name="password_reset_confirm"),
]
