"""A word that is on a page can be found: tiny sites, from their bytes to the order of the hits."""

import pytest

from ranker import Filters, Searcher, derive_arrays
from tests.support.corpus import index_of
from tests.support.ranking import page

# The language, the query, the page that must come first, and pages that may also match.
FIRST = [
    ("en", "F#", "Written in F# today.", "Press F, then F again."),
    ("en", "c++", "It needs C++17 or later.", "Vitamin C, and more C."),
    ("en", "c++17", "It needs C++17 or later.", "It needs C++11.", "Plan C has 17 steps."),
    ("en", "g++", "Compile it with g++.", "Key of G, with G major."),
    ("en", "c", "Written in C today.", "Written in C++ today.", "Written in C# today."),
    ("en", "C#", "Use C#/.NET here.", "Vitamin C, and more C."),
    ("en", "C++", "Both C/C++ work.", "Vitamin C, and more C."),
    ("en", ".NET", "It runs on .NET servers.", "Mend the net, cast the net."),
    ("en", ".net", "It runs on ASP.NET servers.", "Nothing here."),
    ("en", ".htaccess", "Edit the .htaccess file.", "Some say htaccess, just htaccess."),
    ("en", "A+", "She got an A+ in maths.", "A cat and a dog."),
    ("en", "disney+", "Stream it on Disney+ tonight.", "Disney drew. Disney won."),
    ("en", "AT&T", "Ask AT&amp;T about it.", "Meet at the T junction."),
    ("en", "Q&A", "Read the Q&amp;A first.", "Press Q for a while."),
    ("en", "I/O", "Disk I/O is slow.", "O, I see."),
    ("en", "@media", "Add an @media rule.", "Media, more media."),
    ("en", "$PATH", "Extend your $PATH now.", "The path, the long path."),
    ("en", "#include", "Write #include at the top.", "We include what we include."),
    ("en", "=>", "Write x =&gt; y for it.", "Write x = y for it."),
    ("en", "?.", "The ?. operator is safe.", "Is it safe? Yes."),
    ("en", "<dialog>", "Use the &lt;dialog&gt; element.", "Nothing here."),
    ("en", "node.js", "Install Node.js first.", "Each node has js. Node, js."),
    ("en", "nodejs", "Install Node.js first.", "Each node counts."),
    ("en", "3.11", "Needs Python 3.11 now.", "Needs 11.3 or 3.1, in 3 or 11 days."),
    ("en", "2.4.1", "Fixed in v2.4.1 today.", "Fixed in 2.1.4 today.", "Fixed in 4.2.1 today."),
    ("en", "v2.4.1", "Fixed in 2.4.1 today.", "Fixed in v2.1.4 today."),
    ("en", "3.11", "Fixed in 3.11.7 today.", "Fixed in 11.3 today."),
    ("en", "10.0.0.1", "The router is 10.0.0.1 here.", "The router is 10.1.0.0 here."),
    ("en", "ann@example.org", "Mail ann@example.org now.", "Ann is an example. See org."),
    ("en", "path.join", "Call os.path.join(a, b) here.", "Join the path. The path you join."),
    ("en", "-v", "Pass -v for more.", "Henry V, act V."),
    ("en", "--color", "Pass --color=auto for more.", "Color, more color."),
    ("en", "--dry-run", "Pass [--dry-run] to try.", "A dry run, a dry run."),
    ("en", "--force", "Pass -f|--force to insist.", "Force, more force.", "Pass --force-all now."),
    ("en", "dry-run", "Pass --dry-run to try.", "Run until dry. Dry, then run."),
    ("en", "get_user_name", "Call getUserName here.", "Nothing here."),
    ("en", "http", "Make an XMLHttpRequest now.", "Nothing here."),
    ("en", "max_retry", "Raise MAX_RETRY_BACKOFF now.", "Nothing here."),
    ("en", "email", "Send an e-mail today.", "Nothing here."),
    ("en", "wi-fi", "The WiFi is free.", "Nothing here."),
    ("en", "obrien", "Ask O’Brien about it.", "Nothing here."),
    ("en", "O'Brien", "Ask O’Brien about it.", "Brien is out."),
    ("en", "cafe", "The café opens early.", "Nothing here."),
    ("en", "résumé", "Send your resume today.", "Nothing here."),
    ("en", "1000", "It seats 1,000 people.", "Nothing here."),
    ("en", "404", "Error 404: page missing.", "Error 500: page broken."),
    ("en", "🚀", "Launch day🚀 is here.", "Launch day is here."),
    ("en", "linkvane", "Try Linkvane™ or Linkvane®.", "Nothing here."),
    ("en", "harbour", "The quay—harbour side—is wet.", "Nothing here."),
    ("en", "harbour", "The quay&nbsp;harbour&hellip;side.", "Nothing here."),
    ("en", "harbour", "The har&#8203;bour side.", "Nothing here."),
    ("en", "harbour", "The har<wbr>bour side.", "Nothing here."),
    ("en", "co2", "Measure CO<sub>2</sub> indoors.", "Nothing here."),
    ("en", "running", "Running shoes.", "The run was a long run."),
    ("en", "to be or not to be", "To be, or not to be.", "Not to worry, or be sad to."),
    ("en", "the who", "The Who played here.", "Who played the drums?"),
    ("en", "IT", "Ask IT about laptops.", "Nothing here."),
    ("en", "vitamin a", "Carrots hold vitamin A today.", "Oranges hold vitamin C."),
    ("en", "for loop", "A for loop counts up.", "A while loop counts."),
    ("de", "mueller", "Frau Müller backt.", "Nichts hier."),
    ("de", "muller", "Frau Müller backt.", "Nichts hier."),
    ("de", "STRASSE", "Die Straße ist lang.", "Nichts hier."),
    ("de", "haus", "Die Häuser sind alt.", "Nichts hier."),
    ("fr", "hopital", "L’hôpital est fermé.", "Rien ici."),
    ("fr", "oeuvre", "Une œuvre rare.", "Rien ici."),
    ("fr", "ecole", "Une e\u0301cole neuve.", "Rien ici."),
    ("es", "informacion", "Más informaciones aquí.", "Nada aquí."),
    ("es", "año", "Un año nuevo.", "Nada aquí."),
    ("pl", "lodz", "Miasto Łódź leży tu.", "Nic tutaj."),
    ("vi", "duong pho", "Đường phố Hà Nội.", "Không có gì."),
    ("el", "ΟΔΟΣ", "Η οδός είναι στενή.", "Τίποτα εδώ."),
    ("ru", "елка", "Наша ёлка стоит тут.", "Ничего нет."),
    ("ru", "замок", "Старый за\u0301мок стоит.", "Ничего нет."),
    ("ru", "книга", "Много книгами занято.", "Ничего нет."),
    ("tr", "ISPARTA", "Isparta gülleri açtı.", "Hiçbir şey."),
    ("tr", "istanbul", "İSTANBUL'da yağmur var.", "Hiçbir şey."),
    ("tr", "KAPISI", "Evin kapısı açık.", "Hiçbir şey."),
    ("tr", "kitaplık", "KİTAPLIKLARI TEMİZLE", "Hiçbir şey."),
    ("ar", "كتاب", "قرأت الكتاب أمس", "لا شيء"),
    ("ar", "مدرسه", "هذه مدرسة جديدة", "لا شيء"),
    ("ar", "اسلام", "تاريخ إسلام طويل", "لا شيء"),
    ("fa", "کتاب", "این کتاب\u200cها خوب است", "هیچ چیز"),
    ("fa", "كتابخانه", "این کتابخانه خوب است", "هیچ چیز"),
    ("he", "שלום", "שָׁלוֹם לכולם", "אין כלום"),
    ("he", "ספרייה", "אני בספרייה היום", "אין כלום"),
    ("hi", "किताब", "ये किताबें नई हैं।", "कुछ नहीं।"),
    ("id", "baca", "Dia membaca buku.", "Tidak ada."),
    ("zh", "猫", "我家的猫很可爱。", "我家的狗很可爱。"),
    ("zh", "书馆", "我们的图书\n  馆每天开门。", "书在旅馆。"),
    ("zh", "图书馆", "我们的<b>图书</b>馆每天开门。", "图书在旅馆。"),
    ("zh", "python", "我们用Python写程序。", "没有内容。"),
    ("ja", "東京", "<ruby>東<rt>とう</rt>京<rt>きょう</rt></ruby>へ行く。", "京都の東。"),
    ("ja", "ｶﾒﾗ", "新しいカメラを買った。", "何もない。"),
    ("ja", "サーバー", "このサーバは速い。", "何もない。"),
    ("ja", "京都", "京都へ行く。", "何もない。"),
    ("ko", "도서관", "도서관에서 공부한다.", "아무것도 없다."),
    ("th", "ห้องสมุด", "ฉันไปห้องสมุดทุกวัน", "ไม่มีอะไร"),
]

