import pickle
import unicodedata

import pytest
import Stemmer
from hypothesis import given
from hypothesis import strategies as st

from crawler import UsageError
from indexer import Analyser, AnalyserSettings, Layer, Role, term_text
from indexer.analysis.languages import SNOWBALL, stop_words
from indexer.analysis.tokeniser import MAX_TERM_LENGTH

ANALYSER = Analyser()
TEXT = st.text() | st.text("aAbé1_-./:'+#$@ ’­ßİ图書のห้")


def keys(text, language="en", analyser=ANALYSER):
    return [key for token in text.split() for _, key in analyser.terms(token, language).terms]


def texts(text, layer, language="en", analyser=ANALYSER):
    return [term_text(key) for key in keys(text, language, analyser) if key[0] == layer]


def finds(query, text, language="en"):
    """Whether the text has each word of the query."""
    held = set(keys(text, language))
    words = [w for w in ANALYSER.query_words(query, (language,)) if w.role is Role.WORD]
    return bool(words) and all(held.intersection(word.keys) for word in words)


def test_each_word_has_one_stem():
    analyser = Analyser(AnalyserSettings(stopwords=False))
    stems = texts("A man and a woman.", Layer.STEM, analyser=analyser)
    assert stems == ["a", "man", "and", "a", "woman"]


def test_stop_words_keep_their_position_and_have_no_other_term():
    assert ANALYSER.terms("The", "en") == (1, ((0, "wthe"),))
    assert keys("don’t") == ["wdon't"]


@pytest.mark.parametrize("word", ["list", "system", "name", "get", "all", "while", "first", "up"])
def test_words_that_could_be_a_subject_are_not_stop_words(word):
    assert texts(word, Layer.EXACT) == [word]


def test_without_stemming_words_stay_whole_in_one_namespace():
    analyser = Analyser(AnalyserSettings(stemming=False))
    assert keys("Boats", "en", analyser) == keys("boats", "de", analyser) == ["s:boats", "eboats"]


@pytest.mark.parametrize(
    ("written", "name"),
    [
        ("C++,", "c++"), ("(C#)", "c#"), ("C/C++", "c++"), ("C++11", "c++"), (".NET.", ".net"),
        ("__init__()", "__init__"), ("[--quiet]", "--quiet"), ("--color=auto", "--color"),
        ("–quiet", "--quiet"), ("-Wall", "-wall"), ("std::vector<int>", "std::vector"),
        ("3.11.7.", "3.11.7"), ("e‑mail", "e-mail"), ("$HOME", "$home"), ("@Override", "@override"),
        ("os.path.join(a,", "os.path.join"), ("/etc/apt/sources.list", "sources.list"),
        ("->>", "->>"), ("data->>'id'", "->>"), ("x:=1", ":="), ("(**)", "**"), ("%", "%"),
        ("\\dt", "\\dt"), ("!important;", "!important"), ("AT&T", "at&t"), ("5€", "€"),
    ],
)  # fmt: skip
def test_technical_names_are_kept_whole(written, name):
    assert name in texts(written, Layer.EXACT)
    assert any(Layer.EXACT + name in word.keys for word in ANALYSER.query_words(name, ("en",)))


def test_punctuation_makes_no_terms():
    text = "“Wait”... (yes!) — no; one—two...three - four? ***** ---- ____ : / ?! «five», six."
    assert texts(text, Layer.EXACT) == ["wait", "yes", "one", "two", "three", "four", "five", "six"]


@pytest.mark.parametrize(
    ("word", "pieces"),
    [
        ("MAX_RETRY_BACKOFF", "max retry backoff"),
        ("LedgerSnapshotWriter", "ledger snapshot writer"),
        ("HTTPServer", "http server"), ("getURLs", "get urls"), ("sha256", "sha 256"),
        ("__init__", "init"), ("ÜberGröße", "uber grosse"), ("O'Brien", "o brien obrien"),
        ("plain", ""), ("UPPER", ""), ("aB" * 20, ""),
    ],
)  # fmt: skip
def test_pieces_of_a_word(word, pieces):
    assert texts(word, Layer.PART, "zh") == pieces.split()


@pytest.mark.parametrize(
    ("language", "one", "other"),
    [
        ("fr", "téléphérique", "telepherique"), ("fr", "créées", "creees"), ("fr", "cœur", "coeur"),
        ("fr", "l’homme", "homme"), ("it", "dell'anno", "anno"), ("en", "user's", "user"),
        ("de", "Straße", "STRASSE"), ("de", "Fahr\u00adrad", "Fahrrad"), ("pl", "żółw", "zolw"),
        ("tr", "İzmir", "izmir"), ("tr", "IRMAK", "ırmak"), ("el", "θάλασσας", "ΘΑΛΑΣΣΑΣ"),
        ("ru", "ёлка", "елка"), ("ru", "за́мок", "замок"), ("vi", "đường", "duong"),
        ("ar", "مَدْرَسَة", "مدرسة"), ("ar", "أحمد", "احمد"), ("ar", "كتـــاب", "كتاب"),
        ("he", "שָׁלוֹם", "שלום"), ("fa", "کتاب", "كتاب"), ("fa", "۱۴۰۲", "1402"),
        ("en", "Ｆｕｌｌ", "full"), ("en", "ﬁle", "file"), ("en", "Java™", "java"),
        ("en", "zero\u200bwidth", "zerowidth"), ("ja", "ｶﾞｲﾄﾞ", "ガイド"),
        ("es", unicodedata.normalize("NFD", "canción"), "canción"),
    ],
)  # fmt: skip
def test_spellings_that_make_no_difference(language, one, other):
    assert finds(one, other, language)
    assert finds(other, one, language)


