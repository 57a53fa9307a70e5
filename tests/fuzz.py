"""Feeds our own parsers with mutated input. Each must give a result or a clear error, in time.

    python -m tests.fuzz [--seconds 180] [--seed 0] [queries tables sitemaps judgements index]

A case follows from its parser and its number alone, so `--seed N --cases 1` repeats case N.
"""

import argparse
import faulthandler
import gzip
import itertools
import json
import random
import sys
import tempfile
import time
import traceback
from contextlib import suppress
from pathlib import Path

from crawler import LinkvaneError
from crawler.exchange.import_log import ImportLog
from crawler.exchange.records import read_records
from crawler.responses.response import FetchError
from crawler.responses.sitemaps import read_sitemap
from indexer import check_index
from linkvane import Engine
from ranker import read_qrels, read_queries
from tests.support.corpus import fill_store

MAX_CASE_SECONDS = 5
HUNG_SECONDS = 120

QUERIES = [
    "green tea", '"green tea"~3 OR kettle^2 -coffee', "(tea AND NOT brew) title:kettle",
    "kett* te?a grean~1 /ke.+e/", "tea NEAR/2 green site:example.org path:/a lang:en type:html",
    "date:2020..2024-05 after:2019 +tea", "os.path.join() C++ --force 東京 naïve",
]  # fmt: skip
TABLES = {
    "a.csv": b'T\n\nid,title,text,date,url\n1,Tea,"Say ""<b>x</b>"",\nok",31.05.2024,/a\n2,,b,,',
    "a.tsv": b"id\ttext\tlinks\n1\tGreen &amp; <a href='//a.example'>tea</a>\t2\n2\t<p>Pot</p>\t\n",
    "a.json": b'{"pages": [{"id": 1, "body": [{"text": "Tea"}], "metadata": {"date": 2024}}]}',
    "a.jsonl": b'{"_id": "1", "text": "Tea", "links": [{"target": "2"}]}\n{"fields": {"name": 1}}',
}
SITEMAPS = [
    b'<?xml version="1.0"?><urlset xmlns="http://www.sitemaps.org/schemas/sitemap/0.9"><url>'
    b"<loc>https://a.example/?a&b</loc><lastmod>2024-05-31T10:00:00+02:00</lastmod></url></urlset>",
    b"<sitemapindex><sitemap><loc><![CDATA[https://a.example/s]]></loc></sitemap></sitemapindex>",
    b"<rss><channel><item><link>/a</link><pubDate>Fri, 31 May 2024 10:00:00 GMT</pubDate></item>",
    b'<feed><entry><link rel="alternate" href="/a"/><updated>2024</updated></entry></feed>',
    b"https://a.example/\nhttps://a.example/b\n",
]
JUDGEMENTS = [
    b"q1 0 a 2\nq1 0 b 0\n", b'query,page,score\n"green tea",a,1\nq2,b,yes\n', b"1\ttea\n2\tpot\n",
    b'{"q1": {"a": 1}}', b'{"_id": "q1", "text": "tea"}\n{"qid": 2, "doc": "a", "score": 1.0}',
    b"<top><num> Number: 1 <title> tea </top>", b"id;text\n1;tea\n",
]  # fmt: skip
PIECES = [
    *(bytes([byte]) for byte in b"\"'()[]{}<>,;:|/\\*?~^-+&#. \t\r\n\0\xff"),
    *b"\xef\xbb\xbf \xff\xfe \\ud800 1e999 NaN -1 null [] {} NOT ``` &#0;".split(),
    b"9" * 20,
    *(letter.encode() for letter in "²٣İ\u2028\u0301"),
]


def mutated(data, chance):
    data = bytearray(data)
    for _ in range(chance.choice([1, 1, 2, 4, 8])):
        start = chance.randrange(len(data) + 1)
        end = start + chance.choice([0, 1, 1, 3, 12])
        piece, elsewhere = chance.choice(PIECES), chance.randrange(len(data) + 1)
        repeated = (data[start:end] or piece) * chance.choice([2, 3, 40, 5000])
        copied = data[elsewhere : elsewhere + 12]
        data[start:end] = chance.choice([b"", piece, piece, repeated, copied, chance.randbytes(1)])
    return bytes(data)