# The query, the one page that matches, and pages that must not.
ONLY = [
    ("utf8", "Saved as UTF-8 text.", "Saved as utf16 text.", "It has 8 bits."),
    ("topic1", "About topic1 here.", "About topic2 here.", "About topic10 here."),
    ("tooltip", "A tooltip shows.", "<!-- tooltip -->Hi.", "<template>tooltip</template>Hi."),
    ("tooltip", "<details><summary>More</summary>A tooltip.</details>", "<p hidden>tooltip</p>Hi."),
    ("tooltip", "A tooltip shows.", '<b class="tooltip" data-x="tooltip">Hi.</b>'),
    ("tooltip", "A tooltip shows.", "<svg><style>.tooltip{}</style></svg>Hi."),
    (
        "tooltip",
        "A tooltip shows.",
        "<noscript>tooltip</noscript>Hi.",
        "<iframe>tooltip</iframe>Hi.",
    ),
    ("nbsp", "Write nbsp for it.", "One&nbsp;two."),
    ("millet", "<select><option>barley<option>millet</select>", "Nothing here."),
    ("millet", "<button>barley</button><button>millet</button>", "Nothing here."),
    ("millet", '<img src="a.png" alt="Ripe millet">Grain.', "Nothing here."),
    ("millet", "<my-card>barley</my-card><my-card>millet</my-card>", "Nothing here."),
    ('"new new york"', "Welcome to New New York.", "New York is new."),
    ("“paper lantern”", "A paper lantern glows.", "Lantern paper is thin."),
    ('"paper lantern"', "A paper&nbsp;<a href='/x'>lantern</a>.", "Paper, and a lantern."),
    ('"note paper"', "Some note paper.", "Paper is thin."),
    ('"state of the art"', "A state-of-the-art oven.", "The state of an art."),
    ('"to be or not to be"', "To be, or not to be.", "To be or to be not."),
    ('"c++ compiler"', "A C++ compiler.", "A C compiler."),
    ('"图书馆"', "我们的图书馆开门。", "图书和书馆。"),
]


