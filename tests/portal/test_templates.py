"""mypy cannot see into templates, so this holds their attributes to the generated models."""

import ast
from datetime import datetime
from pathlib import Path

from jinja2 import nodes
from jinja2.runtime import LoopContext
from starlette.requests import Request

import flexdesk_client
import flexdesk_portal
from flexdesk_portal.navigation import MENU
from flexdesk_portal.rendering import STATIC, templates
from flexdesk_shared import variants
from flexdesk_shared.auth import caller

BUILT_IN = {name for kind in (str, dict, datetime, LoopContext, Request) for name in dir(kind)}


def names_defined_in(path):
    for node in ast.walk(ast.parse(path.read_text())):
        match node:
            case ast.FunctionDef(name) | ast.AnnAssign(ast.Name(name)):
                yield name
            case ast.Attribute(ast.Name("self"), name, ast.Store()):
                yield name


def attributes_read_by(tree):
    yield from (node.attr for node in tree.find_all(nodes.Getattr))
    for node in tree.find_all(nodes.Filter):
        named = [each.value for each in node.kwargs if each.key == "attribute"]
        if node.name in ("selectattr", "rejectattr", "groupby"):
            named.append(node.args[0])
        yield from (step for each in named for step in each.value.replace(",", ".").split("."))


def test_every_attribute_that_a_template_reads_is_one_that_something_has():
    sources = [
        *Path(flexdesk_client.__file__).parent.glob("*/models.py"),
        Path(flexdesk_client.base.__file__),
        *Path(flexdesk_portal.__file__).parent.glob("*.py"),
        Path(caller.__file__),
        Path(variants.__file__),
    ]
    trees = {
        name: templates.parse(templates.loader.get_source(templates, name)[0])
        for name in templates.list_templates()
    }
    known = BUILT_IN | {name for path in sources for name in names_defined_in(path)}
    known |= {each.name for tree in trees.values() for each in tree.find_all(nodes.Macro)}
    read = {(name, each) for name, tree in trees.items() for each in attributes_read_by(tree)}
    assert ("statement.html", "review_until") in read
    assert {(name, each) for name, each in read if each not in known} == set()


def test_every_item_of_the_menu_has_an_icon():
    icons = (STATIC / "icons.svg").read_text()
    pages = (item.page for group in MENU.values() for item in group)
    assert [page for page in pages if f'id="{page}"' not in icons] == []
