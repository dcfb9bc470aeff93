"""The design system's tags and filters."""

import math
from datetime import UTC, date, datetime
from typing import Any

import numpy as np
from django import template
from django.core.paginator import Page
from django.utils.html import escape, format_html
from django.utils.safestring import SafeString, mark_safe

from frontend.plots import Figure, figure_json

register = template.Library()

_NOTHING = "–"


@register.inclusion_tag("ui/pagination.html", takes_context=True)
def pagination(context: template.Context, page: Page[Any]) -> dict[str, object]:
    numbers = page.paginator.get_elided_page_range(page.number, on_each_side=1, on_ends=1)
    return {"page": page, "numbers": numbers, "request": context["request"]}


@register.simple_tag
def plot(source: str | Figure, controls: str = "", height: int = 380, name: str = "") -> SafeString:
    """A figure, or the address of one. That is fetched again whenever the form with id `controls` changes."""
    attribute, value = ("url", source) if isinstance(source, str) else ("figure", figure_json(source))
    return format_html(
        '<div class="plot" data-{}="{}" data-controls="{}" data-name="{}" style="min-height: {}px"></div>',
        *(attribute, value, controls, name, height),
    )


@register.simple_tag
def badge(text: object, tone: str = "") -> SafeString:
    """The tone is good, warn, bad, info or none. A job's status is its own tone."""
    return format_html('<span class="badge {}">{}</span>', tone, text)


@register.filter
def number(value: object, decimals: int = 1) -> str:
    if not isinstance(value, int | float | np.number) or not math.isfinite(value):
        return _NOTHING
    return f"{value:z,.{decimals}f}".replace("-", "−")


@register.filter
def utc(moment: object, unit: str = "m") -> str:
    """A datetime or datetime64, to the day ("D"), minute ("m") or second ("s")."""
    if isinstance(moment, datetime):
        moment = moment.astimezone(UTC).replace(tzinfo=None)
    if not isinstance(moment, date | np.datetime64):
        return _NOTHING
    return str(np.datetime64(moment).astype(f"datetime64[{unit}]")).replace("T", " ")


@register.filter
def code_spans(text: str) -> SafeString:
    """Text with `backticks`, as HTML."""
    parts = escape(text).split("`")
    return mark_safe("".join(f"<code>{part}</code>" if i % 2 else part for i, part in enumerate(parts)))
