"""Reads a time export, without the database: bytes -> text -> table -> columns -> values -> rows."""