def small_site(folder, count=30):
    words = ["green", "tea", "kettle", "brew", "coffee", "os.path.join", "東京"]
    chance = random.Random(0)
    pages = {
        f"https://example.org/a/{number}": f"<title>{words[number % 7]}</title><h2 id=a>Care</h2>"
        f'<p>{" ".join(chance.choices(words, k=20))} <a href="{number // 2}">tea</a>'
        for number in range(count)
    }
    fill_store(folder, pages)
    Engine(folder).index()


def show(results):
    return json.dumps(results.to_json(), allow_nan=False)


def queries(folder):
    small_site(folder)
    engine = Engine(folder)

    def case(chance):
        text = mutated(" ".join(chance.sample(QUERIES, 2)).encode(), chance)
        show(engine.search(text.decode("utf-8", "surrogateescape"), strict=chance.random() < 0.3))

    return case


def tables(folder):
    def case(chance):
        name = chance.choice(list(TABLES))
        (folder / name).write_bytes(mutated(TABLES[name], chance))
        list(read_records(folder / name, "a", "a", "https://a.example/", ImportLog()))

    return case


def sitemaps(_folder):
    def case(chance):
        body = chance.choice(SITEMAPS)
        with suppress(FetchError):
            read_sitemap(
                mutated(gzip.compress(body, mtime=0) if chance.random() < 0.1 else body, chance)
            )

    return case


def judgements(folder):
    def case(chance):
        (folder / "a.txt").write_bytes(mutated(chance.choice(JUDGEMENTS), chance))
        chance.choice([read_qrels, read_queries])(folder / "a.txt")

    return case


def index(folder):
    """Most damage keeps a file's size, or it would be noticed as the file is opened."""
    small_site(folder, 300)
    files = sorted(path for path in (folder / "index").rglob("*") if path.is_file())
    files = [path for path in files if path.stat().st_size]

    def case(chance):
        path = chance.choice(files)
        sound = path.read_bytes()
        start, size = chance.randrange(len(sound)), chance.choice([1, 1, 4, 64])
        noise = chance.choice([chance.randbytes(size), b"\xff" * size, bytes(size)])
        overwritten = (sound[:start] + noise + sound[start + size :])[: len(sound)]
        path.write_bytes(overwritten if chance.random() < 0.8 else mutated(sound, chance))
        try:
            check_index(folder)
            engine = Engine(folder)
            for text in QUERIES:
                with suppress(LinkvaneError):
                    show(engine.search(text))
        finally:
            path.write_bytes(sound)

    return case


PARSERS = {each.__name__: each for each in (queries, tables, sitemaps, judgements, index)}


def fuzz(name, folder, numbers):
    """The first case of each kind of failure, with its description."""
    case, failures = PARSERS[name](folder), {}
    for number in numbers:
        started = time.process_time()
        try:
            with suppress(LinkvaneError):
                case(random.Random(number))
        except Exception as error:
            place = traceback.extract_tb(error.__traceback__)[-1]
            kind = f"{type(error).__name__} at {place.filename}:{place.lineno}"
            failures.setdefault(kind, f"case {number}: {kind}: {str(error)[:200]}")
        if (seconds := time.process_time() - started) > MAX_CASE_SECONDS:
            failures[number] = f"case {number}: took {seconds:.0f} s"
    return list(failures.values())


def numbers_for(name, options):
    """A crash or a hang ends the run, so the latest number is always on show."""
    deadline, count = time.monotonic() + options.seconds, 0
    for number in itertools.islice(itertools.count(options.seed), options.cases):
        if count and time.monotonic() > deadline:
            break
        count += 1
        print(f"{name}: case {number}", end="\r", file=sys.stderr)
        faulthandler.dump_traceback_later(HUNG_SECONDS, exit=True)
        yield number
    faulthandler.cancel_dump_traceback_later()
    print(f"{name}: {count:,} cases were tried")


def main():
    arguments = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    arguments.add_argument("parsers", nargs="*", default=list(PARSERS), help=", ".join(PARSERS))
    arguments.add_argument("--seconds", type=float, default=180, help="for each parser")
    arguments.add_argument("--seed", type=int, default=0, help="the number of the first case")
    arguments.add_argument("--cases", type=int, help="stop after this many")
    options = arguments.parse_args()
    faulthandler.enable()
    failed = False
    for name in options.parsers:
        with tempfile.TemporaryDirectory() as folder:
            for failure in fuzz(name, Path(folder), numbers_for(name, options)):
                print(f"{name}, {failure}", flush=True)
                failed = True
    sys.exit(failed)


if __name__ == "__main__":
    main()
