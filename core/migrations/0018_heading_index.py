from django.contrib.postgres.indexes import GinIndex
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("core", "0017_sign_in_settings")]

    operations = [
        migrations.AddIndex(
            model_name="published",
            index=GinIndex(
                models.Func("words", template="ts_filter(%(expressions)s, '{a}')"),
                models.Func("words", template="ts_filter(%(expressions)s, '{b}')"),
                name="core_published_heading",
            ),
        ),
        # At the usual 2 kB, the words of nearly half of all services were stored apart, and fetched for every match.
        migrations.RunSQL(
            "ALTER TABLE core_published SET (toast_tuple_target = 4080)",
            "ALTER TABLE core_published RESET (toast_tuple_target)",
        ),
    ]
