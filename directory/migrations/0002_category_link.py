from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("directory", "0001_initial")]

    operations = [migrations.AlterModelOptions(name="attribute", options={"verbose_name": "category link"})]
