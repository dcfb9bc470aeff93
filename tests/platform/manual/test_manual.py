import re

import pytest

from harness.routes import ROUTES
from vlbihub.manual.rendering import FOLDER, rendered
from vlbihub.manual.topics import TOPICS


def test_each_page_links_to_its_part_of_the_manual(client_of, owner):
    client = client_of(owner)
    link = re.search(r'class="manual-link" href="([^"]+)"', client.get("/reference/").text)[1]
    page = client.get(link).text
    assert "<h1>Reference data</h1>" in page
    assert '<h2 id="kinds-of-file">' in page
    assert client.get("/manual/absent.md").status_code == 404


def test_every_app_with_pages_has_a_topic_that_exists():
    apps = {route.partition(":")[0] for route in ROUTES if ":" in route}
    assert apps - set(TOPICS) <= {"demo", "fetching", "manual"}
    assert [key for key in TOPICS if key not in apps and key not in ROUTES] == []
    assert [name for name in TOPICS.values() if not (FOLDER / f"{name}.md").exists()] == []


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.md")), ids=lambda path: path.name)
def test_links_and_images_stay_within_what_is_served(path):
    page = rendered(path.stem)
    assert page.title == path.read_text(encoding="utf-8").partition("\n")[0].removeprefix("# ").replace(
        "`", ""
    )
    for name, anchor in re.findall(r'href="(?!http)([^"#]*)#?([^"]*)"', page.html):
        assert re.fullmatch(r"([\w-]+\.md)?", name)
        assert not anchor or f'id="{anchor}"' in rendered(name[:-3] or path.stem).html
    assert all(source.startswith("images/") for source in re.findall(r'<img src="([^"]*)"', page.html))
