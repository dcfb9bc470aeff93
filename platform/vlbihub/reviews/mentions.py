"""`@name` in a comment."""

import re
from collections.abc import Collection, Iterator

# The characters of a user name. An @ inside a word, as in a mail address, is no mention.
_CANDIDATE = re.compile(r"(?<![\w@.+-])@([\w@.+-]{1,150})")


def split_mentions(text: str, names: Collection[str]) -> Iterator[tuple[str, str | None]]:
    """The whole text in pieces, each with the name that it mentions or None.

    Letter case counts only where it tells two names apart. Punctuation after a name is not part of it.
    """
    spellings = {name.casefold(): name for name in names} | {name: name for name in names}
    position = 0
    for match in _CANDIDATE.finditer(text):
        for word in (match[1], match[1].rstrip(".+-@")):
            if name := spellings.get(word) or spellings.get(word.casefold()):
                yield text[position : match.start()], None
                yield f"@{word}", name
                position = match.start(1) + len(word)
                break
    yield text[position:], None


def mentioned_names(text: str, names: Collection[str]) -> set[str]:
    return {name for _, name in split_mentions(text, names) if name}
