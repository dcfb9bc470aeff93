"""Comments and verdicts as HTML: simple Markdown, links and mentions. Nothing else gets through."""

import re
from collections.abc import Collection, Sequence

from django import template
from django.utils.html import escape, format_html, urlize
from django.utils.safestring import SafeString, mark_safe
from markdown_it import MarkdownIt
from markdown_it.token import Token
from markdown_it.utils import EnvType

from vlbihub.reviews.mentions import split_mentions

register = template.Library()

# No HTML, and no images, which would load from another host.
_RULES = ["autolink", "backticks", "blockquote", "emphasis", "escape", "fence", "link", "list", "newline"]
_WEB_MAIL_OR_OWN_PAGE = re.compile(r"https?://|mailto:|/(?!/)|[#?]", re.IGNORECASE)


class _Markdown(MarkdownIt):
    def validateLink(self, url: str) -> bool:
        return bool(_WEB_MAIL_OR_OWN_PAGE.match(url))


def _text(_renderer: object, tokens: Sequence[Token], index: int, _options: object, env: EnvType) -> str:
    if env["in_link"]:
        return escape(tokens[index].content)
    return "".join(
        format_html('<b class="mention">{}</b>', piece)
        if name
        else urlize(piece, nofollow=True, autoescape=True)
        for piece, name in split_mentions(tokens[index].content, env["names"])
    )


def _link(_renderer: object, tokens: Sequence[Token], index: int, _options: object, env: EnvType) -> str:
    env["in_link"] = tokens[index].type == "link_open"
    return (
        format_html('<a href="{}" rel="nofollow">', tokens[index].attrs["href"]) if env["in_link"] else "</a>"
    )


_MARKDOWN = _Markdown("zero", {"breaks": True}).enable(_RULES)
for _name, _render in (("text", _text), ("link_open", _link), ("link_close", _link)):
    _MARKDOWN.add_render_rule(_name, _render)


@register.filter
def prose(text: str, names: Collection[str]) -> SafeString:
    """The text as HTML, with the mentions of these users marked."""
    html: str = _MARKDOWN.render(text, {"names": names, "in_link": False})
    return mark_safe(html)
