"""Reading and writing Avro data files, a part at a time."""

import hashlib
import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import chain, islice
from typing import IO

import fastavro

from xdmconv.api import to_avro
from xdmconv.ir.schema import Schema
from xdmconv.records.avro_decoding import AvroDecoder
from xdmconv.records.avro_encoding import AvroEncoder
from xdmconv.records.json_text import dump
from xdmconv.records.namings import Namings
from xdmconv.records.pipeline import BATCH_RECORDS, Chunk, Pipeline
from xdmconv.records.results import damaged

_BLOCK_BYTES = 2**18


def read_avro(stream: IO[bytes], name: str, namings: Namings) -> Iterator[Chunk]:
    with _reading(name, 1):
        reader = fastavro.reader(stream)
        source = json.loads(reader.metadata["avro.schema"])
    decoder, row = namings.best_fit(partial(AvroDecoder, source=source)), 1
    while True:
        with _reading(name, row):
            records = list(map(decoder.decode, islice(reader, BATCH_RECORDS)))
        if not records:
            return
        yield Chunk(name, "row", range(row, row + len(records)), records)
        row += len(records)


@contextmanager
def _reading(name: str, row: int) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # fastavro and its codecs raise all kinds on damaged data
        raise damaged(name, "Avro", error, f"after row {row - 1}" if row > 1 else "") from None


def write_avro(
    stream: IO[bytes], schema: Schema, pipeline: Pipeline, chunks: Iterable[Chunk]
) -> None:
    target = to_avro(schema)
    fastavro.writer(
        stream,
        target,
        chain.from_iterable(pipeline.encode(chunks, AvroEncoder(schema, target))),
        codec="deflate",
        sync_interval=_BLOCK_BYTES,
        # A random marker would make every run's file differ.
        sync_marker=hashlib.sha256(dump(target)).digest()[:16],
    )
