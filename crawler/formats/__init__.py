"""Bytes to text: encodings, one reader for each file format, and the files that users supply."""
