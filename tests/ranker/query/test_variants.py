"""Codes, spellings and compounds, from the query to the marks in a snippet."""

import pytest

from tests.support.ranking import assert_explained, order, site_searcher

TEXTS = {
    "jug": "Glass jug of 500 ml with a lid", "cup": "Glass cup of 250 ml with a handle",
    "disk": "Fast disk of 2TB for video", "bottle": "Bottle of 1.5 l", "drum": "Drum of 15 l",
    "pump": "Pump, part ZR-220-C in stock", "valve": "Valve, part QT77-D4 in stock",
    "hose": "Hose, part MN 31 X in stock", "clip": "Clip, part PL_90_A in stock",
    "belt": "Belt, part VB640 in stock", "nut": "Nut, part AB/CD/1234 in stock",
    "atlas": "Atlas, ISBN 978-3-16-148410-0", "novel": "Novel, ISBN 9780140449136",
    "poems": "Poems, ISBN 0 8044 2957 X", "algebra": "MATH 101 meets on Monday",
    "cells": "BIOL230 meets on Friday", "old": "Release 3.11 is out",
    "harbour": "The harbour theatre welcomes children",
}  # fmt: skip
FOREIGN = {
    "de": "Eine Geburtsurkunde beantragen Sie online", "uk": "Книги у бібліотеці міста",
    "ar": "زرنا السوق والمدرسة الجديدة", "ja": "白いネコが好きです",
}  # fmt: skip


@pytest.fixture(scope="module")
def shop(tmp_path_factory):
    pages = {name: f'<html lang="en"><p>{text}</p>' for name, text in TEXTS.items()}
    pages |= {code: f'<html lang="{code}"><p>{text}</p>' for code, text in FOREIGN.items()}
    return site_searcher(tmp_path_factory.mktemp("shop"), pages)


def marked(hit):
    return " ".join(hit.snippet[start:end] for start, end in hit.marks)


@pytest.mark.parametrize(
    ("query", "page", "marks"),
    [
        ("500ml", "jug", "500 ml"), ("250ML", "cup", "250 ml"), ("2 tb", "disk", "2TB"),
        ("1.5l", "bottle", "1 5 l"), ("15l", "drum", "15 l"), ("zr220c", "pump", "ZR 220 C"),
        ("ZR220-C", "pump", "ZR 220 C"), ("QT77D4", "valve", "QT77 D4"),
        ("qt 77 d 4", "valve", "QT77 D4"), ("MN31X", "hose", "MN 31 X"),
        ("PL90A", "clip", "PL_90_A"), ("VB.640", "belt", "VB640"), ("vb_640", "belt", "VB640"),
        ("ABCD1234", "nut", "AB CD 1234"), ("9783161484100", "atlas", "978 3 16 148410 0"),
        ("978-3161484100", "atlas", "978 3 16 148410 0"),
        ("978-0-14-044913-6", "novel", "9780140449136"),
        ("978 0 14 044913 6", "novel", "9780140449136"), ("080442957X", "poems", "0 8044 2957 X"),
        ("math101", "algebra", "MATH 101"), ("BIOL 230", "cells", "BIOL230"),
        ("harbor", "harbour", "harbour"), ("child", "harbour", "children"),
        ("бібліотека", "uk", "бібліотеці"), ("مدرسة", "ar", "والمدرسة"), ("ねこ", "ja", "ネコ"),
    ],
)  # fmt: skip
def test_another_way_to_write_it_is_found_and_marked(shop, query, page, marks):
    for typed in (query, f'"{query}"'):
        results = shop.search(typed)
        assert (order(results)[0], marked(results.hits[0])) == (page, marks)
        assert_explained(results)


@pytest.mark.parametrize(
    ("query", "pages"),
    [
        ('"jug of 500ml with"', "jug"), ('"cup of 500ml"', ""), ("500ml", "jug"), ("15l", "drum"),
        ("+glass -500ml", "cup"), ("311", ""), ("zr220d", ""), ("heading:500ml", ""),
        ('"harbor theater"', "harbour"), ('"theater harbor"', ""), ('"白いねこ"', "ja"),
        ('"Urkunde beantragen"', "de"), ('"Urkunde"', ""),
    ],
)  # fmt: skip
def test_only_the_pages_that_have_it_match(shop, query, pages):
    assert sorted(order(shop.search(query))) == pages.split()


def test_the_words_beside_a_code_are_no_part_of_it(tmp_path):
    pages = {"card": "<p>Card 64GB</p>", "stick": "<p>Stick 64GB</p>"}
    hits = site_searcher(tmp_path, pages).search("card 64 gb").hits
    assert [marked(hit) for hit in hits] == ["Card 64GB", "64GB"]


def test_a_part_of_a_compound_is_found_and_marked(shop):
    (hit,) = shop.search("Urkunden").hits
    assert marked(hit) == "Geburtsurkunde"


@pytest.mark.parametrize("query", ["500ml", "harbor", "child", "Urkunde", "ねこ"])
def test_classic_stays_literal(shop, query):
    assert not shop.search(query, "classic", plain=True).hits


def test_strict_takes_a_code_as_typed(shop):
    assert not shop.search("500ml", strict=True).hits


def test_a_page_of_numbers_does_not_stall_a_query(tmp_path):
    ones = " ".join("1" * (1 + at * at % 5) for at in range(2000))
    searcher = site_searcher(tmp_path, {"ones": f"<p>{ones} 2</p>"})
    assert not searcher.search(" ".join(["1" * 20 + "23"] * 30), plain=True).hits
