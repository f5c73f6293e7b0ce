"""Every public name explains itself."""

import ast
import functools
import inspect
import itertools

import pytest

import cointrank as cr
from fixtures import HERE

CLASSES = [value for name in cr.__all__ if isinstance(value := getattr(cr, name), type)]


@functools.cache
def definitions():
    """Each class's source, by its name. A field's docstring is found only there."""
    trees = (ast.parse(path.read_text("utf-8")) for path in (HERE.parent / "python").rglob("*.py"))
    classes = [node for tree in trees for node in tree.body if isinstance(node, ast.ClassDef)]
    return {
        name: [node for node in classes if node.name == name] for name in {c.name for c in classes}
    }


def members(cls):
    """The name of each that the class itself defines, and whether it has a docstring."""
    for definition in definitions().get(cls.__name__, ()):
        for node, after in itertools.pairwise([*definition.body, None]):
            if isinstance(node, ast.FunctionDef) and node.name in vars(cls):
                yield node.name, bool(ast.get_docstring(node))
            elif isinstance(node, ast.AnnAssign) and node.target.id in inspect.get_annotations(cls):
                yield node.target.id, isinstance(after, ast.Expr)


@pytest.mark.parametrize("cls", CLASSES, ids=lambda cls: cls.__name__)
def test_public_attributes_have_docstrings(cls):
    found = [member for base in cls.__mro__ for member in members(base)]
    public = {name for name, _ in found if not name.startswith("_")}
    assert sorted(public - {name for name, has_one in found if has_one}) == []
    assert any(map(ast.get_docstring, definitions()[cls.__name__]))


def test_public_functions_have_docstrings():
    assert [name for name in cr.__all__ if not inspect.getdoc(getattr(cr, name))] == []
