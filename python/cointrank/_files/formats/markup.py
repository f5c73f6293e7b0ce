"""XML from anywhere, read in bounded memory. It may declare no entity, and nothing is fetched."""

from collections.abc import Collection, Iterator
from typing import IO
from xml.parsers import expat

Element = tuple[str, dict[str, str], str]
"""A tag, its attributes and its text. Names have no namespace."""

_BLOCK = 2**20
_MOST_BLOCKS_IN_A_TAG = 8
_DEEPEST = 100


class _LocalNames(dict[str, str]):
    def __missing__(self, name: str) -> str:
        if len(self) > 10_000:
            raise ValueError("it has too many kinds of tag")
        return self.setdefault(name, name.rpartition(":")[2])


def elements(stream: IO[bytes], with_text: Collection[str] = ()) -> Iterator[Element]:
    """Each element as it closes, so children come before their parent.

    Only the tags `with_text` get their text, which includes that of their children.
    """
    local = _LocalNames()
    opened: list[tuple[str, dict[str, str]]] = []
    closed: list[Element] = []
    pieces: list[str] = []

    def start(name: str, attributes: dict[str, str]) -> None:
        if len(opened) > _DEEPEST:
            raise ValueError("its tags are nested too deeply")
        opened.append((tag := local[name], {local[k]: v for k, v in attributes.items()}))
        if tag in with_text:
            pieces.clear()

    def end(_: str) -> None:
        tag, attributes = opened.pop()
        closed.append((tag, attributes, "".join(pieces) if tag in with_text else ""))

    def refuse(*_: object) -> None:
        raise ValueError("it declares entities or attributes of its own")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = pieces.append
    parser.EntityDeclHandler = parser.AttlistDeclHandler = refuse
    idle = 0
    while block := stream.read(_BLOCK):
        parser.Parse(block)
        # expat goes over an unfinished tag again with every block.
        idle = 0 if closed else idle + 1
        if idle > _MOST_BLOCKS_IN_A_TAG:
            raise ValueError("one of its tags is too long")
        yield from closed
        closed.clear()
    parser.Parse(b"", True)
    yield from closed
