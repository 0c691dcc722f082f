"""Members of staff with each role."""

from django.test import Client

from core.models import Membership, User


def signed_in(role, organization=None, **values):
    user = User.objects.create(username=f"{role}-{User.objects.count()}", role=role, **values)
    if organization:
        Membership.objects.create(user=user, table=organization.table, record_id=organization.pk)
    client = Client()
    client.force_login(user)
    client.user = user
    return client
