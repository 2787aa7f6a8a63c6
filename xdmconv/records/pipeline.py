"""Chunks of records through the checker and an encoder, with every reject accounted for."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple, Protocol, TypeAlias, TypeVar

from xdmconv.ir.types import Json
from xdmconv.records.checking import Checked, Checker, UnknownKeys
from xdmconv.records.json_text import Unparsed
from xdmconv.records.namings import Namings
from xdmconv.records.results import TOO_DEEP, InvalidRecordError, Reject, Summary
from xdmconv.records.storing import UnstorableError

CHUNK_RECORDS = 1000
CHUNK_BYTES = 2**20

OnReject: TypeAlias = Callable[[Reject], object]
Encoded = TypeVar("Encoded", covariant=True)


class Chunk(NamedTuple):
    """Records in their JSON form, with the line, row or position of each."""

    file: str
    unit: str
    numbers: Sequence[int]
    records: list[Json]


class Encoder(Protocol[Encoded]):
    cut: Counter[str]
    """The values that lost precision, by field path."""

    def encode(self, records: list[Json]) -> Encoded:
        """Valid records as a format stores them. It raises UnstorableError for what cannot be."""


class Pipeline:
    """One run. Without `on_reject`, the first invalid record raises InvalidRecordError."""

    def __init__(
        self, namings: Namings, unknown: UnknownKeys, on_reject: OnReject | None = None
    ) -> None:
        self.summary = Summary()
        self._checker = Checker(namings, unknown, self.summary)
        self._on_reject = on_reject

    def validate(self, chunks: Iterable[Chunk]) -> None:
        for chunk in chunks:
            self._account(chunk, self._checker.check(chunk.records))

    def encode(self, chunks: Iterable[Chunk], encoder: Encoder[Encoded]) -> Iterator[Encoded]:
        for chunk in chunks:
            checked = self._checker.check(chunk.records)
            valid = [index for index in range(len(chunk.records)) if index not in checked.faults]
            parts = self._encoded(checked, valid, encoder) if valid else []
            self._account(chunk, checked)
            yield from parts

    def _encoded(
        self, checked: Checked, indexes: list[int], encoder: Encoder[Encoded]
    ) -> list[Encoded]:
        """An encoder takes many records at once, so one that it refuses is found by halving."""
        encoder.cut.clear()
        try:
            encoded = encoder.encode([checked.records[index] for index in indexes])
        except (UnstorableError, RecursionError) as error:
            if half := len(indexes) // 2:
                halves = indexes[:half], indexes[half:]
                return [part for each in halves for part in self._encoded(checked, each, encoder)]
            is_deep = isinstance(error, RecursionError)
            checked.faults[indexes[0]] = [TOO_DEEP if is_deep else error.args[0]]
            return []
        self.summary.precision_cut.update(encoder.cut)
        return [encoded]

    def _account(self, chunk: Chunk, checked: Checked) -> None:
        self.summary.valid += len(chunk.records) - len(checked.faults)
        for index, faults in sorted(checked.faults.items()):
            record = chunk.records[index]
            as_read = record.text if isinstance(record, Unparsed) else record
            reject = Reject(chunk.file, chunk.unit, chunk.numbers[index], as_read, tuple(faults))
            if self._on_reject is None:
                raise InvalidRecordError(reject)
            self.summary.add_reject(reject)
            self._on_reject(reject)
