"""A seeded site with every field, links, names with parts, stop words and one very long page."""

import random

from tests.support.ranking import page

WORDS = [a + b for a in ("ka", "lo", "mu", "ne", "pi") for b in ("bix", "dop", "fum", "gat")]
WORDS += ["the", "of", "kabix_lodop", "MufumNegat", "pibix.kadop", "lodops", "--kagat", "lofum"]


def random_site(seed, size=70):
    rng = random.Random(seed)

    def text(most):
        return " ".join(rng.choices(WORDS, k=rng.randint(1, most)))

    def block():
        name = text(3)
        return rng.choice(
            [
                f"<p>{text(40)} <em>{text(2)}</em></p>",
                f'<h{(level := rng.randint(1, 4))} id="{name.split()[0]}">{name}</h{level}>',
                f'<dl><dt id="{name.split()[-1]}">{name}</dt><dd>{text(9)}</dd></dl>',
                f'<p>{text(5)} <a href="p{int(rng.paretovariate(0.6)) % size}">{name}</a></p>',
            ]
        )

    pages = {
        f"p{number}": page(
            "".join(block() for _ in range(rng.randint(0, 9))),
            text(4),
            f'<meta name="description" content="{text(5)}">' * rng.randint(0, 1),
        )
        for number in range(size)
    }
    pages["long"] = page(f"kabix {'filling ' * 70_000} lodop kabix", "kabix lodop")
    # The same words in other markup: near-duplicates, which tie on every score.
    twin = "kabix kabix lodop mufum " * 20
    pages |= {f"twin{n}": page(f'<p class="v{n}">{twin}</p>', "Twin") for n in range(3)}
    return pages
