"""Checking records against a schema, and writing them with the schemas that `convert` emits.

Every reader gives records in their JSON form, in chunks. `checking` brings them to the schema's
names and validates them, and an encoder turns the valid ones into what a file format stores.
"""
