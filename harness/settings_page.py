"""`python -m harness.settings_page` writes the tables of docs/settings.md from the settings model."""

from itertools import groupby
from pathlib import Path

from estimation.session.settings import PRESETS, Settings

PAGE = Path(__file__).parents[1] / "docs" / "settings.md"
MARK = "<!-- Written by `python -m harness.settings_page`. -->\n"


def page():
    lines = [PAGE.read_text(encoding="utf-8").partition(MARK)[0] + MARK]
    fields = Settings.model_json_schema()["properties"]
    for group, keys in groupby(fields, lambda key: fields[key]["group"]):
        lines += [f"## {group}\n", "| Key | Default | `published` | Meaning |", "| --- | --- | --- | --- |"]
        lines += [*(_row(key, fields[key]) for key in keys), ""]
    return "\n".join(lines)


def _row(key, field):
    default, published = _shown(field["default"]), _shown(PRESETS["published"].get(key, ""))
    choices = f" One of {', '.join(map(_shown, field['enum']))}." if "enum" in field else ""
    meaning = f"{field['title']}. {field['description']}{choices}"
    return f"| `{key}` | {default} | {published if published != default else ''} | {meaning} |"


def _shown(value):
    if isinstance(value, float):
        return f"{value:g}"
    return f"`{str(value).lower()}`" if value or value is False else ""


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
