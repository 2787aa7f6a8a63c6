"""Convert a folder of bundles with a peer's Python API, in one process.

It runs in the peers' environment: peer_loop.py pydantic|avro|postgres INPUT OUTPUT
"""

import sys
from pathlib import Path


def to_pydantic(source: Path, output: Path) -> None:
    from datamodel_code_generator import DataModelType, InputFileType, generate
    from datamodel_code_generator.format import Formatter

    generate(
        source,
        input_file_type=InputFileType.JsonSchema,
        output=output.with_suffix(".py"),
        output_model_type=DataModelType.PydanticV2BaseModel,
        formatters=[Formatter.BUILTIN],
        allow_remote_refs=False,
    )


def to_avro(source: Path, output: Path) -> None:
    from avrotize.jsonstoavro import convert_jsons_to_avro

    convert_jsons_to_avro(str(source), str(output.with_suffix(".avsc")), namespace="xdm")


def to_postgres(source: Path, output: Path) -> None:
    from avrotize.avrotodb import convert_avro_to_sql

    to_avro(source, output)
    convert_avro_to_sql(
        str(output.with_suffix(".avsc")), str(output.with_suffix(".sql")), "postgres"
    )


def main(target: str, inputs: str, outputs: str) -> None:
    convert = {"pydantic": to_pydantic, "avro": to_avro, "postgres": to_postgres}[target]
    sources, failures = sorted(Path(inputs).iterdir()), 0
    for source in sources:
        try:
            convert(source, Path(outputs, source.name))
        except Exception:  # a schema that a peer gives up on costs it no more time
            failures += 1
    if failures > len(sources) / 10:
        sys.exit(f"{failures} of {len(sources)} conversions failed, so the time means nothing")


if __name__ == "__main__":
    main(*sys.argv[1:])
