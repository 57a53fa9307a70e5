"""Bytes to text: encodings, media types, and every readable format as HTML."""
