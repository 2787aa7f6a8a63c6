"""Records in standard and compatibility names."""

import pytest

import xdmconv
from tests.records.helpers import (
    FREE,
    INTEGER,
    TEXT,
    array_of,
    as_json,
    faults,
    map_of,
    object_of,
)
from tests.support import schema_of

ANALYTICS = "https://ns.adobe.com/experience/analytics"
FIELDS = {
    "@id": TEXT,
    "xdm:lines": array_of(map_of(object_of({"xdm:unit-price": INTEGER}))),
    "repo:name": TEXT,
    "repo:size": INTEGER,
    "braze:campaign": object_of({"braze:campaignID": INTEGER}),
    ANALYTICS: object_of({"xdm:hits": INTEGER}),
    f"{ANALYTICS}/session": object_of({"xdm:depth": INTEGER}),
    "xdm:free": FREE,
}
RECORDS = {
    "standard": {
        "@id": "a",
        "xdm:lines": [{"xdm:key": {"xdm:unit-price": 1}}],
        "repo:name": "b",
        "repo:size": 2,
        "braze:campaign": {"braze:campaignID": 3},
        ANALYTICS: {"xdm:hits": 4},
        f"{ANALYTICS}/session": {"xdm:depth": 5},
        "xdm:free": {"xdm:kept": 6},
    },
    "compat": {
        "_id": "a",
        "lines": [{"xdm:key": {"unitPrice": 1}}],
        "_repo": {"name": "b", "size": 2},
        "_braze": {"campaign": {"campaignID": 3}},
        "_experience": {"analytics": {"hits": 4, "session": {"depth": 5}}},
        "free": {"xdm:kept": 6},
    },
}
either_naming = pytest.mark.parametrize("names", RECORDS)


def spoiled(value):
    if isinstance(value, dict):
        return {key: spoiled(item) for key, item in value.items()}
    return list(map(spoiled, value)) if isinstance(value, list) else 0.5


@either_naming
@pytest.mark.parametrize("given", RECORDS)
def test_the_output_has_the_names_of_the_schema(given, names, tmp_path):
    before = repr(RECORDS[given])
    assert as_json(schema_of(FIELDS, names=names), RECORDS[given], tmp_path) == [RECORDS[names]]
    assert repr(RECORDS[given]) == before


@either_naming
@pytest.mark.parametrize("given", RECORDS)
def test_every_value_is_checked_in_either_naming(given, names):
    records = [RECORDS[given]] * 300 + [spoiled(RECORDS[given])]
    summary = xdmconv.validate_records(schema_of(FIELDS, names=names), records)
    assert (summary.valid, summary.faults.total(), summary.unknown_keys) == (300, 7, {})


@either_naming
@pytest.mark.parametrize("stored", RECORDS)
@pytest.mark.parametrize("extension", ["parquet", "avro"])
def test_a_typed_file_may_have_either_naming(extension, stored, names, tmp_path):
    file = tmp_path / f"a.{extension}"
    xdmconv.write_records(schema_of(FIELDS, names=stored), RECORDS["compat"], file)
    assert as_json(schema_of(FIELDS, names=names), file, tmp_path) == [RECORDS[names]]


@either_naming
def test_one_record_may_mix_the_namings(names, tmp_path):
    record = {"_id": "a", "@id": "a", "repo:name": "b", "_repo": {"size": 2}}
    expected = {key: value for key, value in RECORDS[names].items() if "id" in key or "repo" in key}
    assert as_json(schema_of(FIELDS, names=names), record, tmp_path) == [expected]


@either_naming
@pytest.mark.parametrize(
    "record", [{"_id": "a", "@id": "b"}, {"repo:size": 1, "_repo": {"size": 2}}]
)
def test_a_field_with_two_values_is_a_fault(record, names):
    assert [rule for _, rule in faults(schema_of(FIELDS, names=names), record)] == ["names"]


@either_naming
def test_a_namespace_is_an_object_and_its_unknown_keys_are_noticed(names):
    schema = schema_of(FIELDS, names=names)
    assert faults(schema, {"_repo": 5}) == [("_repo", "type")]
    assert xdmconv.validate_records(schema, {"_repo": {"name": "b", "x": 1}}).unknown_keys


def test_a_schema_that_never_had_standard_names_takes_them():
    schema = schema_of({"_id": TEXT, "n": INTEGER, "_repo": object_of({"size": INTEGER})})
    found = faults(schema, {"@id": 1, "xdm:n": "x", "repo:size": "x"})
    assert sorted(found) == [("_id", "type"), ("_repo.size", "type"), ("n", "type")]


def test_fields_that_share_a_compatibility_name_keep_their_own():
    schema = schema_of({"xdm:a": TEXT, "a": INTEGER}, names="standard")
    assert faults(schema, [{"xdm:a": "x", "a": 1, "b": 1}, {"a": "x"}]) == [("a", "type")]


def test_exact_names_leave_the_other_naming_unknown():
    summary = xdmconv.validate_records(
        schema_of(FIELDS), {"@id": 1, "repo:size": "x"}, exact_names=True
    )
    assert (summary.valid, summary.unknown_keys) == (1, {"@id": 1, "repo:size": 1})
