"""A page of the manual as HTML."""

import re
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

from django.conf import settings
from django.utils.safestring import SafeString, mark_safe
from markdown_it import MarkdownIt

FOLDER = settings.FRONTEND_DIR / "manual"
"""A link to docs/, through which the pages come into the wheel."""
_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table")
_SCROLLING = {
    "<table>": '<div class="table-wrap" tabindex="0"><table>',
    "</table>": "</table></div>",
    "<pre>": '<pre tabindex="0">',
}


@dataclass(frozen=True)
class Page:
    title: str
    sections: list[tuple[str, str]]
    """The anchor and the text of each main heading."""
    html: SafeString


def anchor(heading: str) -> str:
    """As GitHub makes it, so that a link holds in both places."""
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


@cache
def rendered(name: str) -> Page:
    """Pages are served under their files' names, so that the links between them hold as they are."""
    text = (FOLDER / f"{name}.md").read_text(encoding="utf-8")
    tokens, sections = _MARKDOWN.parse(re.sub(r"(?ms)^<!--.*?-->", "", text)), []
    for opening, heading in pairwise(tokens):
        if opening.type == "heading_open":
            opening.attrSet("id", anchor(heading.content))
            if opening.tag == "h2":
                sections.append((anchor(heading.content), heading.content.replace("`", "")))
    html = _MARKDOWN.renderer.render(tokens[3:], _MARKDOWN.options, {})
    for plain, scrolling in _SCROLLING.items():
        html = html.replace(plain, scrolling)
    return Page(tokens[1].content.replace("`", ""), sections, mark_safe(html))
