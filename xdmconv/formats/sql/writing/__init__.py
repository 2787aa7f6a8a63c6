"""From a schema to DDL: one emitter that reads the table of a dialect."""
