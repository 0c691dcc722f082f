from django.db import migrations


class Migration(migrations.Migration):
    """Compressing the documents was a third of the time that storing them took, and slowed every read."""

    dependencies = [("core", "0001_initial")]

    operations = [
        migrations.RunSQL(
            "ALTER TABLE core_published ALTER document SET STORAGE EXTERNAL",
            "ALTER TABLE core_published ALTER document SET STORAGE EXTENDED",
        )
    ]
