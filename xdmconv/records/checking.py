"""Sorting records into the valid and the invalid."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cached_property
from typing import Literal, NamedTuple, NoReturn, TypeAlias

from jsonschema_rs import Validator

from xdmconv.ir.schema import Schema, walk
from xdmconv.ir.types import Json, Object
from xdmconv.records.aligning import Aligner, Findings
from xdmconv.records.engine import validator_of
from xdmconv.records.faults import faults_of
from xdmconv.records.json_text import Unparsed, json_form
from xdmconv.records.namings import Namings
from xdmconv.records.nodes import Node
from xdmconv.records.results import TOO_DEEP, Fault, Summary, fault_of

UnknownKeys: TypeAlias = Literal["allow", "refuse", "drop"]


class Checked(NamedTuple):
    """`records` are in the schema's names, and `faults` are by position among them."""

    records: list[Json]
    faults: dict[int, list[Fault]]


class _NotJsonError(Exception):
    """Its argument is a Python value that JSON has no type for."""


class Checker:
    """Most records pass one strict validator and need no more. The rest are aligned first.

    Under `allow` records are only judged, so those that are valid may keep their other names.
    """

    def __init__(self, namings: Namings, unknown: UnknownKeys, summary: Summary) -> None:
        self._namings, self._unknown, self._summary = namings, unknown, summary
        self._root, self._findings = Node(namings.own.root), Findings()
        self._aligner = Aligner(self._root, self._findings, unknown == "drop")
        self._shortcuts = [_strict(namings.own)]
        self._may_learn_names = unknown == "allow"

    def check(self, records: list[Json]) -> Checked:
        doubtful: Iterable[int] = range(len(records))
        with suppress(ValueError):
            for passes in self._shortcuts:
                doubtful = [index for index in doubtful if not passes(records[index])]
        checked = Checked(records.copy(), {})
        for index in doubtful:
            checked.records[index], faults = self._examine(records[index])
            if faults:
                checked.faults[index] = faults
            elif self._may_learn_names and checked.records[index] != records[index]:
                self._learn_names()
        return checked

    def _examine(self, record: Json) -> tuple[Json, list[Fault]]:
        if isinstance(record, Unparsed):
            return record, [Fault("", "", "json", record.text, record.reason)]
        try:
            try:
                return self._judge(record)
            except (ValueError, TypeError):  # a Python value that the engine does not know
                return self._judge(json_form(record, _refuse))
        except _NotJsonError as error:
            return record, [fault_of("", "", "json", error.args[0], "has no form in JSON")]
        except (RecursionError, ValueError):
            return record, [TOO_DEEP]

    def _judge(self, record: Json) -> tuple[Json, list[Fault]]:
        found = self._findings
        found.unknown_keys, found.wide_maps, found.faults = [], [], []
        record = self._aligner.aligned(record)
        if not self._validator.is_valid(record):
            found.faults += faults_of(self._validator.iter_errors(record), self._root, record)
        for path in found.wide_maps:
            self._summary.wide_maps[path] += 1
        if self._unknown == "allow" or not found.faults:
            for path in found.unknown_keys:
                self._summary.add_unknown_key(path)
        return record, found.faults

    @cached_property
    def _validator(self) -> Validator:
        return validator_of(self._namings.own.root, closed=self._unknown == "refuse")

    def _learn_names(self) -> None:
        """The data is in the other naming, so a strict validator for that goes first."""
        self._may_learn_names = False
        own, other = self._namings.own, self._namings.other
        if other and not _requires_namespace(own) and not _requires_namespace(other):
            self._shortcuts.insert(0, _strict(other))


def _strict(schema: Schema) -> Callable[[Json], bool]:
    """Passes only a valid record that gives nothing to warn of."""
    return validator_of(schema.root, closed=True, narrow_maps=True).is_valid


def _requires_namespace(schema: Schema) -> bool:
    """Standard names have no namespace objects, so there the two namings may judge differently."""
    return any(
        member and member.required and member.name.startswith("_") and isinstance(type_, Object)
        for _, member, type_ in walk(schema.root)
    )


def _refuse(value: object) -> NoReturn:
    raise _NotJsonError(value)
