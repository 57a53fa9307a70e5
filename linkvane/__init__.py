"""A site crawler and search engine that can say why each page ranks where it does.

This package is the public API. Its names are listed in `__init__.pyi` and load on first use.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
