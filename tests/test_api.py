import json
import pickle

import pyarrow as pa
import pytest

import xdmconv
from tests.support import ALL_TYPES, LOYALTY
from tests.support.comparing import differences


@pytest.fixture(scope="module")
def schema():
    return xdmconv.load(LOYALTY)


def test_each_shortcut_gives_a_native_value_that_loads_again(schema):
    assert isinstance(xdmconv.to_arrow(schema), pa.Schema)
    for shortcut in (xdmconv.to_arrow, xdmconv.to_avro, xdmconv.to_pydantic, xdmconv.to_xdm):
        assert not differences(schema, xdmconv.load(shortcut(schema)))
    ddl = xdmconv.to_sql(schema, dialect="postgres")
    assert not differences(schema, xdmconv.loads(ddl, format="sql", dialect="postgres"))


def test_any_format_converts_to_any_other():
    first = current = xdmconv.load(ALL_TYPES)
    for name in ("avro", "sql", "arrow", "pydantic", "xdm"):
        content = xdmconv.emit(current, name, dialect="duckdb").content
        current = xdmconv.loads(content, format=name)
    assert not differences(first, current)


def test_a_schema_can_be_pickled_and_hashed(schema):
    assert len({schema, pickle.loads(pickle.dumps(schema))}) == 1


def test_a_schema_does_not_change_with_the_dict_that_it_came_from():
    document = json.loads(ALL_TYPES.read_text())
    schema = xdmconv.load(document)
    document["properties"]["status"]["meta:enum"].clear()
    assert schema == xdmconv.load(ALL_TYPES)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: xdmconv.load(LOYALTY.parent), "load_all"),
        (lambda: xdmconv.load(LOYALTY, nmes="standard"), "Did you mean 'names'"),
        (lambda: xdmconv.load(LOYALTY, names="standrad"), "Did you mean 'standard'"),
        (lambda: xdmconv.load("gone.avsc"), "gone.avsc: no such file"),
        (lambda: xdmconv.load(3), "cannot tell its format"),
        (lambda: xdmconv.load({"type": {1}}), "not JSON"),
    ],
)
def test_mistakes_raise_an_xdmconv_error(call, words):
    with pytest.raises(xdmconv.XdmconvError, match=words):
        call()
