import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vlbihub.reviews.mentions import mentioned_names, split_mentions

NAMES = ["ann", "Ann", "bo", "bo.k", "jörg", "x@example.org"]


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("@bo, see (@jörg).", {"bo", "jörg"}),
        ("Ask @BO.", {"bo"}),
        ("@bo.k", {"bo.k"}),
        ("@Ann", {"Ann"}),
        ("@x@example.org!", {"x@example.org"}),
        ("mail@bo and @bob and @", set()),
    ],
)
def test_mentions(text, names):
    assert mentioned_names(text, NAMES) == names


@settings(derandomize=True, deadline=None)
@given(st.lists(st.sampled_from([*NAMES, "@", " ", ".", "<", "\n"])).map("".join))
def test_the_pieces_make_up_the_text(text):
    assert "".join(piece for piece, _ in split_mentions(text, NAMES)) == text
