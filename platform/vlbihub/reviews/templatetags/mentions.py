from collections.abc import Collection

from django import template
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from vlbihub.reviews.mentions import split_mentions

register = template.Library()


@register.filter
def with_mentions(text: str, names: Collection[str]) -> SafeString:
    """The text, escaped, with the mentions of these users marked."""
    pieces = (
        [format_html('<b class="mention">{}</b>', piece) if name else piece]
        for piece, name in split_mentions(text, names)
    )
    return format_html_join("", "{}", pieces)
