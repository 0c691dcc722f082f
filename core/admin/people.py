"""Staff accounts and their groups."""

from typing import Any

from django.contrib import admin
from django.contrib.auth import admin as auth_admin
from django.contrib.auth.models import Group, Permission
from django.db.models import Q
from django.http import HttpRequest
from unfold.admin import ModelAdmin
from unfold.forms import AdminPasswordChangeForm, UserChangeForm, UserCreationForm

from core.curation.models import User

admin.site.unregister(Group)


@admin.register(User)
class UserAdmin(auth_admin.UserAdmin, ModelAdmin):
    form = UserChangeForm
    add_form = UserCreationForm
    change_password_form = AdminPasswordChangeForm
    list_display = ["username", "first_name", "last_name", "email", "is_active", "is_superuser", "last_login"]
    readonly_fields = ["last_login", "date_joined"]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        """Only a superuser hands out permissions, or anyone who edits users could take them all."""
        powers = [] if request.user.is_superuser else ["is_superuser", "groups", "user_permissions"]
        return [*self.readonly_fields, *powers]

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return super().has_change_permission(request, obj) and _is_no_stronger(obj, request.user)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return super().has_delete_permission(request, obj) and _is_no_stronger(obj, request.user)

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        # The public have no accounts, so a new one is always for the admin.
        obj.is_staff = obj.is_staff or not change
        super().save_model(request, obj, form, change)


def _is_no_stronger(other: Any, user: Any) -> bool:
    """Setting someone's password is as good as having their permissions."""
    if other is None or user.is_superuser:
        return True
    held = Permission.objects.filter(Q(user=other) | Q(group__user=other))
    names = held.values_list("content_type__app_label", "codename")
    return not other.is_superuser and user.has_perms([f"{app}.{codename}" for app, codename in names])


@admin.register(Group)
class GroupAdmin(auth_admin.GroupAdmin, ModelAdmin):
    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return [] if request.user.is_superuser else ["permissions"]
