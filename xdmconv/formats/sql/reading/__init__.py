"""From DDL to schemas: tokens, statements, tables, and then XDM types."""
