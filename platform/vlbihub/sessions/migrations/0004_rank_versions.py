from typing import Any

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor


def rank(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    """Of the stored files of one session, a vgosDB counts before NGS cards, and then the later upload."""
    Session = apps.get_model("vlbi_sessions", "Session")
    counting: dict[tuple[int, str], list[Any]] = {}
    for session in Session.objects.order_by("-format", "-pk").only("project", "name", "start", "end"):
        namesakes = counting.setdefault((session.project_id, session.name.upper()), [])
        later = next((s for s in namesakes if s.start <= session.end and session.start <= s.end), None)
        if later:
            Session.objects.filter(pk=session.pk).update(later_version=later.pk)
        else:
            namesakes.append(session)
    schema_editor.connection.check_constraints()


class Migration(migrations.Migration):
    dependencies = [("vlbi_sessions", "0003_versions_and_comments")]
    operations = [migrations.RunPython(rank, migrations.RunPython.noop)]
