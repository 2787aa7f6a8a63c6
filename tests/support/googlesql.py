"""Google's own parser and analyser for BigQuery's SQL, from the zetasql package."""

import atexit
from functools import cache
from unittest.mock import patch


@cache
def _service():
    import wasmtime
    from zetasql import types
    from zetasql.core import ZetaSqlLocalService

    language = types.LanguageOptions.maximum_features()
    language.product_mode = types.ProductMode.PRODUCT_EXTERNAL
    request = types.AnalyzeRequest(
        options=types.AnalyzerOptions(language_options=language),
        simple_catalog=types.SimpleCatalog(name="empty"),
    )
    # The package compiles 28 MB of WebAssembly at each start; unoptimised, that takes less time.
    config = wasmtime.Config()
    config.cranelift_opt_level = "none"
    config.cranelift_flag_set("regalloc_algorithm", "single_pass")
    with patch("zetasql.core.wasm_client.Config", return_value=config):
        client = ZetaSqlLocalService.get_instance().wasm_client
    for resource in (client.store.engine, client.store, client.module, client.memory):
        atexit.register(resource.close)  # later, while Python shuts down, closing them fails
    return client, request.to_proto()


def analyse(statement):
    """Raises on bad syntax, an illegal type, a default of the wrong type or a repeated column.

    The answer is left undecoded, since turning it into objects takes most of the time.
    """
    client, request = _service()
    request.sql_statement = statement
    client.call_grpc_func("ZetaSqlLocalService_Analyze", request)
