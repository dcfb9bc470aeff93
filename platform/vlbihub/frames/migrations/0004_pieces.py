from django.db import migrations

from vlbihub.core.piece_migrations import pieces_from


class Migration(migrations.Migration):
    dependencies = [("frames", "0003_estimator_choices")]
    operations = [
        *pieces_from(
            "frames_coordinatecontent",
            "original",
            "frames",
            "CoordinateOriginal",
            "file",
            "frames.coordinatefile",
        ),
        migrations.RemoveField("CoordinateContent", "original"),
    ]
