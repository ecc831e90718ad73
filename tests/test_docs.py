"""Whatever a user can reach is in the manual."""

import re
from pathlib import Path

from hookline.commands import cli
from hookline.settings import NAMES
from indexer.methods import METHODS
from indexer.previews.cache import RenderCache
from indexer.record import FIELDS
from indexer.store.database import open_reader
from webui.app import create_app
from webui.guard import Access

ROOT = Path(__file__).parents[1]


def undocumented(names, page):
    text = (ROOT / "docs" / page).read_text()
    return [name for name in names if not re.search(rf"(?<![\w-]){re.escape(name)}(?![\w-])", text)]


def test_commands_and_their_flags():
    flags = {
        option.opts[-1]
        for command in cli.commands.values()
        for option in command.params
        if option.opts[-1].startswith("--")
    }
    assert undocumented([*cli.commands, *flags], "commands.md") == []


def test_settings():
    assert undocumented([f"`{name}`" for name in NAMES], "settings.md") == []


def test_methods():
    assert undocumented([f"`{name}`" for table in METHODS.values() for name in table], "methods.md") == []


def test_routes_and_the_record(data):
    rules = create_app(data, RenderCache(data, 0), Access()).url_map.iter_rules()
    routes = [rule.rule.replace("<int:track_id>", "ID") for rule in rules if rule.endpoint.startswith(("api", "media"))]
    assert undocumented([*routes, *(f"`{name}`" for name in FIELDS)], "interfaces.md") == []


def test_tables(data):
    tables = [row[0] for row in open_reader(data).execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
    assert (
        undocumented([f"`{name}`" for name in tables if not name.startswith(("words_", "sqlite_"))], "schema.md") == []
    )


def test_links_lead_somewhere():
    pages = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
    links = [page.parent / link for page in pages for link in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text())]
    assert [link for link in links if not link.exists()] == []
    assert set(pages[1:]) <= set(links)
