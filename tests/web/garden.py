"""A small site about gardening, with a little of everything that the search pages show."""

import random

HOSTILE = '<img src=x onerror="alert(1)"><script>alert(2)</script>'
_ESCAPED = HOSTILE.replace("<", "&lt;")
_PLANTS = "apple bean carrot dill endive fennel garlic hazel iris juniper kale leek".split()  # noqa: SIM905


def html(title, body, lang="en", date="2024-05-17"):
    return (
        f'<!doctype html><html lang="{lang}"><meta charset="utf-8"><title>{title}</title>'
        f'<meta property="article:modified_time" content="{date}">'
        f"<main><h1>{title}</h1>{body}</main></html>"
    )


def _chatter(seed, words=30):
    chance = random.Random(seed)
    return " ".join("".join(chance.choices("bdgkmnprtvz", k=6)) for _ in range(words))


def garden():
    """Path -> HTML. Of the two pages on pruning, text favours one and links the other."""
    pages = {
        f"plants/{plant}.html": html(
            plant.title(),
            f"<p>Give the {plant} water. {_chatter(plant)} "
            f'See <a href="../guide/shears.html">the {plant} tool</a>.</p>',
        )
        for plant in _PLANTS
    }
    pages |= {
        "guide/compost.html": html(
            "Compost",
            '<p>Compost feeds the soil.</p><h2 id="turning">Turning the heap</h2>'
            "<p>A pitchfork lets air into the heap, and water keeps it working.</p>",
            date="2023-02-01",
        ),
        "guide/mulch.html": html("Mulch", "<p>Mulch holds water in the soil, as compost does.</p>"),
        "guide/shears.html": html("Shears", f"<p>Pruning needs sharp blades. {_chatter(1, 9)}</p>"),
        "guide/roses.html": html(
            "Roses", f"<p>Pruning roses means pruning hard. {_chatter(2, 9)}</p>"
        ),
        "v1/manual.html": html("Greenhouse", f"<p>Greenhouse one. {_chatter(3, 400)}</p>"),
        "v2/manual.html": html("Greenhouse", f"<p>Greenhouse two. {_chatter(3, 400)}</p>"),
        "de/wasser.html": html("Gießen", "<p>Die Pflanzen brauchen Wasser (water).</p>", "de"),
        "ar/maa.html": html("الحديقة", "<p>pH تحتاج النباتات إلى الماء كل يوم.</p>", "ar"),
        "hostile.html": html(f"Weeds {_ESCAPED}", f"<p>🌱🌱 Bindweed {_ESCAPED} spreads.</p>"),
    }
    links = "".join(f'<li><a href="{path}">Page {n}</a>' for n, path in enumerate(pages))
    return pages | {
        "index.html": html("Garden", f'<ul>{links}<li><a href="gone.html">Gone</a></ul>')
    }


def write_site(folder, pages):
    for path, text in pages.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_text(text, encoding="utf-8")
    return folder
