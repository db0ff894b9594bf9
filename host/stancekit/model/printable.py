"""Keeps users' text from acting on a terminal."""


def printable(text: str) -> str:
    """Text with control characters made harmless, since a file's name or content may hold them."""
    return "".join(character if character.isprintable() else "?" for character in text)
