"""Local Spark for heavy tests. They call `shared_spark()`, so that one JVM serves them all."""

import atexit
import os
import sys
import tempfile
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path


@contextmanager
def spark_session(folder):
    """A session on loopback that keeps its files in `folder`. A process can have one at a time."""
    from pyspark.sql import SparkSession

    folder = Path(folder).resolve()
    os.environ.update(
        SPARK_LOCAL_IP="127.0.0.1",
        SPARK_LOCAL_HOSTNAME="localhost",
        PYSPARK_PYTHON=sys.executable,
    )
    settings = {
        "spark.master": "local[1]",
        "spark.driver.host": "127.0.0.1",
        "spark.driver.bindAddress": "127.0.0.1",
        # A short-lived JVM starts faster without the optimising compiler.
        "spark.driver.extraJavaOptions": "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.log.level": "ERROR",
        "spark.local.dir": str(folder / "scratch"),
        "spark.sql.warehouse.dir": (folder / "warehouse").as_uri(),
        "spark.sql.catalogImplementation": "in-memory",
        "spark.sql.session.timeZone": "UTC",
        "spark.sql.shuffle.partitions": "1",
    }
    session = SparkSession.builder.config(map=settings).getOrCreate()
    try:
        yield session
    finally:
        session.stop()


@cache
def shared_spark():
    """The session of this process. It starts on first use and stops at exit: do not stop it."""
    stack = ExitStack()
    folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="xdmconv-spark-"))
    session = stack.enter_context(spark_session(folder))
    atexit.register(stack.close)
    return session