CASES = [*FIRST, *(("en", *case) for case in ONLY)]


@pytest.fixture(scope="module")
def hits(tmp_path_factory):
    """Each case is a site of its own in one index, which therefore has many languages."""
    pages = {
        # The best page has the last address, so that a tie does not favour it.
        f"https://site{site}.example/{'zyxw'[number] * 5}": (language, body)
        for site, (language, _, *bodies) in enumerate(CASES)
        for number, body in enumerate(bodies)
    }
    html = {url: page(body).replace('"en"', code, 1) for url, (code, body) in pages.items()}
    searcher = Searcher(index_of(tmp_path_factory.mktemp("sites"), html, derive=derive_arrays))

    def search(case):
        results = searcher.search(case[1], filters=Filters(site=f"site{CASES.index(case)}.example"))
        assert "spelling" not in [change.reason for change in results.repairs.changes]
        return [pages[hit.id][1] for hit in results.hits]

    return search


@pytest.mark.parametrize("case", FIRST, ids=lambda case: case[1])
def test_the_page_with_the_word_as_typed_comes_first(hits, case):
    assert hits(case)[:1] == [case[2]]


@pytest.mark.parametrize("case", ONLY, ids=lambda case: case[0])
def test_no_other_page_matches(hits, case):
    assert hits(("en", *case)) == [case[1]]
