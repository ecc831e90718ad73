"""The schema, as sqlite-utils migrations. Add new ones at the end; a released one is never edited or renamed."""

from typing import TYPE_CHECKING

from migrations.m001_first_schema import first_schema

if TYPE_CHECKING:
    from sqlite_utils import Migrations

STEPS = (first_schema,)
SET_NAME = "hookline"


def migration_set() -> "Migrations":
    # Imported here: it brings numpy along, and a search should not wait for that.
    from sqlite_utils import Migrations

    migrations = Migrations(SET_NAME)
    for step in STEPS:
        migrations()(step)
    return migrations