@pytest.mark.parametrize(
    ("language", "query", "text"),
    [
        ("en", "running", "runs"), ("de", "Haus", "Häuser"), ("fr", "chanter", "chantées"),
        ("es", "canción", "canciones"), ("ru", "книга", "книгами"), ("id", "baca", "membaca"),
        ("tr", "kitap", "kitapları"), ("hu", "ház", "házakban"), ("nb", "hus", "husene"),
        ("hi", "किताब", "किताबें"), ("tr", "izmir", "İzmir'de"), ("en", "email", "e-mail"),
        ("en", "utf8", "UTF-8"), ("en", "10000", "10,000"), ("en", "usa", "U.S.A."),
        ("zh", "图书馆", "我们的图书馆开门"), ("zh", "猫", "我的猫很小"),
        ("zh", "linux", "安装Linux系统"),
        ("ja", "温泉", "「温泉」は駅の近くです"), ("ko", "도서관", "도서관에서"),
        ("ko", "책", "책을"),
        ("th", "ห้องสมุด", "ฉันไปห้องสมุดทุกวัน"), ("km", "សាលា", "ខ្ញុំទៅសាលារៀន"),
        ("lo", "ໂຮງຮຽນ", "ຂ້ອຍໄປໂຮງຮຽນ"), ("my", "ကျောင်း", "ကျွန်တော်ကျောင်းသွားတယ်"),
    ],
)  # fmt: skip
def test_a_query_finds_other_forms(language, query, text):
    assert finds(query, text, language)


@pytest.mark.parametrize(
    ("language", "query", "text"),
    [("hi", "काम", "कम"), ("ja", "ガス", "カス"), ("ru", "бой", "боязнь"), ("en", "c++", "c#")],
)
def test_different_words_stay_apart(language, query, text):
    assert not finds(query, text, language)


def test_indic_marks_stay_inside_their_word():
    assert texts("हिन्दी தமிழ்", Layer.EXACT) == ["हिन्दी", "தமிழ்"]


def test_a_page_is_matched_by_the_stem_of_its_own_language():
    (word,) = ANALYSER.query_words("die", ("en", "de"))
    assert word.is_stop
    assert {"sen:die", "wdie"} <= set(word.keys)
    assert "sde:die" not in word.keys


def test_every_snowball_language_has_stop_words():
    variants = {"porter", "dutch_porter"}
    assert set(SNOWBALL.values()) <= set(Stemmer.algorithms()) - variants
    assert all(len(stop_words(language)) > 20 for language in SNOWBALL)


@pytest.mark.parametrize(("given_as", "code"), [("DE", "de"), ("pt_BR", "pt"), ("French", "fr")])
def test_the_language_setting_overrides_the_page(given_as, code):
    assert Analyser(AnalyserSettings(given_as)).language_of("en", "the text") == code


def test_a_language_that_is_none_is_refused():
    with pytest.raises(UsageError, match="not a language code"):
        AnalyserSettings("klingon")


def test_an_analyser_can_be_sent_to_a_worker():
    analyser = Analyser(AnalyserSettings("de", stemming=False))
    assert pickle.loads(pickle.dumps(analyser)).settings == analyser.settings


def test_a_huge_word_is_cut_short_and_still_found():
    word = "x" * 100_000
    assert texts(word, Layer.EXACT) == ["x" * MAX_TERM_LENGTH]
    assert finds(word, word)


@given(TEXT, st.sampled_from([*SNOWBALL, "zh"]))
def test_any_text_finds_itself_at_the_same_positions(text, language):
    placed, position = set(), 0
    for token in ANALYSER.tokens(text):
        width, terms = ANALYSER.terms(token, language)
        assert all(0 <= offset < max(width, 1) and term_text(key) for offset, key in terms)
        placed |= {(position + offset, key) for offset, key in terms}
        position += width
    for word in ANALYSER.query_words(text, (language,)):
        if word.role is not Role.PIECE:
            assert any((word.position, key) in placed for key in word.keys)


@given(TEXT)
def test_the_finder_agrees_with_the_analyser_on_spaced_scripts(text):
    spaced = "".join(character for character in text if ord(character) < 0xE00)
    indexed = keys(spaced)
    found = ANALYSER.finder.find(spaced, "en", indexed)
    assert {place.key for place in found} == set(indexed)
    assert all(0 <= start < end <= len(spaced) for start, end, _ in found)
