import pytest
from django.contrib.auth.models import Permission
from django.test import Client

from core.users import User


@pytest.fixture
def staff(db):
    """Makes a signed-in member of staff with the permissions of these codenames."""

    def sign_in(*codenames, **fields):
        user = User.objects.create_user(f"user{User.objects.count()}", is_staff=True, **fields)
        granted = Permission.objects.filter(codename__in=codenames)
        assert len(granted) == len(codenames)
        user.user_permissions.set(granted)
        client = Client()
        client.force_login(user)
        client.user = user
        return client

    return sign_in


@pytest.fixture
def boss(staff):
    return staff(is_superuser=True)
