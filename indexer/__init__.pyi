from .document import Document, Field, Link, Run, Section

__all__ = ["Document", "Field", "Link", "Run", "Section"]
