"""The owner's colours: checked, completed for light and dark, and written as CSS."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path

from crawler import UsageError

Palette = dict[str, str]

BUILT_IN = Path(__file__).with_name("static") / "css" / "theme.css"
BACKGROUNDS = ("page", "surface", "sunken", "accent_wash")
TEXTS = ("accent", "ink", "soft", "muted")
NAMES = (*TEXTS, *BACKGROUNDS, "line", "mark", "on_accent")
MIN_CONTRAST = 4.5
"""What WCAG 2 asks of text at level AA."""

_HEX = re.compile("#(?:[0-9a-f]{3}){1,2}")
_WASH = 0.08


def checked_palette(setting: str, table: object) -> Palette:
    if not isinstance(table, Mapping):
        raise UsageError(f'{setting} is a table, such as {setting} = {{accent = "#0b6b4f"}}.')
    palette = {}
    for written, value in table.items():
        name, colour = str(written).lower().replace("-", "_"), str(value).strip().lower()
        if name not in NAMES:
            raise UsageError(f"{setting} has no {written!r}. Choose from: {', '.join(NAMES)}.")
        if not _HEX.fullmatch(colour):
            raise UsageError(f'{setting}.{name} takes a colour like "#0b6b4f", not {value!r}.')
        palette[name] = colour
    return palette


class Colours:
    """An accent alone is enough: its wash, the text on it and its dark twin follow from it."""

    def __init__(self, light: Palette, dark: Palette) -> None:
        self._built_in = usual_light, usual_dark = _built_in_palettes()
        if "accent" in light and "accent" not in dark:
            dark = dark | {"accent": _lightened(light["accent"], usual_dark | dark)}
        self._own = _completed(light, usual_light), _completed(dark, usual_dark)

    def css(self) -> str:
        """Rules that go after theme.css. Empty if the owner chose no colour."""
        schemes = ("not all and (prefers-color-scheme: dark)", "(prefers-color-scheme: dark)")
        return "".join(
            f"@media {scheme} {{ :root, dialog {{ {_declarations(palette)} }} }}\n"
            for scheme, palette in zip(schemes, self._own, strict=True)
            if palette
        )

    def warnings(self) -> Iterator[str]:
        settings = ("colours", "dark_colours")
        for setting, usual, own in zip(settings, self._built_in, self._own, strict=True):
            shown = usual | own
            pairs = ((text, back) for text in TEXTS for back in BACKGROUNDS)
            ratio, text, back = min((contrast(shown[a], shown[b]), a, b) for a, b in pairs)
            if ratio < MIN_CONTRAST:
                yield (
                    f"Warning: in {setting}, {text} on {back} is hard to read. "
                    f"Their contrast is {ratio:.2f}, and should be {MIN_CONTRAST} or more."
                )


def contrast(one: str, other: str) -> float:
    """The contrast ratio of WCAG 2, from 1 to 21."""
    darker, lighter = sorted(map(_luminance, (one, other)))
    return (lighter + 0.05) / (darker + 0.05)


def _built_in_palettes() -> tuple[Palette, Palette]:
    light, dark = (
        {name.replace("-", "_"): value for name, value in re.findall(r"--([\w-]+): (#\w+)", part)}
        for part in BUILT_IN.read_text("utf-8").split("@media")
    )
    return light, light | dark


def _completed(own: Palette, usual: Palette) -> Palette:
    if not (accent := own.get("accent")):
        return own
    on_accent = max("#fff", "#000", key=lambda text: contrast(text, accent))
    wash = _mixed((usual | own)["surface"], accent, _WASH)
    return {"accent_wash": wash, "on_accent": on_accent} | own


def _lightened(accent: str, dark: Palette) -> str:
    """The first step towards white that can be read on every dark background."""
    for step in range(20):
        colour = _mixed(accent, "#fff", step / 20)
        shown = dark | _completed({"accent": colour}, dark)
        if all(contrast(colour, shown[back]) >= MIN_CONTRAST for back in BACKGROUNDS):
            return colour
    return accent


def _declarations(palette: Palette) -> str:
    return " ".join(f"--{name.replace('_', '-')}: {colour};" for name, colour in palette.items())


def _channels(colour: str) -> bytes:
    digits = colour[1:]
    return bytes.fromhex(digits if len(digits) == 6 else "".join(2 * digit for digit in digits))


def _mixed(base: str, added: str, share: float) -> str:
    pairs = zip(_channels(base), _channels(added), strict=True)
    return "#" + bytes(round(a + share * (b - a)) for a, b in pairs).hex()


def _luminance(colour: str) -> float:
    values = (channel / 255 for channel in _channels(colour))
    red, green, blue = (v / 12.92 if v <= 0.04045 else ((v + 0.055) / 1.055) ** 2.4 for v in values)
    return float(0.2126 * red + 0.7152 * green + 0.0722 * blue)
