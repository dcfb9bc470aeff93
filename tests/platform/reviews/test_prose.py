from html.parser import HTMLParser

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vlbihub.reviews.templatetags.prose import prose

TAGS = {"p", "br", "em", "strong", "code", "pre", "ul", "ol", "li", "blockquote", "a", "b"}
PIECES = [
    *("[x](", ")", "![x](", "<", ">", '"', "'", "`", "```", "*", "\n", " ", "\\", "@bo", "/", "- ", "&#106;"),
    *(
        "javascript:alert(1)",
        "data:text/html,x",
        "https://example.org/",
        "<img src=x onerror=y>",
        "onclick=y",
    ),
]


@pytest.mark.parametrize(
    ("text", "html"),
    [
        ("**Cable** of `ZELENCHK`", "<strong>Cable</strong> of <code>ZELENCHK</code>"),
        ("[it](/solutions/3/)", '<a href="/solutions/3/" rel="nofollow">it</a>'),
        ("See https://example.org/a_b.", '<a href="https://example.org/a_b" rel="nofollow">'),
        ("- one\n- two", "<li>two</li>"),
        ("one\ntwo", "one<br>"),
        ("*@bo*", '<em><b class="mention">@bo</b></em>'),
        ("a < b & <b>c</b>", "a &lt; b &amp; &lt;b&gt;c&lt;/b&gt;"),
        ("[x](javascript:alert(1))", "[x](javascript:alert(1))"),
        ("zwd_mm and sigma_mm", "zwd_mm and sigma_mm"),
    ],
)
def test_simple_markdown(text, html):
    assert html in prose(text, ["bo"])


class Inspector(HTMLParser):
    def handle_starttag(self, tag, attributes):
        assert tag in TAGS
        assert set(dict(attributes)) <= {"href", "rel", "class", "start"}
        assert (dict(attributes).get("href") or "/").startswith(
            ("http://", "https://", "mailto:", "/", "#", "?")
        )


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.lists(st.sampled_from(PIECES), max_size=12).map("".join))
def test_no_text_becomes_a_script_an_image_or_a_strange_link(text):
    Inspector().feed(prose(text, ["bo"]))
