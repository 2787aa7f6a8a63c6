"""Reading and writing Parquet files, a part at a time."""

import base64
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import IO

import pyarrow as pa
import pyarrow.parquet as pq

from xdmconv.api import emit
from xdmconv.ir.schema import Schema
from xdmconv.records.arrow_encoding import ArrowEncoder
from xdmconv.records.namings import Namings
from xdmconv.records.pipeline import BATCH_RECORDS, Chunk, Pipeline
from xdmconv.records.results import damaged

_ROW_GROUP_BYTES = 32 * 2**20
# What Arrow needs to describe one column of one batch, even an empty one.
_COLUMN_BYTES = 400
_READ_BUFFER_BYTES = 2**16


def read_parquet(
    stream: IO[bytes], name: str, namings: Namings, count: Callable[[int], None]
) -> Iterator[Chunk]:
    """`count` is given each chunk's share of the file's bytes."""
    from xdmconv.records.arrow_decoding import ArrowDecoder  # which loads pyarrow.compute

    size, row = stream.seek(0, 2), 1
    try:
        # In nanoseconds, the INT96 timestamps of Spark and Hive would overflow past the year 2262.
        file = pq.ParquetFile(
            stream,
            buffer_size=_READ_BUFFER_BYTES,
            pre_buffer=False,
            coerce_int96_timestamp_unit="us",
        )
        instants = [column.physical_type == "INT96" for column in file.schema]
        build = partial(ArrowDecoder, source=file.schema_arrow, file=name, instants=instants)
        decoder = namings.best_fit(build)
        # pyarrow cannot read a nested dictionary column across row groups.
        for group in range(file.num_row_groups):
            for batch in file.iter_batches(BATCH_RECORDS, [group], use_threads=False):
                yield Chunk(name, "row", range(row, row + len(batch)), decoder.decode(batch))
                row += len(batch)
                count(size * len(batch) // file.metadata.num_rows)
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise damaged(name, "Parquet", error, f"after row {row - 1}" if row > 1 else "") from None


def write_parquet(
    stream: IO[bytes], schema: Schema, pipeline: Pipeline, chunks: Iterable[Chunk]
) -> None:
    target = _parquet_schema(schema)
    overhead = _COLUMN_BYTES * schema.root.extent.fields
    batches: list[pa.RecordBatch] = []
    size = 0
    with pq.ParquetWriter(stream, target) as writer:
        for batch in pipeline.encode(chunks, ArrowEncoder(schema, target)):
            batches.append(batch)
            size += batch.get_total_buffer_size() + overhead
            if size >= _ROW_GROUP_BYTES:
                writer.write_table(pa.Table.from_batches(batches))
                batches, size = [], 0
        if batches:
            writer.write_table(pa.Table.from_batches(batches))


def _parquet_schema(schema: Schema) -> pa.Schema:
    """The Arrow schema that `convert -o FILE.parquet` stores in its file."""
    empty = emit(schema, "arrow", container="parquet").content
    stored = pq.read_metadata(pa.BufferReader(empty)).metadata[b"ARROW:schema"]
    return pa.ipc.read_schema(pa.py_buffer(base64.b64decode(stored)))
