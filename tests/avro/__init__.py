"""Imported as tests.avro, so that the name `avro` stays the library's."""
