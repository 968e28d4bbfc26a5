"""Lets MkDocs show the manual's pages as a repository browser does."""

import re


def on_page_markdown(markdown: str, **_: object) -> str:
    """Drop the word "fragment" from fences: the tests read it, and it breaks MkDocs's parser."""
    return re.sub(r"^( *```\w+) fragment$", r"\1", markdown, flags=re.MULTILINE)
