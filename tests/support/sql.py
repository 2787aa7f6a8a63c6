"""Short ways to write and read DDL in tests."""

import xdmconv
from tests.support import FIXTURES
from tests.support.comparing import facts_by_path
from xdmconv.formats.sql.dialects import DIALECTS

SQL_FIXTURES = FIXTURES / "sql"
ALL_DIALECTS = list(DIALECTS)
STRING, INTEGER = {"type": "string"}, {"type": "integer"}


def emitted(schema, dialect, **options):
    return xdmconv.emit(schema, "sql", dialect=dialect, **options)


def parsed(ddl, dialect=None, **options):
    return xdmconv.loads(ddl, format="sql", dialect=dialect, **options)


def facts_of(schema):
    """Each path's facts, without the name that the path already gives."""
    return {
        path: {key: value for key, value in facts.items() if key != "name"}
        for path, facts in facts_by_path(schema).items()
        if path
    }


def column(definition, dialect):
    """The facts and losses of a table's one column, `c`."""
    schema = parsed(f"CREATE TABLE t (c {definition})", dialect)
    return facts_of(schema)["c"], {loss.kind for loss in schema.losses}


def code_of(ddl):
    """The DDL without its annotations."""
    return "\n".join(line.partition("-- ")[0].rstrip() for line in ddl.splitlines())


def group(required=(), **properties):
    return {"type": "object", "properties": properties, "required": list(required)}


def array(items, **keywords):
    return {"type": "array", "items": items, **keywords}


def mapping(values, **keywords):
    return {"type": "object", "meta:xdmType": "map", "additionalProperties": values, **keywords}
