"""A site's template, and how it is taken out of one page."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass
from functools import cached_property
from hashlib import blake2b
from itertools import groupby

from indexer.document import Field
from indexer.reading.html.lines import Line, Zone


def key_of(line: Line) -> str:
    """What must be equal for two lines to be the same: a page's heading is not its menu entry."""
    return (">" if line.links else " " if line.anchor is None else "#") + line.text


@dataclass(frozen=True)
class Template:
    """The empty template, `Template()`, takes nothing out."""

    common_lines: frozenset[str] = frozenset()  # template at the top or bottom of a page
    constant_lines: frozenset[str] = frozenset()  # the common lines that are template anywhere
    site_names: frozenset[str] = frozenset()  # what titles begin or end with
    stock_texts: frozenset[str] = (
        frozenset()
    )  # titles and descriptions that tell no page from another

    @cached_property
    def digest(self) -> str:
        content = json.dumps([sorted(texts) for texts in astuple(self)])
        return blake2b(content.encode(), digest_size=16).hexdigest()

    def lines_in(self, lines: Sequence[Line]) -> Iterator[Line]:
        """The lines, among a page's lines outside its menus, that belong to the template.

        A common line amid content, such as "Returns" or "Examples", is part of that content.
        """
        common = self.common_lines
        shown = [line for line in lines if line.text] if common else []
        for is_common, group in groupby(shown, lambda line: key_of(line) in common):
            if not is_common:
                continue
            run = list(group)
            if run[0] is shown[0] or run[-1] is shown[-1] or any(map(self._is_fixed, run)):
                while run and run[-1] is not shown[-1] and self._heads_content(run[-1]):
                    run.pop()
                yield from run

    def _is_fixed(self, line: Line) -> bool:
        return line.zone is Zone.MARGIN or key_of(line) in self.constant_lines

    def _heads_content(self, line: Line) -> bool:
        is_label = line.field is not Field.BODY and line.field is not Field.ABSTRACT
        return is_label and not self._is_fixed(line) and line.text not in self.site_names
